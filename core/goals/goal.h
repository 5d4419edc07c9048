// The set of states to reach: an open ball, an open box, or those that put a manipulator's tip in
// its place.
#ifndef GOALS_GOAL_H
#define GOALS_GOAL_H

#include "goals/inverse_kinematics.h"
#include "robots/robot.h"
#include "simd/instruction_set.h"

typedef struct {
  bool is_ball, is_tip;
  tip_goal tip;
  double center[MABRRT_MAX_DIMENSIONS], tolerance;

  // The box, or one around the ball. An angle's `min` is wrapped, and its `max` may be beyond pi.
  double min[MABRRT_MAX_DIMENSIONS], max[MABRRT_MAX_DIMENSIONS];

  // For the tip: some states inside, from the nearest to the start on.
  ik_solutions solutions;

  double way;          // the distance from the start; infinite for a tip that has no solution
  bool is_infeasible;  // it is proven that no valid state is inside
} goal;

// Error paths are relative to the goal.
bool goal_init(goal *g, const mabrrt_goal_spec *spec, const robot *r, const double *start,
               mabrrt_error *error);

// A box that reaches from a state by so many steps of each component.
goal goal_around(const robot *r, const double *state, double steps);

bool goal_contains(const goal *g, const robot *r, const double *state);

// To the goal's surface; 0 inside.
double goal_distance_in(const metric *m, const goal *g, const robot *r, const double *state);

static inline double goal_distance(const goal *g, const robot *r, const double *state) {
  return goal_distance_in(&r->metric, g, r, state);
}

// The index of the first state inside the goal, or `count`. `scratch` has room for `count` lanes.
size_t goal_first_inside(const goal *g, const robot *r, instruction_set isa, batch states,
                         size_t count, double *scratch);

// Makes `g` a part of `whole` that leaves room for an end to be off by `error`, but at least half
// of it. It never grows.
void goal_shrink(goal *g, const goal *whole, const robot *r, const double *error);

// For a tip that cannot reach its goal, this gives a state that comes near.
void goal_sample(const goal *g, const robot *r, rng *random, double *state);

// The same, but the first of a series, whose `index` is 0, is in the middle of the goal's valid
// part. For the tip, a series begins with its `solutions`.
void goal_sample_from_middle(const goal *g, const robot *r, size_t index, rng *random,
                             double *state);

#endif
