// Things with ids, in the order of their arrival, and the memory that they hold. A shelf has some
// thousands of entries, so it is searched from end to end. It takes no lock and owns no item.
#ifndef SERVER_JOBS_SHELF_H
#define SERVER_JOBS_SHELF_H

#include "base/tally.h"
#include "store/job_index.h"

struct shelf_entry {
  char id[ID_SIZE];
  uint64_t number;  // counts arrivals from 1
  struct client client;
  struct receipt receipt;
  size_t bytes;
  void *item;
};

// A zeroed shelf is empty.
struct shelf {
  struct shelf_entry *entries;  // oldest first
  size_t count, capacity;
  struct tally counts, bytes;  // by each client's share
  uint64_t arrivals;
};

struct shelf_limits {
  size_t count, bytes;
};

// As `tally_has_room`, for one more entry.
bool shelf_has_room(const struct shelf *shelf, struct client client, size_t bytes,
                    struct shelf_limits limits);

// An entry that has no number gets the next.
void shelf_add(struct shelf *shelf, const char *id, struct shelf_entry entry);

// Each returns the item, or NULL if there is none.
void *shelf_find(const struct shelf *shelf, uint64_t owner, const char *id);
void *shelf_remove(struct shelf *shelf, const char *id);
void *shelf_oldest_of(const struct shelf *shelf, uint64_t share);

struct precedent shelf_precedent(const struct shelf *shelf, uint64_t key);

// As `job_index_list`.
json_t *shelf_list(const struct shelf *shelf, struct page page, json_t *(*summarise)(void *item),
                   uint64_t *next_cursor);

void shelf_free(struct shelf *shelf);

#endif
