// The second-order correction of a step (Fletcher, "Practical Methods of Optimization", 1987).
//
// A step p follows the tangent of the constraints, so where they curve it leaves defects that the
// model did not foresee, and may be rejected although its direction is good. Solving the QP again,
// with those added to its residuals, gives a step q that curves with the constraints. That needs no
// new derivatives. A line search then backtracks along the arc
//
//   a p + a^2 (q - p),    a = 1, 1/2, 1/4 ...
//
// whose points are averages of 0, p and q, and so keep the bounds of the controls.
#ifndef PLANNERS_TRAJOPT_STEP_CORRECTION_H
#define PLANNERS_TRAJOPT_STEP_CORRECTION_H

#include "planners/trajopt/augmented_lagrangian.h"
#include "planners/trajopt/stagewise_qp.h"

// p, laid out as the QP's solution is.
typedef struct {
  batch step;
  double time;
} step_correction;

void step_correction_reserve(step_correction *c, arena *a, const robot *r, size_t max_count);

// Replaces the QP's solution p by q. The trial iterate must be that of the whole of p. Returns
// false if the numbers broke down.
bool step_correction_solve(step_correction *c, const augmented_lagrangian *al, stagewise_qp *qp,
                           double tolerance);

// Call this on halving a, so that a times the QP's solution stays on the arc.
void step_correction_halve(const step_correction *c, stagewise_qp *qp);

#endif
