// The optimiser's inner loops over rows of numbers that have an entry for each interval.
#ifndef PLANNERS_TRAJOPT_KNOT_ROWS_H
#define PLANNERS_TRAJOPT_KNOT_ROWS_H

#include "maths/metric.h"
#include "simd/instruction_set.h"
#include "support/batch.h"

// The change from one batch of states to another, with each angle going the shorter way round.
// Component i of state k is multiplied by `scales[i]`, and by `factors[k]` if there are any.
typedef struct {
  const metric *metric;
  batch from, to;
  const double *scales, *factors;
} batch_change;

// Returns whether all of `to` is finite.
typedef bool scale_changes_kernel(const batch_change *c, size_t count, batch out);
SIMD_KERNEL(scale_changes);

// How far values are beyond a lower and an upper bound, times `scale`, plus their margins.
typedef struct {
  double low, high, scale;
  const double *margins;
  double widest_margin;
} scaled_bounds;
typedef void exceed_bounds_kernel(const scaled_bounds *b, const double *values, size_t count,
                                  batch out);
SIMD_KERNEL(exceed_bounds);

// Sums over constraints c with multipliers y, in the terms of augmented_lagrangian.h. For an
// inequality h = max(c, -y / rho), and for an equality h = c.
typedef struct {
  double squares, products;   // of h, and of h and y
  double shifted_squares;     // of h + y / rho
  double multiplier_squares;  // of y
} penalty_sums;

typedef struct {
  batch values, multipliers;
  size_t rows;
  bool are_equalities;
} constraint_rows;
typedef penalty_sums sum_penalties_kernel(const constraint_rows *c, size_t count, double penalty);
SIMD_KERNEL(sum_penalties);

#endif
