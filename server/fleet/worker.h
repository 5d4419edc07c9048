// A worker's side of the fleet: while it has a free thread, it pulls tickets and works their
// shifts.
#ifndef SERVER_FLEET_WORKER_H
#define SERVER_FLEET_WORKER_H

#include "fleet/link.h"
#include "import/settings.h"

struct fleet_worker;
struct plugins;
struct scene_cache;

struct worker_settings {
  struct link *link;
  mabrrt_pool *pool;
  int threads;
  const struct plugins *plugins;
  struct scene_cache *scenes;
  struct job_limits limits;
  size_t experience_bytes;  // for the lessons and the models that it keeps between jobs
};

// NULL if its threads cannot be started, which shuts the link.
struct fleet_worker *worker_create(struct worker_settings settings);

// Takes no more work, and returns when its shifts have handed their jobs back.
void worker_close(struct fleet_worker *worker);

// The link must have been shut. Accepts NULL.
void worker_destroy(struct fleet_worker *worker);

#endif
