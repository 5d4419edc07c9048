// What all requests share. The pointers are constant while the daemon serves.
#ifndef SERVER_HTTP_SERVICE_H
#define SERVER_HTTP_SERVICE_H

#include "assets/embedded.h"
#include "base/quota.h"
#include "fleet/coordinator.h"
#include "fleet/worker.h"
#include "http/access.h"
#include "http/parked_requests.h"
#include "http/task_pool.h"
#include "jobs/job_table.h"
#include "jobs/problem_store.h"

// The operator's. docs/daemon.md says what happens past each.
struct limits {
  struct job_limits job;
  size_t body_bytes, dimensions, obstacles, experience_bytes;
  size_t transit_bytes, unused_scene_bytes, ended_job_bytes;
  struct syntax_size syntax;
  struct registry_limits queue, problems;
  struct retention keep;
  size_t connections, wait_slots;
  double request_seconds, idle_seconds, grace_seconds;
};

// What a daemon does in a fleet. With no NATS it does all, by itself.
enum role {
  ROLE_ALL,
  ROLE_API,
  ROLE_WORKER
};

struct service_settings {
  enum role role;
  mabrrt_pool_settings pool;
  struct limits limits;
  double plugin_seconds, stuck_seconds;
  const char *plugin_folder;               // NULL for none
  int simulator_calls, simulator_replies;  // pipes; 0 for none

  // The caller keeps these until the service is destroyed.
  struct access access;
  struct store *store;  // NULL for none
  struct link *link;    // likewise
};

struct service {
  enum role role;
  mabrrt_pool *pool;
  int threads;
  struct limits limits;
  struct access access;
  struct store *store;

  // Each is NULL unless the daemon has that part in a fleet.
  struct link *link;
  struct coordinator *coordinator;
  struct fleet_worker *worker;

  struct scene_cache *scenes;
  struct job_table *jobs;
  struct problem_store *problems;
  struct learning *learning;
  struct parked_requests *parked_requests;
  struct task_pool *task_pool;
  struct embedded embedded;
  struct plugins plugins;
  struct hosts *hosts;  // in which they run; NULL without a folder of them

  struct quota transit;     // bytes of large bodies and replies, which slow clients make us hold
  struct quota wait_slots;  // requests that may wait; fewer than the connections, so probes get in
  atomic_int open_requests;
};

// Loads the plug-ins, starts the planning threads, and gives them the store's unfinished jobs.
// Returns NULL after adding the reason to `error`.
struct service *service_create(const struct service_settings *settings, struct text *error);

// Stops the jobs and ends every wait. After it no connection is parked, and none can be.
void service_close(struct service *service);

// No request may be open.
void service_destroy(struct service *service);

#endif
