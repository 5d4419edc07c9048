// The last phase of a run, which turns nearly feasible knots into a valid trajectory.
//
// Feasibility restoration. The duration is fixed to whole steps, so that F is the robot's own
// dynamics, and Levenberg-Marquardt steps solve
//
//   minimise |d|^2 + |max(0, g)|^2,  within the bounds of the controls.
//
// The feedback rollout. Small defects always remain, and an unstable robot would amplify them if it
// replayed the controls open loop. So it is simulated from the start under
//
//   u = clamp(u_k + K_k (x - x_k)),
//
// where K_k are the gains of the last QP, which act as a time-varying LQR. The controls that it
// applies are the result. That has no defects at all, and each of its steps is tested as any other
// planner's is.
//
// If the rollout meets a fault although the knots are feasible, the margins near the fault are
// widened. If the violation stops falling, the duration is lengthened and the grid refined.
#ifndef PLANNERS_TRAJOPT_RESTORATION_H
#define PLANNERS_TRAJOPT_RESTORATION_H

#include "planners/trajopt/levenberg_marquardt.h"
#include "planners/trajopt/outcome.h"

typedef struct {
  size_t intervals;  // the most to have
  double deadline;   // the most steps that a clock in the state allows; or infinite
  bool is_exact;     // long steps have proved too rough
  int lengthenings;
  int iterations;    // since the duration or the margins last changed
  int stalls;        // iterations in a row in which the violation hardly fell
  int setbacks;      // points, for each widening and lengthening so far
  double violation;  // after the last iteration
} restoration;

// Fixes the duration to `steps`, rounded up, or to a deadline. If the cost is the duration, that
// has to be below `bound`. It begins with at most so many `intervals`. Returns
// TRAJOPT_RUNNING, or why it cannot begin.
trajopt_outcome restoration_begin(restoration *rs, augmented_lagrangian *al,
                                  levenberg_marquardt *lm, double steps, size_t intervals,
                                  double bound);

// Call this after each step, with the violation that it left. On TRAJOPT_SOLVED, `out` is a
// solution.
trajopt_outcome restoration_review(restoration *rs, augmented_lagrangian *al,
                                   levenberg_marquardt *lm, double violation, double bound,
                                   control_path *out);

// Simulates the robot along the current knots, whose duration must be fixed, until it is in the
// goal. Returns the interval in which it met a fault, or the count of intervals if it met none.
size_t feedback_rollout(const augmented_lagrangian *al, const stagewise_qp *qp, control_path *out);

#endif
