// The planning loop of one worker: Algorithms 1 and 2 of the paper. Every planner is this loop with
// other settings; one that is given no clusters, and keeps the bandit out, is AO-RRT.
#ifndef SEARCH_SEARCH_H
#define SEARCH_SEARCH_H

#include "search/arm.h"
#include "search/bandit.h"
#include "search/clusters.h"
#include "search/extender.h"

struct search {
  const mabrrt_problem *problem;
  const mabrrt_planner *planner;
  const kernels *kernels;
  watch *watch;
  rng random;

  tree tree;
  extender extender;
  goal_queue goal_queue;
  const cluster_set *clusters;  // borrowed; NULL before the first clustering

  bandit bandit;
  size_t first_arms[ARM_KINDS + 1];  // the bandit's number for each kind's first arm

  mabrrt_counts counts;  // the owner may take these and zero them
};

void search_reserve(search *s, arena *a, const mabrrt_problem *problem,
                    const mabrrt_planner *planner, const kernels *k, size_t max_nodes);
void search_start(search *s, rng random, watch *w);

// Starts a new run: the tree and the bandit begin again.
void search_restart(search *s);

// Gives the bandit these clusters' arms in place of the last ones'.
void search_adopt(search *s, const cluster_set *clusters);

typedef enum {
  SEARCH_GOES_ON,
  SEARCH_SOLVED,       // the tree's last node is in the goal; restart before going on
  SEARCH_FULL,         // the tree may not grow further; restart before going on
  SEARCH_INTERRUPTED,  // by the watch; the iteration does not count
} search_outcome;

// Pulls one arm, and says of which kind it was.
search_outcome search_iterate(search *s, arm_kind_id *kind);

// For arms: tries `candidates` controls from a node, and adds the best valid one to the tree.
pull search_extend(search *s, node_id parent, const double *target, int candidates);

#endif
