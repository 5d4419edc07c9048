// The latest models of some stored problems, for those who plan with lessons that a learner does
// not have as they are: a fleet's worker, and the jobs that run again after a restart. Any thread
// may call these functions.
#ifndef SERVER_LEARNING_MODEL_CACHE_H
#define SERVER_LEARNING_MODEL_CACHE_H

#include "learning/models.h"

#define MODEL_CACHE_NAME_SIZE 80

struct model_cache;

// Both are the opener's to change.
struct cached_models {
  struct lessons lessons;
  struct models models;
};

// Beyond `bytes` it lets go of those that were used longest ago, but not of the last.
struct model_cache *model_cache_create(mabrrt_pool *pool, size_t bytes);
void model_cache_destroy(struct model_cache *cache);

// What was last closed under this name, or else empty ones. It waits while another has them open.
struct cached_models *model_cache_open(struct model_cache *cache, const char *name);
void model_cache_close(struct model_cache *cache, struct cached_models *cached);

#endif
