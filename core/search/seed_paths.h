// Seed paths: solutions and near misses that one method leaves for another to improve. Each source
// keeps one, its most promising since the last was taken.
//
// A method's seed path begins at the start, and is valid unless `manoeuvre` has lifted it. The
// user's warm start need do neither.
#ifndef SEARCH_SEED_PATHS_H
#define SEARCH_SEED_PATHS_H

#include "search/method.h"
#include "simulation/control_path.h"

// The source of the user's trajectory. No method earns a reward for it.
#define WARM_START NO_METHOD

typedef struct {
  control_path path;
  method_id source;
  bool is_waiting;
  size_t version;   // counts the changes of the path
  double priority;  // an estimate of its cost once it reaches the goal: the lower the better
} seed_path;

typedef struct {
  seed_path from[METHODS + 1];  // by source
  size_t last_taken;
} seed_paths;

void seed_paths_reserve(seed_paths *seeds, arena *a, const robot *r, size_t max_edges);

// Copies the path, unless a better one from the same source is still waiting.
void seed_paths_propose(seed_paths *seeds, const control_path *c, method_id source,
                        double priority);

bool seed_paths_any_waiting(const seed_paths *seeds);

// Takes from the sources in rotation. NULL if none waits. It lasts until the next proposal.
const seed_path *seed_paths_take(seed_paths *seeds);

#endif
