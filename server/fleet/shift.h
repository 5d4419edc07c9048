// A worker's side of one shift: it plans in this machine's pool, and reports until that ends.
#ifndef SERVER_FLEET_SHIFT_H
#define SERVER_FLEET_SHIFT_H

#include <semaphore.h>

#include "fleet/link.h"
#include "fleet/message.h"
#include "import/scene_cache.h"
#include "import/settings.h"
#include "jobs/engine.h"
#include "learning/model_cache.h"

// What all of a worker's shifts share.
struct shift_context {
  struct link *link;
  mabrrt_pool *pool;
  int threads;
  const struct plugins *plugins;
  struct scene_cache *scenes;
  struct job_limits limits;
  struct model_cache *models;
  struct engine engine;  // of the pool

  atomic_bool is_closing;  // shifts then hand their jobs back
};

// Returns when the shift is over. A post to `wakeup` makes it report at once.
void shift_run(struct shift_context *shared, const char *node, const struct message *assignment,
               sem_t *wakeup);

#endif
