// A user's problem with a model's keep-outs as obstacles, margins and constraints. Its robot, cost,
// start and goal are the same, so whatever solves it solves the user's at the same cost.
#ifndef RISK_STRICTER_PROBLEM_H
#define RISK_STRICTER_PROBLEM_H

#include "risk/assessment.h"
#include "risk/state_balls.h"

typedef struct {
  mabrrt_problem problem;  // a shallow copy of the user's, but for what follows
  shape_set obstacles;
  manipulator_model *manipulator;
  screen_model *screen;
  state_balls *balls;
} stricter_problem;

// Its plans may go into the keep-outs as far as `allowed`. Returns false if there is no memory.
// Free it even then.
bool stricter_problem_init(stricter_problem *s, const mabrrt_problem *original, const assessment *a,
                           const region_levels *allowed);
void stricter_problem_free(stricter_problem *s);

// About the most memory that one takes.
size_t stricter_problem_bytes(const mabrrt_problem *original, const mabrrt_risk *model);

// A shallow copy for which a search needs as much memory as for any stricter problem. It is not for
// planning.
void stricter_problem_outline(mabrrt_problem *outline, const mabrrt_problem *original,
                              const mabrrt_risk *model);

#endif
