// Finds a route, which is a chain of free lines, by RRT-Connect (Kuffner and LaValle, "RRT-Connect:
// An Efficient Approach to Single-Query Path Planning", 2000). It grows a tree from each end:
//
//   repeat
//     extend one tree from its nearest node towards a random state, by at most `range`
//     if that added a node, go straight towards it from the other tree's nearest node
//   until that line is free
//
// It ignores dynamics. Where the robot cannot steer, only the components that place its body move,
// and the others keep the start's values: such a state is called projected.
//
// We depart from the original in these ways. The smaller tree is extended, where it alternates. The
// goal is a region, so the second tree gets further roots as it goes. And the line towards the
// other tree is one edge, not many steps of `range`.
//
// A robot that has a screen (screen/screen.h) goes further. Its lines get only a glance, until they
// lie on a route, as in Sanchez and Latombe, "A Single-Query Bi-Directional Probabilistic Roadmap
// Planner with Delayed Collision Checking", 2003. A blocked line slides on (sliding.h). And the
// tree that has made less progress does both the extending and the connecting, since it is easier
// to slide out of a cramped place than into it.
//
// Under orientation constraints, each line gives way to a walk in short strides
// (kept_orientations.h).
#ifndef PLANNERS_GEOMETRIC_RRT_CONNECT_H
#define PLANNERS_GEOMETRIC_RRT_CONNECT_H

#include "maths/neighbors.h"
#include "planners/geometric/line.h"

typedef struct {
  polyline states;
  uint32_t *parents;
  bool *is_checked;  // whether the line to each node has had more than a glance
  double progress;   // how far its extensions have gone, in ranges
  neighbors index;
} rrt_connect_tree;

typedef struct {
  simulator *sim;
  bool moves[MABRRT_MAX_DIMENSIONS];
  double range;  // of one extension

  rrt_connect_tree trees[2];  // from the beginning, and from the end
  uint32_t *renumbered;       // scratch space for pruning one
  bool ends_in_goal;
  size_t tip_draws;         // from a goal for the tip, over all routes
  size_t tries, max_tries;  // it fails after so many tries; by default never

  // While it heads for a via point: whether the end after that is the goal, or else where.
  bool has_second_leg, finally_in_goal;
  double finally[MABRRT_MAX_DIMENSIONS];
} rrt_connect;

void rrt_connect_reserve(rrt_connect *rt, arena *a, simulator *sim, size_t capacity);

// Gives the components that do not move the start's values.
void rrt_connect_project(const rrt_connect *rt, double *state);

// Both ends must be projected and valid. With no `to`, it ends anywhere in the goal.
void rrt_connect_begin(rrt_connect *rt, const double *from, const double *to);

// Makes a route that has just begun pass through a projected and valid state.
void rrt_connect_go_via(rrt_connect *rt, const double *via);

// Starts each tree with as much of a path as it can follow from its own end.
void rrt_connect_follow(rrt_connect *rt, rng *random, const control_path *hint);

typedef enum {
  RRT_CONNECT_GOES_ON,
  RRT_CONNECT_FOUND,  // its points after the first have been added to the polyline
  RRT_CONNECT_FAILED,
} rrt_connect_outcome;

// Makes a few tries.
rrt_connect_outcome rrt_connect_grow(rrt_connect *rt, rng *random, polyline *out);

// Adds the way from the beginning to the nearest to the goal that it has come. Adds nothing, and
// returns false, if there is no room.
bool rrt_connect_trace_nearest(rrt_connect *rt, polyline *out);

#endif
