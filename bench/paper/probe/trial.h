// One worker's search and its clusterer, with no job around them, so that an experiment can look
// inside between iterations. For one seed it finds what the daemon does, bit for bit.
#ifndef PROBE_TRIAL_H
#define PROBE_TRIAL_H

#include "parallel/clusterer.h"
#include "search/search.h"

typedef struct {
  mabrrt_planner planner;
  search search;
  clusterer clusterer;
  double best_cost;

  scheduler scheduler;
  background background;
  budget budget;  // which has no limit
  shared_clusters *clusters;
  work_meter meter;
  arena memory;
} trial;

// The trial must not move until it is closed.
void trial_open(trial *t, const mabrrt_problem *problem, mabrrt_planner planner,
                clustering_mode mode, uint64_t seed);
void trial_close(trial *t);

// Pulls one arm. Returns whether that ended the run, whose tree stays until `trial_go_on`.
bool trial_pull(trial *t, stats_slot *slot);

// Learns from a run that has ended and starts the next, and takes up any new clusters.
void trial_go_on(trial *t, bool run_has_ended);

// Both of those.
void trial_iterate(trial *t);

#endif
