// Things with ids, in the order of their arrival, and the memory that they hold. A registry has
// some thousands of entries, so it is searched from end to end. It takes no lock and owns no item.
#ifndef SERVER_STORE_REGISTRY_H
#define SERVER_STORE_REGISTRY_H

#include "base/digest.h"
#include "base/usage.h"
#include "store/job_index.h"

// A client pays for each of these once, however many of its entries in the registry share it.
enum shared_kind {
  SHARED_SCENE,
  SHARED_MODELS,  // of what a stored problem had learned at some moment
  SHARED_KINDS,
};

struct shared_charge {
  struct digest name;
  size_t bytes;
};

// The memory that an entry holds.
struct charge {
  size_t bytes;  // that are its own
  struct shared_charge shared[SHARED_KINDS];
};

struct registry_entry {
  char id[ID_SIZE];
  uint64_t number;  // counts arrivals from 1
  struct client client;
  struct idempotency_key idempotency_key;
  struct charge charge;
  void *item;
};

// A zeroed registry is empty.
struct registry {
  struct registry_entry *entries;  // oldest first
  size_t count, capacity;
  struct usage counts, bytes;  // by each client's share
  uint64_t arrivals;
};

struct registry_limits {
  size_t count, bytes;
};

// As `usage_has_room`, for one more entry. One that is over the limit by itself fits if little
// else is there.
bool registry_has_room(const struct registry *registry, struct client client, struct charge charge,
                       struct registry_limits limits);

// The part of `bytes` that is not any entry's own.
size_t registry_shared_bytes(const struct registry *registry);

// An entry that has no number gets the next.
void registry_add(struct registry *registry, const char *id, struct registry_entry entry);

// Each returns the item, or NULL if there is none.
void *registry_find(const struct registry *registry, uint64_t owner, const char *id);
void *registry_remove(struct registry *registry, const char *id);
void *registry_oldest_of(const struct registry *registry, uint64_t share);

struct earlier_result registry_earlier_result(const struct registry *registry, uint64_t key);

// As `job_index_list`.
json_t *registry_list(const struct registry *registry, struct page page,
                      json_t *(*summarise)(void *item), uint64_t *next_cursor);

void registry_free(struct registry *registry);

#endif
