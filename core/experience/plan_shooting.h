// How far a plan of holds misses its aim, and how that depends on its controls and their times.
//
// The miss has a row for each component of the end. Around each switch it also has one for every
// bound, obstacle or constraint that the motion comes near, at the step where it is nearest. All
// are measured in steps at the robot's rates. Their slopes are forward differences, for which the
// changed plans are rolled out side by side, each from the hold at which it first differs.
#ifndef EXPERIENCE_PLAN_SHOOTING_H
#define EXPERIENCE_PLAN_SHOOTING_H

#include "experience/hold_plan.h"

#define MOST_PLAN_STEPS 512

// A feature is a component of the state or, past those, a row of its path constraints.
typedef struct {
  size_t step, feature;
  double low, high;  // that it should change by
} miss_row;

typedef struct {
  simulator *sim;
  size_t obstacle_rows, path_rows;

  // Of the fit.
  const double *from, *to;  // the second is NULL for the goal
  double clearance;         // to keep from obstacles, in steps

  // Of the last shot.
  size_t steps;
  batch states, path_values;
  double last_change[MABRRT_MAX_DIMENSIONS];  // in a whole step at the end
  size_t row_count;
  miss_row rows[MOST_FIT_ROWS];
  double end_miss, fault_miss;  // the squared norms of the two kinds of row

  // Of the last slopes.
  size_t sloped_count, sloped_features[MOST_FIT_ROWS];
  batch changed[2], changed_controls, changed_path_values;
} plan_shooting;

void plan_shooting_reserve(plan_shooting *s, arena *a, simulator *sim);

// The states must last as long as the fit.
void plan_shooting_aim(plan_shooting *s, const double *from, const double *to);

// Returns the norm of the miss, which is infinite if the plan is too long or diverges.
double plan_shoot(plan_shooting *s, const hold_plan *plan);

// Whether the last shot keeps its limits and ends where it should.
bool plan_shooting_hits(const plan_shooting *s);

// Writes the rows of the last shot, which was of this plan, and their slopes for a unit of each
// variable. It leaves room for one more row.
void plan_shooting_linearise(plan_shooting *s, const hold_plan *plan, const double *units,
                             step_problem *out);

// Writes the rows alone, if the last slopes were for the same features. Returns whether they were.
bool plan_shooting_keep_slopes(const plan_shooting *s, step_problem *out);

#endif
