// The cache holds one reference to each scene, so a scene that has no other is unused. Such a scene
// can gain a user only through the cache, under `lock`.
//
// Only an allowance is entered under `lock`, and scenes are built and freed without it.
#include "import/scene_cache.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/allowance.h"
#include "common/clock.h"
#include "syntax/json_syntax.h"

// Unused scenes are kept so that a client or a worker that has one job at a time does not build its
// map for each. Nobody is charged for them, hence the limits. The last one stays whatever its size.
#define MAX_UNUSED_SCENES 8

// How often a thread that waits for another's build asks its allowance.
#define POLL_SECONDS 0.05

struct cached_scene {
  struct digest digest;
  struct scene *scene;  // NULL while a thread builds it
  uint64_t last_use;
  uint64_t owner;
  bool lends_meshes;  // to its owner's later scenes
};

struct scene_cache {
  const struct plugins *plugins;
  size_t max_unused_bytes;

  pthread_mutex_t lock;  // guards all below
  pthread_cond_t build_ended;
  struct cached_scene *entries;
  size_t count, capacity;
  uint64_t uses, built;
};

struct scene_cache *scene_cache_create(const struct plugins *plugins) {
  struct scene_cache *cache = memory_zeroed(1, sizeof *cache);
  cache->plugins = plugins;
  cache->max_unused_bytes = SIZE_MAX;
  pthread_mutex_init(&cache->lock, NULL);
  clock_init_condition(&cache->build_ended);
  return cache;
}

void scene_cache_limit(struct scene_cache *cache, size_t unused_bytes) {
  cache->max_unused_bytes = unused_bytes;
}

void scene_cache_destroy(struct scene_cache *cache) {
  for (size_t i = 0; i < cache->count; i++) {
    scene_release(cache->entries[i].scene);
  }
  free(cache->entries);
  pthread_cond_destroy(&cache->build_ended);
  pthread_mutex_destroy(&cache->lock);
  free(cache);
}

// ---- Entries. The caller holds the lock. --------------------------------------------------------

static struct cached_scene *find_entry(const struct scene_cache *cache, struct digest digest) {
  for (size_t i = 0; i < cache->count; i++) {
    if (memcmp(&cache->entries[i].digest, &digest, sizeof digest) == 0) {
      return &cache->entries[i];
    }
  }
  return NULL;
}

static void remove_entry(struct scene_cache *cache, struct cached_scene *entry) {
  *entry = cache->entries[--cache->count];
}

// Accepts NULL.
static struct scene *use_entry(struct scene_cache *cache, struct cached_scene *entry) {
  if (!entry || !entry->scene) {
    return NULL;
  }
  entry->last_use = ++cache->uses;
  return scene_retain(entry->scene);
}

// If the unused scenes are past a limit, removes the one whose use is longest ago and returns it.
static struct scene *evict(struct scene_cache *cache, bool keeps_none) {
  struct cached_scene *oldest = NULL;
  size_t unused = 0, bytes = 0;
  for (size_t i = 0; i < cache->count; i++) {
    struct cached_scene *entry = &cache->entries[i];
    if (entry->scene && atomic_load(&entry->scene->references) == 1) {
      unused++;
      bytes += scene_bytes(entry->scene);
      oldest = oldest && oldest->last_use < entry->last_use ? oldest : entry;
    }
  }
  const bool fits =
      unused == 1 || (unused <= MAX_UNUSED_SCENES && bytes <= cache->max_unused_bytes);
  if (!oldest || (fits && !keeps_none)) {
    return NULL;
  }
  struct scene *scene = oldest->scene;
  remove_entry(cache, oldest);
  return scene;
}

// ---- Building once ------------------------------------------------------------------------------

// NULL means that the caller is to build the scene, and must then call `end_build`; unless its
// allowance is refused.
static struct scene *find_or_begin_build(struct scene_cache *cache, struct digest digest) {
  pthread_mutex_lock(&cache->lock);
  struct cached_scene *entry;
  while ((entry = find_entry(cache, digest)) && !entry->scene) {
    clock_wait(&cache->build_ended, &cache->lock, clock_now() + POLL_SECONDS);
    if (!allowance_permits(0)) {
      break;
    }
  }
  struct scene *scene = use_entry(cache, find_entry(cache, digest));
  if (!scene && !allowance_is_refused()) {
    cache->entries = memory_grow(cache->entries, cache->count, &cache->capacity, sizeof *entry);
    cache->entries[cache->count++] = (struct cached_scene){.digest = digest};
  }
  pthread_mutex_unlock(&cache->lock);
  return scene;
}

// After a failure `scene` is NULL. Each thread that waits then tries in turn, for its own faults.
// `owner` is NULL if it is not known.
static void end_build(struct scene_cache *cache, struct digest digest, struct scene *scene,
                      const uint64_t *owner) {
  pthread_mutex_lock(&cache->lock);
  struct cached_scene *entry = find_entry(cache, digest);
  if (scene) {
    *entry = (struct cached_scene){digest, scene_retain(scene), ++cache->uses, owner ? *owner : 0,
                                   owner && scene->has_link_meshes};
    cache->built++;
  } else {
    remove_entry(cache, entry);
  }
  pthread_cond_broadcast(&cache->build_ended);
  pthread_mutex_unlock(&cache->lock);
  scene_cache_trim(cache);
}

// A plug-in may read its model from a file, so the same document is another scene once the operator
// has edited that.
static struct digest digest_of_request(const struct scene_cache *cache, json_t *document,
                                       uint64_t owner) {
  struct digest digest = scene_digest(document, owner);
  json_t *type = json_object_get(json_object_get(document, "system"), "type");
  if (!json_is_string(type) || strcmp(json_string_value(type), "plugin") != 0) {
    return digest;
  }
  struct digest parts[] = {digest, plugins_folder_digest(cache->plugins)};
  return digest_of("plug-in scene", parts, sizeof parts);
}

// A robot is mostly the same from one world to the next, so this is the owner's latest scene whose
// robot has meshes; or NULL.
static struct scene *find_lender(struct scene_cache *cache, uint64_t owner) {
  pthread_mutex_lock(&cache->lock);
  const struct cached_scene *latest = NULL;
  for (size_t i = 0; i < cache->count; i++) {
    const struct cached_scene *entry = &cache->entries[i];
    if (entry->lends_meshes && entry->owner == owner &&
        (!latest || entry->last_use > latest->last_use)) {
      latest = entry;
    }
  }
  struct scene *scene = latest ? scene_retain(latest->scene) : NULL;
  pthread_mutex_unlock(&cache->lock);
  return scene;
}

struct scene *scene_cache_read(struct scene_cache *cache, struct field document, uint64_t owner) {
  struct digest digest = digest_of_request(cache, document.value, owner);
  struct scene *scene = find_or_begin_build(cache, digest);
  if (!scene && allowance_is_refused()) {
    field_fault(document, FIELD_WAS_STOPPED);
  } else if (!scene) {
    struct scene *lender = find_lender(cache, owner);
    scene = scene_build(document, digest, cache->plugins, lender);
    scene_release(lender);
    end_build(cache, digest, scene, &owner);
  }
  return scene;
}

static struct scene *build_from_json(const struct scene_cache *cache, struct digest digest,
                                     const struct text *json, const struct scene *lender,
                                     struct text *error) {
  if (!allowance_permits(syntax_bytes_to_parse(json))) {
    text_add(error, FIELD_WAS_STOPPED);
    return NULL;
  }
  json_t *document = json_syntax_parse_own(json->bytes);
  struct faults faults = {0};
  struct scene *scene =
      scene_build(field_of_body(document, &faults), digest, cache->plugins, lender);
  if (!scene) {
    text_printf(error, "%s: %s", faults.listed[0].pointer, faults.listed[0].detail);
  }
  faults_free(&faults);
  json_decref(document);
  return scene;
}

struct scene *scene_cache_load(struct scene_cache *cache, struct digest digest,
                               const uint64_t *owner, scene_fetcher *fetch, void *context,
                               struct text *error) {
  struct scene *scene = find_or_begin_build(cache, digest);
  if (!scene && allowance_is_refused()) {
    text_add(error, FIELD_WAS_STOPPED);
  } else if (!scene) {
    struct text json = {0};
    if (fetch(context, &json, error)) {
      struct scene *lender = owner ? find_lender(cache, *owner) : NULL;
      scene = build_from_json(cache, digest, &json, lender, error);
      scene_release(lender);
    }
    text_free(&json);
    end_build(cache, digest, scene, owner);
  }
  return scene;
}

// ---- Looking and trimming -----------------------------------------------------------------------

struct scene *scene_cache_find(struct scene_cache *cache, struct digest digest) {
  pthread_mutex_lock(&cache->lock);
  struct scene *scene = use_entry(cache, find_entry(cache, digest));
  pthread_mutex_unlock(&cache->lock);
  return scene;
}

static void trim(struct scene_cache *cache, bool keeps_none) {
  size_t freed = 0;
  struct scene *scene;
  do {
    pthread_mutex_lock(&cache->lock);
    scene = evict(cache, keeps_none);
    pthread_mutex_unlock(&cache->lock);
    freed += scene ? scene_bytes(scene) : 0;
    scene_release(scene);
  } while (scene);
  if (freed > 8 * MEBIBYTE) {
    memory_give_back();
  }
}

void scene_cache_trim(struct scene_cache *cache) {
  trim(cache, false);
}

void scene_cache_empty(struct scene_cache *cache) {
  trim(cache, true);
}

struct scene_cache_counts scene_cache_count(struct scene_cache *cache) {
  pthread_mutex_lock(&cache->lock);
  struct scene_cache_counts counts = {.built = cache->built};
  for (size_t i = 0; i < cache->count; i++) {
    if (cache->entries[i].scene) {
      counts.scenes++;
      counts.bytes += scene_bytes(cache->entries[i].scene);
    }
  }
  pthread_mutex_unlock(&cache->lock);
  return counts;
}
