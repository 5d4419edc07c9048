// Things with ids, in the order of their arrival, and the memory that they hold. A shelf has a few
// thousand entries at most, so it is searched from end to end. It takes no lock and owns no item.
#ifndef SERVER_JOBS_SHELF_H
#define SERVER_JOBS_SHELF_H

#include <stddef.h>
#include <stdint.h>

#include "base/entropy.h"

struct shelf_entry {
  char id[ID_SIZE];
  uint64_t number;  // counts arrivals from 1
  size_t bytes;
  void *item;
};

// A zeroed shelf is empty.
struct shelf {
  struct shelf_entry *entries;  // oldest first
  size_t count, capacity;
  size_t bytes;
  uint64_t arrivals;
};

void shelf_add(struct shelf *shelf, const char *id, void *item, size_t bytes);

// Each returns the item, or NULL if there is none with this id.
void *shelf_find(const struct shelf *shelf, const char *id);
void *shelf_remove(struct shelf *shelf, const char *id);

void shelf_free(struct shelf *shelf);

// A part of a list that runs from newest to oldest. Pages neither skip nor repeat an entry when
// others come and go.
struct page {
  size_t limit;
  uint64_t cursor;  // only entries that arrived before this number; 0 for all
};

// The page is the entries from `end - 1` down to `begin`.
struct shelf_range {
  size_t begin, end;
  uint64_t next_cursor;  // 0 on the last page
};

struct shelf_range shelf_page(const struct shelf *shelf, struct page page);

#endif
