// What all requests share. The pointers are constant while the daemon serves.
#ifndef SERVER_HTTP_SERVICE_H
#define SERVER_HTTP_SERVICE_H

#include "formats/embedded.h"
#include "formats/settings.h"
#include "http/allowance.h"
#include "http/waiting_room.h"
#include "jobs/job_table.h"
#include "jobs/problem_store.h"

struct service {
  mabrrt_pool *pool;
  int threads;
  struct job_limits job_limits;

  struct job_table *jobs;
  struct problem_store *problems;
  struct waiting_room *waiting_room;
  struct embedded embedded;
  struct plugins plugins;

  struct allowance transit;  // bytes of large bodies and replies, which slow clients make us hold
  struct allowance seats;    // requests that may wait; fewer than the connections, so probes get in
  atomic_int open_requests;
};

// Loads the plug-ins, unless their folder is NULL, and starts the planning threads. Returns NULL
// after adding the reason to `error`.
struct service *service_create(const mabrrt_pool_settings *pool_settings, struct job_limits limits,
                               const char *plugin_folder, struct text *error);

// No request may be open.
void service_destroy(struct service *service);

#endif
