// Finds a first profile from the start into the goal, however slow. It has two ways:
//
//   straight   shape the quickest motion between the two, or a somewhat slower one;
//   by a route brake, follow a route of straight lines with a stop at each corner, and take a
//   run-up
//              if the goal moves.
//
// RRT-Connect finds the route, and the shortcutter shortens it. They see the arm as one whose
// control is its speeds.
#ifndef PLANNERS_PARABOLIC_DRAFTER_H
#define PLANNERS_PARABOLIC_DRAFTER_H

#include "planners/geometric/rrt_connect.h"
#include "planners/geometric/shortcutter.h"
#include "planners/parabolic/shaper.h"
#include "problem/problem.h"

typedef struct {
  shaper shaper;
  profile draft;            // the result
  size_t tick_steps;        // 0 until `drafter_begin`
  size_t route_tick_steps;  // a multiple of that
  size_t goal_draws;

  // The route's view of the problem.
  mabrrt_problem in_joint_space;
  simulator sim;
  rrt_connect rrt_connect;
  double least_route_cost;  // of those that it has followed
  shortcutter shortcutter;  // its line is the route
  profile braking, run_up;  // before it and after it
} drafter;

// For paths of so many `edges`, and trees of so many `nodes`. NULL while the arena only measures.
drafter *drafter_reserve(arena *a, simulator *sim, size_t edges, size_t nodes);

// Chooses the tick. Call it before the others; a second call does nothing.
void drafter_begin(drafter *d, rng *random);

// Returns whether `draft` has a profile that seems valid.
bool drafter_go_straight(drafter *d, rng *random);

// Returns false if it finds no way to brake, or no run-up. The caller may then steer `rrt_connect`.
bool drafter_begin_route(drafter *d, rng *random);

// Makes a few tries. With RRT_CONNECT_FOUND, `draft` has a profile that seems valid.
rrt_connect_outcome drafter_grow_route(drafter *d, rng *random);

// The same for the way that has come nearest to the goal. Returns whether there is one.
bool drafter_trace_nearest(drafter *d);

// Wishes for the speeds of an earlier trajectory of the same arm, whose ends may be elsewhere.
bool drafter_imitate(drafter *d, rng *random, const control_path *earlier);

#endif
