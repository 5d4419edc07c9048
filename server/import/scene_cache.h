// Every scene that the daemon has built, by its digest: those in use, and the last few that were.
// Any thread may call these functions. If several want the same new scene, one builds it and the
// others wait. Each scene that they return is a reference for the caller to release.
#ifndef SERVER_IMPORT_SCENE_CACHE_H
#define SERVER_IMPORT_SCENE_CACHE_H

#include "import/scene.h"

struct scene_cache;

// The caller keeps `plugins` until it destroys the cache. Scenes may outlive the cache.
struct scene_cache *scene_cache_create(const struct plugins *plugins);
void scene_cache_destroy(struct scene_cache *cache);

// Sets how much unused scenes may hold, before any other thread has the cache.
void scene_cache_limit(struct scene_cache *cache, size_t unused_bytes);

// The scene of a problem's document. NULL after a fault.
struct scene *scene_cache_read(struct scene_cache *cache, struct field document, uint64_t owner);

// Adds the `json` of a scene to `out`, or returns false after adding the reason to `error`.
typedef bool scene_fetcher(void *context, struct text *out, struct text *error);

// The scene with this digest, which is fetched only if it must be built. NULL after adding the
// reason to `error`. It may share meshes with its owner's other scenes, unless `owner` is NULL.
struct scene *scene_cache_load(struct scene_cache *cache, struct digest digest,
                               const uint64_t *owner, scene_fetcher *fetch, void *context,
                               struct text *error);

// NULL unless it is built. This never waits.
struct scene *scene_cache_find(struct scene_cache *cache, struct digest digest);

// Frees the unused scenes that are past the cache's limits. Call it now and then, since the cache
// does not hear when a scene's last user goes.
void scene_cache_trim(struct scene_cache *cache);

// Frees all that are unused.
void scene_cache_empty(struct scene_cache *cache);

struct scene_cache_counts {
  uint64_t built;        // ever
  size_t scenes, bytes;  // now
};

struct scene_cache_counts scene_cache_count(struct scene_cache *cache);

#endif
