// Solves one window of a repair, from a guess that is feasible and optimal but for one place.
//
// It has the optimiser's parts (trajopt/solver.h), and two phases:
// 1. Steps on a stiff quadratic penalty, with a free duration, until little violation is left. From
//    a start that is only a little off, that takes one or two. The multipliers stay 0, since they
//    would take many more to learn.
// 2. Restoration, at that duration rounded up.
//
// So each repair also takes a step towards the optimum, as in the real-time iterations of Diehl,
// Bock and Schloeder, "A Real-Time Iteration Scheme for Nonlinear Optimization in Optimal Feedback
// Control", 2005. Without that, the time that rounding adds would pile up over a loop's plans.
#ifndef PLANNERS_MENDING_WINDOW_SOLVER_H
#define PLANNERS_MENDING_WINDOW_SOLVER_H

#include "planners/trajopt/restoration.h"

typedef struct {
  simulator *sim;
  augmented_lagrangian lagrangian;
  levenberg_marquardt stepper;
  restoration restoration;
  knots guess;

  bool is_restoring;
  int iterations, stalls;
  double least_violation;
} window_solver;

void window_solver_reserve(window_solver *s, arena *a, simulator *sim);

typedef struct {
  bool joins;     // the result ends where the guess does, and not just in the goal
  bool is_rough;  // the guess is far from feasible, so the penalty starts low

  // The robot's own rates mostly scale it best, since a window may show little of what the robot
  // can do. Where those are far too high, they have to be fitted to the guess (trajopt/scaling.h).
  bool fits_rates;
} window_kind;

// The simulator's problem is the window's.
void window_solver_begin(window_solver *s, const control_path *guess, window_kind kind,
                         rng *random);

// As `trajopt_iterate`.
trajopt_outcome window_solver_iterate(window_solver *s, control_path *out);

#endif
