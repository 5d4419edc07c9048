// `lock` guards the list, and all of each entry but what is open. No other lock of the daemon's is
// taken while it is held.
#include "learning/model_cache.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

// As many as a daemon stores problems by default. It keeps the search for a name short.
#define MAX_ENTRIES 1000

struct entry {
  struct cached_models cached;  // first, so that it leads back to its entry
  char name[MODEL_CACHE_NAME_SIZE];
  size_t bytes;
  bool is_open;
};

struct model_cache {
  mabrrt_pool *pool;
  size_t most_bytes;

  pthread_mutex_t lock;
  pthread_cond_t has_closed;
  struct entry **entries;  // in the order in which they were last opened
  size_t count, capacity, bytes;
};

static struct entry *take_out(struct model_cache *cache, size_t place) {
  struct entry *entry = cache->entries[place];
  memmove(cache->entries + place, cache->entries + place + 1,
          (--cache->count - place) * sizeof(void *));
  return entry;
}

static void evict(struct model_cache *cache, size_t place) {
  struct entry *entry = take_out(cache, place);
  cache->bytes -= entry->bytes;
  lessons_free(&entry->cached.lessons);
  models_clear(&entry->cached.models);
  free(entry);
}

struct model_cache *model_cache_create(mabrrt_pool *pool, size_t bytes) {
  struct model_cache *cache = memory_alloc(sizeof *cache);
  *cache = (struct model_cache){.pool = pool, .most_bytes = bytes};
  pthread_mutex_init(&cache->lock, NULL);
  pthread_cond_init(&cache->has_closed, NULL);
  return cache;
}

void model_cache_destroy(struct model_cache *cache) {
  while (cache->count > 0) {
    evict(cache, cache->count - 1);
  }
  free(cache->entries);
  pthread_cond_destroy(&cache->has_closed);
  pthread_mutex_destroy(&cache->lock);
  free(cache);
}

// `count` if there is none.
static size_t place_of(const struct model_cache *cache, const char *name) {
  size_t place = 0;
  while (place < cache->count && strcmp(cache->entries[place]->name, name) != 0) {
    place++;
  }
  return place;
}

static struct entry *create_entry(mabrrt_pool *pool, const char *name) {
  struct entry *entry = memory_zeroed(1, sizeof *entry);
  entry->cached.models.pool = pool;
  snprintf(entry->name, sizeof entry->name, "%s", name);
  return entry;
}

struct cached_models *model_cache_open(struct model_cache *cache, const char *name) {
  pthread_mutex_lock(&cache->lock);
  size_t place;
  while ((place = place_of(cache, name)) < cache->count && cache->entries[place]->is_open) {
    pthread_cond_wait(&cache->has_closed, &cache->lock);
  }
  struct entry *entry =
      place < cache->count ? take_out(cache, place) : create_entry(cache->pool, name);
  entry->is_open = true;
  cache->entries = memory_grow(cache->entries, cache->count, &cache->capacity, sizeof(void *));
  cache->entries[cache->count++] = entry;
  pthread_mutex_unlock(&cache->lock);
  return &entry->cached;
}

void model_cache_close(struct model_cache *cache, struct cached_models *cached) {
  struct entry *entry = (struct entry *)cached;
  size_t bytes = lessons_bytes(&cached->lessons) + models_bytes(&cached->models);
  pthread_mutex_lock(&cache->lock);
  cache->bytes = cache->bytes - entry->bytes + bytes;
  entry->bytes = bytes;
  entry->is_open = false;
  for (size_t i = 0;
       i + 1 < cache->count && (cache->bytes > cache->most_bytes || cache->count > MAX_ENTRIES);) {
    if (cache->entries[i]->is_open) {
      i++;
    } else {
      evict(cache, i);
    }
  }
  pthread_cond_broadcast(&cache->has_closed);
  pthread_mutex_unlock(&cache->lock);
}
