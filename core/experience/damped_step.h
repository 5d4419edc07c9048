// One step of a fit: the change d of its variables that solves
//
//   minimise    the sum over the rows of (how far J d is out of the row's range)^2
//               + damping |d - wish|^2
//   subject to  low <= d <= high.
//
// There are far fewer rows at an end of their range than variables, so it solves the dual. With a
// multiplier y for each such row, d is wish + J' y, clamped to the bounds. The dual is concave and
// piecewise quadratic in y, and is climbed by Newton's method with a line search (Qi and Sun, "A
// Nonsmooth Version of Newton's Method", 1993). It stops after a few steps, since a fit needs no
// exact answer.
#ifndef EXPERIENCE_DAMPED_STEP_H
#define EXPERIENCE_DAMPED_STEP_H

#include "simd/instruction_set.h"

#define MOST_FIT_VARIABLES 72
#define MOST_FIT_ROWS 48  // a multiple of the widest register

typedef struct {
  size_t variables, rows;
  double slopes[MOST_FIT_VARIABLES][MOST_FIT_ROWS];  // J, by variable; finite past `rows` too
  double row_low[MOST_FIT_ROWS], row_high[MOST_FIT_ROWS];
  double low[MOST_FIT_VARIABLES], high[MOST_FIT_VARIABLES], wish[MOST_FIT_VARIABLES];
} step_problem;

// Returns the work that it took, as the simulator counts it.
typedef double damped_step_kernel(const step_problem *p, double damping, double *change);
SIMD_KERNEL(damped_step);

#endif
