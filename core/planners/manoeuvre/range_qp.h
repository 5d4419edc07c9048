// A small, dense quadratic program with soft ranges on its rows, and hard ones on its variables:
//
//   minimise    the sum over rows of distance(a' d, [low, high])^2 / 2
//               + the sum over variables of (g d + D d^2 / 2)
//   subject to  each d being within its bounds.
//
// It is solved by a primal-dual active-set method (Hintermueller, Ito and Kunisch, "The Primal-Dual
// Active Set Strategy as a Semismooth Newton Method", 2002). Each round guesses which variables are
// on a bound and which rows are out of range, and solves for those rows' excesses y:
//
//   (I + A inverse(D) A') y = A d0 - b,    d = d0 - inverse(D) A' y,
//
// where A has only the free variables' columns, and d0 is -g / D for those. Few rows are out of
// range, so that system is tiny. The rounds are limited, and the answer may not be the minimum.
#ifndef PLANNERS_MANOEUVRE_RANGE_QP_H
#define PLANNERS_MANOEUVRE_RANGE_QP_H

#include <stddef.h>

#define QP_VARIABLES 32
#define QP_ROWS 40

typedef struct {
  double low, high;
  size_t size;  // the later slopes are 0
  double slopes[QP_VARIABLES];
} qp_row;

typedef struct {
  size_t count;
  qp_row each[QP_ROWS];
} qp_rows;

typedef struct {
  double low, high;  // with 0 between them
  double gradient;   // g
  double damping;    // D, which is above 0
} qp_variable;

// Writes d, and returns the multiplications that it took.
size_t range_qp_solve(const qp_rows *rows, const qp_variable *variables, size_t size, double *d);

#endif
