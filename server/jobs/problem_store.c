// One lock guards the shelf. No other lock is taken while it is held.
#include "jobs/problem_store.h"

#include <pthread.h>
#include <stdlib.h>

struct problem_store {
  pthread_mutex_t lock;
  struct shelf problems;
};

struct problem_store *problem_store_create(void) {
  struct problem_store *store = memory_zeroed(1, sizeof *store);
  pthread_mutex_init(&store->lock, NULL);
  return store;
}

void problem_store_destroy(struct problem_store *store) {
  for (size_t i = 0; i < store->problems.count; i++) {
    problem_release(store->problems.entries[i].item);
  }
  shelf_free(&store->problems);
  pthread_mutex_destroy(&store->lock);
  free(store);
}

bool problem_store_add(struct problem_store *store, struct problem *problem, char id[ID_SIZE]) {
  entropy_id(id);
  size_t bytes = problem_bytes(problem);
  pthread_mutex_lock(&store->lock);
  bool fits = store->problems.count < PROBLEM_STORE_MAX_COUNT &&
              store->problems.bytes + bytes <= PROBLEM_STORE_MAX_BYTES;
  if (fits) {
    shelf_add(&store->problems, id, problem_retain(problem), bytes);
  }
  pthread_mutex_unlock(&store->lock);
  return fits;
}

struct problem *problem_store_find(struct problem_store *store, const char *id) {
  pthread_mutex_lock(&store->lock);
  struct problem *problem = shelf_find(&store->problems, id);
  if (problem) {
    problem_retain(problem);
  }
  pthread_mutex_unlock(&store->lock);
  return problem;
}

bool problem_store_remove(struct problem_store *store, const char *id) {
  pthread_mutex_lock(&store->lock);
  struct problem *problem = shelf_remove(&store->problems, id);
  pthread_mutex_unlock(&store->lock);
  bool was_there = problem != NULL;
  problem_release(problem);
  return was_there;
}

json_t *problem_store_list(struct problem_store *store, struct page page, uint64_t *next_cursor) {
  json_t *list = json_array();
  pthread_mutex_lock(&store->lock);
  struct shelf_range range = shelf_page(&store->problems, page);
  for (size_t i = range.end; i > range.begin; i--) {
    const struct shelf_entry *entry = &store->problems.entries[i - 1];
    json_array_append_new(list, problem_summary_to_json(entry->item, entry->id));
  }
  pthread_mutex_unlock(&store->lock);
  *next_cursor = range.next_cursor;
  return list;
}
