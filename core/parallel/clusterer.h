// A job's clustering: workers hand in transitions, and take out clusters.
//
// Workers add to `inbox` under `inbox_lock`. Whoever clusters holds `work_lock`, which guards
// `kept` and the workspace, and takes `inbox_lock` after it only to empty the inbox. The result is
// published under RCU, and a worker takes a reference to the clusters that it samples.
#ifndef PARALLEL_CLUSTERER_H
#define PARALLEL_CLUSTERER_H

#include "parallel/background.h"
#include "planners/mab_rrt/clusters.h"
#include "simd/instruction_set.h"

typedef enum {
  CLUSTERING_NEVER,
  CLUSTERING_INLINE,      // the worker that ends a run clusters at once
  CLUSTERING_BACKGROUND,  // workers adopt clusters whenever they appear
  CLUSTERING_LAGGED,      // also in the background, but the one worker adopts at a fixed iteration
} clustering_mode;

typedef struct shared_clusters shared_clusters;
typedef struct shared_families shared_families;

typedef struct {
  clustering_mode mode;
  const robot *robot;
  const mabrrt_planner *planner;
  arena memory;

  pthread_mutex_t inbox_lock;
  transition_set inbox;

  pthread_mutex_t work_lock;
  transition_set kept;
  hdbscan workspace;
  rng random;
  work_meter meter;

  background *background;
  background_task task;
  cluster_set *pending;     // lagged: what the task made
  uint64_t iterations_due;  // lagged: until the worker adopts that; 0 if no task is out

  _Atomic(shared_clusters *) latest;
  _Atomic(shared_families *) families;  // of routes, from the worker that last had news
  _Atomic uint64_t clusterings, nanoseconds;
  atomic_bool lacks_memory;  // some clusters were lost for want of it
} clusterer;

// The most memory that clustering takes, published clusters included.
size_t clusterer_bytes(const robot *r, const mabrrt_planner *planner, size_t workers);

// `clusterer_open` gives it memory to work in, and `clusterer_close` waits for the background
// thread and takes that back. The budget must be abandoned by then. The clusters last
// until `clusterer_free`.
void clusterer_init(clusterer *c, clustering_mode mode, const robot *r,
                    const mabrrt_planner *planner);
bool clusterer_open(clusterer *c, instruction_set isa, background *b, rng random, budget *limits);
void clusterer_close(clusterer *c);
void clusterer_free(clusterer *c);

// Starts from an earlier job's clusters, before any worker does. Takes over the set, which is NULL
// if there was no memory for it.
void clusterer_inherit(clusterer *c, cluster_set *set);

// A worker's run has ended. `solution` is NO_NODE if its tree was full.
void clusterer_add_tree(clusterer *c, const tree *t, node_id solution, rng *random);

// Empties a set of at most `max_transitions`.
void clusterer_add_transitions(clusterer *c, transition_set *set, rng *random);

// Asks for what was handed in to be clustered.
void clusterer_request(clusterer *c);

// A worker calls this before each iteration. If there are newer clusters than those in `*held`, it
// swaps that reference for one to them, and returns them. Otherwise it returns NULL.
const cluster_set *clusterer_poll(clusterer *c, shared_clusters **held);

// Gives a reference back. It may be NULL.
void clusterer_release(shared_clusters *held);

mabrrt_clusters *clusterer_export(const clusterer *c);

// Takes over a worker's families of routes, which are NULL if there was no memory for them.
void clusterer_show_families(clusterer *c, mabrrt_families *families);

// A copy of the latest. NULL if there are none, or no memory.
mabrrt_families *clusterer_export_families(const clusterer *c);

#endif
