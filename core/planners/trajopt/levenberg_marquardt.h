// One step that lowers the merit function M of augmented_lagrangian.h.
//
// M is mostly a sum of squares, so linearising inside them gives a convex model of it, as in the
// Gauss-Newton method. With Jacobians Jd and Jg, the step p in the scaled variables solves
//
//   minimise    q' p + p' (C + damping W) p / 2 + (rho / 2) |d + lambda / rho + Jd p|^2
//                 + (rho / 2) |max(0, g + mu / rho + Jg p)|^2
//   subject to  the bounds of the controls
//
// q is the gradient of N log J, C is its curvature along the controls, and W is a diagonal of
// weights. This is a stagewise QP (stagewise_qp.h). The max() stays in the model, so a step takes
// account of inequalities that are not active yet.
//
// cost_kinks.h and control_curvature.h add to that model, and step_correction.h bends a step that
// it has misjudged.
//
// The damping does the work of a trust region. It falls if M decreases about as the model said,
// and rises if the step had to be shortened.
//
// Source: Marquardt, "An algorithm for least-squares estimation of nonlinear parameters", 1963.
// Where he solves again with more damping, we first backtrack along the step: an evaluation costs
// far less than a QP.
#ifndef PLANNERS_TRAJOPT_LEVENBERG_MARQUARDT_H
#define PLANNERS_TRAJOPT_LEVENBERG_MARQUARDT_H

#include "planners/trajopt/augmented_lagrangian.h"
#include "planners/trajopt/cost_kinks.h"
#include "planners/trajopt/linearisation.h"
#include "planners/trajopt/step_correction.h"

typedef struct {
  linearisation linearisation;
  double *rough_costs;  // of each interval, under the long steps that derivatives are found with
  cost_kinks kinks;
  stagewise_qp qp;
  step_correction correction;
  double damping;
  double expected_decrease;  // of M in the next step, which sets how exactly its QP is solved

  // The owner may set this. The controls of so many first intervals change only if they must.
  size_t stiff_intervals;
} levenberg_marquardt;

void levenberg_marquardt_reserve(levenberg_marquardt *lm, arena *a, const augmented_lagrangian *al);

// Call this when the Lagrangian has begun anew.
void levenberg_marquardt_begin(levenberg_marquardt *lm, const augmented_lagrangian *al);

// Call this when its grid has changed.
void levenberg_marquardt_forget_duals(levenberg_marquardt *lm, const augmented_lagrangian *al);

// Changes the penalty, and the damping in proportion.
void levenberg_marquardt_set_penalty(levenberg_marquardt *lm, augmented_lagrangian *al,
                                     double penalty);

typedef struct {
  double damping;             // that the QP had
  int qp_iterations;          // of the interior-point method
  double predicted_decrease;  // of M, by the model; NaN if the numbers broke down
  double length;              // the share of the QP's step that was taken; 0 if it was rejected
  double decrease;            // of M, by that share

  // Controls leave a kink of the cost in steps that start small and grow. So while the predicted
  // decrease rises, a small one does not show that there is little to gain.
  bool may_grow;
} step_report;

// Replaces the Lagrangian's current iterate if it finds a better one.
step_report levenberg_marquardt_step(levenberg_marquardt *lm, augmented_lagrangian *al);

#endif
