// Grows the tree: Algorithms 1 and 2 of Faroni and Berenson, "Motion Planning as Online Learning: A
// Multi-Armed Bandit Approach to Kinodynamic Sampling-Based Planning", 2023.
//
// Algorithm 1 runs kinodynamic RRT again and again, and keeps the best solution:
//
//   repeat
//     extend the tree by one transition                      Algorithm 2, here
//     give the bandit that transition's reward               planners/mab_rrt/bandit.h
//     if it ends in the goal
//       keep the solution if it is the cheapest              parallel/worker.c
//       cluster the transitions of all the trees so far      planners/mab_rrt/clusters.h
//       give the bandit an arm for each cluster, and start a new tree
//
// Algorithm 2 asks the bandit for an arm, and the arm for a parent node and a target (arms/). If a
// cluster's arm has none, it earns 0 and another is asked. Then it extends the parent towards the
// target (planners/mab_rrt/extender.h).
//
// We depart from the paper in these ways, and in those that arms/goal.c and arms/cluster.c give:
//
// - Algorithm 2 gives the uniform and goal arms one random control. Here they take the best of
//   `explore_candidates`, and the random arm keeps the search probabilistically complete.
// - Until there are clusters it samples as AO-RRT does, unless `warmup` says otherwise.
// - The goal arm may get a `goal_share` of the pulls before the bandit is asked.
// - After an arm has declined, the next best of the same draw is asked. The paper draws again.
// - A blocked extension earns 0, which the paper leaves open.
// - A run also ends when the tree is full. And `mab-rrt` prunes nodes by their cost.
#ifndef SEARCH_TREE_SEARCH_H
#define SEARCH_TREE_SEARCH_H

#include "search/search.h"

// Seeds the extender and the bandit, and starts the first run.
void tree_search_begin(search *s);

// Gives the bandit its arms afresh, each with what its record shows (arm_records.h).
void tree_search_reset_bandit(search *s);

// Chooses an arm, pulls it, and notes its kind in `last_pulled`.
search_outcome tree_search_iterate(search *s);

// For arms: tries `candidates` controls from a node, and adds the best valid one to the tree.
pull_result tree_search_extend(search *s, node_id parent, const double *target, int candidates);

#endif
