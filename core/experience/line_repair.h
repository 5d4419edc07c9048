// Makes a chain of stored motions into a route of straight lines, for a robot that steers. Where a
// gap's line is blocked, or a stored line no longer passes, RRT-Connect looks for a way round. This
// is the repair of Berenson, Abbeel and Goldberg, "A Robot Path Planning Framework that Learns from
// Experience", 2012.
#ifndef EXPERIENCE_LINE_REPAIR_H
#define EXPERIENCE_LINE_REPAIR_H

#include "experience/chain_search.h"
#include "planners/geometric/rrt_connect.h"

typedef struct {
  simulator *sim;
  rrt_connect rrt_connect;
  polyline line;  // the route so far, all of which seems free
} line_repair;

// Whether old paths can be repaired at all: by lines, or else by an optimiser. A manipulator that
// steers but cannot follow lines gives an optimiser no distances.
static inline bool repair_is_possible(const mabrrt_problem *p) {
  return !p->robot.manipulator || !p->robot.steers || line_is_drivable(&p->robot);
}

void line_repair_reserve(line_repair *repair, arena *a, simulator *sim, size_t max_points);

// Returns whether `line` then leads into the goal, and otherwise writes where it failed. Each way
// round gets so many tries.
bool line_repair_run(line_repair *repair, const motion_chain *chain, size_t tries, rng *random,
                     chain_fault *failure);

// The same along one earlier path, which begins near the start.
bool line_repair_follow(line_repair *repair, const control_path *old, size_t tries, rng *random);

#endif
