#include "fleet/problem_cache.h"

#define MAX_BYTES (256 * MEBIBYTE)

void problem_cache_init(struct problem_cache *cache) {
  *cache = (struct problem_cache){0};
  pthread_mutex_init(&cache->lock, NULL);
}

void problem_cache_free(struct problem_cache *cache) {
  problem_list_release(&cache->list);
  pthread_mutex_destroy(&cache->lock);
}

void problem_cache_add(struct problem_cache *cache, struct problem *problem) {
  pthread_mutex_lock(&cache->lock);
  struct problem_list earlier = cache->list;
  cache->list = (struct problem_list){{problem_retain(problem)}};
  size_t count = 1, bytes = problem_bytes(problem);
  for (size_t i = 0; i < CACHED_PROBLEMS && earlier.items[i] && count < CACHED_PROBLEMS; i++) {
    struct problem *other = earlier.items[i];
    if (!digest_equals(&other->digest, &problem->digest) &&
        (bytes += problem_bytes(other)) <= MAX_BYTES) {
      cache->list.items[count++] = problem_retain(other);
    }
  }
  pthread_mutex_unlock(&cache->lock);
  problem_list_release(&earlier);
}

struct problem_list problem_cache_borrow(struct problem_cache *cache) {
  struct problem_list list = {0};
  pthread_mutex_lock(&cache->lock);
  for (size_t i = 0; i < CACHED_PROBLEMS && cache->list.items[i]; i++) {
    list.items[i] = problem_retain(cache->list.items[i]);
  }
  pthread_mutex_unlock(&cache->lock);
  return list;
}

void problem_list_release(struct problem_list *list) {
  for (size_t i = 0; i < CACHED_PROBLEMS; i++) {
    problem_release(list->items[i]);
  }
  *list = (struct problem_list){0};
}
