// The inside of the coordinator, for this folder only. Three kinds of thread meet in it:
//
// - The daemon's, through the engine (coordinator.c).
// - A few that answer the workers' calls (rpc_handlers.c). They replay trajectories without the
//   lock, and look for the shift again afterwards.
// - The lease reaper (lease_reaper.c), which ends lapsed leases and does all else that uses NATS:
//   tickets and report requests.
//
// `lock` guards the searches. It is taken under a job's lock, and NATS is never used under it.
#ifndef SERVER_FLEET_COORDINATOR_INSIDE_H
#define SERVER_FLEET_COORDINATOR_INSIDE_H

#include <pthread.h>

#include "fleet/coordinator.h"
#include "fleet/remote_search.h"
#include "fleet/rpc_server.h"

#define RPC_THREADS 4

// The tickets for one kind of work.
struct demand {
  struct kind kind;
  size_t issued;        // that no worker has used yet, as far as we know
  int rounds_unwanted;  // in a row, in which there were workers but none of this kind
};

struct coordinator {
  struct link *link;
  struct rpc_server *rpc_server;
  pthread_t threads[1 + RPC_THREADS];
  size_t thread_count;

  pthread_mutex_t lock;  // guards all below
  pthread_cond_t reaper_alarm;
  bool has_news, is_closed;
  struct remote_search **searches;  // oldest first
  size_t count, capacity;
  uint64_t starts;
  struct demand *demands;  // one for each kind that was ever asked for
  size_t demand_count, demand_capacity;
};

// The caller holds the lock.
void coordinator_wake_reaper(struct coordinator *coordinator);

// The threads, with the coordinator as their context.
void *lease_reaper_run(void *context);
void *rpc_handlers_run(void *context);

#endif
