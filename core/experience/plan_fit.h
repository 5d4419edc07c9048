// Changes a plan of holds as little as it can, so that it leads from one state exactly to another
// or into the goal. This is single shooting with free switching times, by the method of Levenberg
// and Marquardt. The damping is in proportion to the miss, so the last steps are Newton's (Fan and
// Yuan, "On the Quadratic Convergence of the Levenberg-Marquardt Method without Nonsingularity
// Assumption", 2005). Once the miss is small, the total time is rounded up and fixed.
//
// It takes any robot as a black box. It is local, and relies on a plan that nearly fits.
#ifndef EXPERIENCE_PLAN_FIT_H
#define EXPERIENCE_PLAN_FIT_H

#include "experience/plan_shooting.h"

typedef struct {
  plan_shooting shooting;
  step_problem *step;
} plan_fit;

void plan_fit_reserve(plan_fit *f, arena *a, simulator *sim);

// The holds that a plan needs to reach any state nearby, with some to spare.
size_t plan_fit_holds(const robot *r);

// With no `to`, it aims at the goal. Its first steps each try to save the share `haste` of the
// time. Returns whether the plan then fits. Its motion has still to be tested between the steps.
bool plan_fit_run(plan_fit *f, hold_plan *plan, const double *from, const double *to, double haste);

#endif
