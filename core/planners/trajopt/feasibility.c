#include "planners/trajopt/feasibility.h"

// The values in this file were found by trial.

// The penalty is raised to keep penalty x violation^2 at least LEAST_PENALTY_TERM, which outweighs
// the objective. With much more, nothing would hold the duration back.
static const double FIRST_PENALTY = 1000, FIRST_DAMPING = 20, LEAST_PENALTY_TERM = 4;

// Violations, in units. Restoration takes over below the first if the last step left less than
// QUICK_RATIO of it, which shows that a feasible point is near; and below the second in any case.
static const double SMALL_VIOLATION = 0.005, TINY_VIOLATION = 2e-4, QUICK_RATIO = 0.5;

// A round ends early once the violation is this share of the long steps' error.
static const double ERROR_SHARE = 0.3;

// A round stalls if it leaves more than this share of the violation.
static const double STALL_RATIO = 0.7;

enum {
  MAX_ROUND_ITERATIONS = 6,
  MAX_ROUNDS = 16,
  MAX_STALLS = 3,
};

void feasibility_begin(feasibility *f, augmented_lagrangian *al, levenberg_marquardt *lm) {
  *f = (feasibility){.violation = INFINITY, .least_violation = INFINITY};
  al->penalty = FIRST_PENALTY;
  lm->damping = FIRST_DAMPING;
}

feasibility_outcome feasibility_review(feasibility *f, augmented_lagrangian *al,
                                       levenberg_marquardt *lm, double violation, bool is_settled) {
  if (violation < greater(TINY_VIOLATION, lesser(SMALL_VIOLATION, QUICK_RATIO * f->violation))) {
    return FEASIBILITY_IS_NEAR;
  }
  f->violation = violation;
  levenberg_marquardt_set_penalty(
      lm, al, greater(al->penalty, LEAST_PENALTY_TERM / (violation * violation)));

  const bool is_accurate = violation > ERROR_SHARE * al->transcription.long_step_error;
  if (!is_settled && is_accurate && ++f->round_iterations < MAX_ROUND_ITERATIONS) {
    return FEASIBILITY_GOES_ON;
  }

  // The round has ended.
  f->stalls = violation > STALL_RATIO * f->least_violation ? f->stalls + 1 : 0;
  f->least_violation = lesser(violation, f->least_violation);
  f->round_iterations = 0;
  if (f->stalls >= MAX_STALLS || ++f->rounds > MAX_ROUNDS) {
    return FEASIBILITY_STALLED;
  }
  lagrangian_refit(al, violation);
  return FEASIBILITY_GOES_ON;
}
