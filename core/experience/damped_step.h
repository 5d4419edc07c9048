// One step of a fit: the change d of its variables that solves
//
//   minimise    the sum over the rows of (how far J d is out of the row's range)^2
//               + damping |d - wish|^2
//   subject to  low <= d <= high.
//
// It guesses which rows are at an end of their range, and which variables on a bound. The others
// then follow from a linear system with one unknown for each such row, and that result gives the
// next guess (Hintermueller, Ito and Kunisch, "The Primal-Dual Active Set Strategy as a Semismooth
// Newton Method", 2002). It stops after a few guesses, since a fit needs no exact step.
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

// Returns the work that it took, as the simulator counts it. The change may be NaN.
typedef double damped_step_kernel(const step_problem *p, double damping, double *change);
SIMD_KERNEL(damped_step);

#endif
