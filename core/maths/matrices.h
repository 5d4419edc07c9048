// Kernels on small symmetric matrices.
#ifndef MATHS_MATRICES_H
#define MATHS_MATRICES_H

#include "simd/instruction_set.h"
#include "support/batch.h"
#include "support/numbers.h"

// The kernels take this many rows at a time, so that each register they load serves them all.
#define PANEL_ROWS 4

// A row of `size` entries is padded with zeros to this length.
static inline size_t matrix_stride(size_t size) {
  return round_up(size, MAX_LANES);
}

// The numbers that a square matrix takes, with its padding.
static inline size_t matrix_room(size_t size) {
  return round_up(size, PANEL_ROWS) * matrix_stride(size);
}

// Multiplies the transpose of `count` rows by those rows, whose first `count` columns must be a
// diagonal matrix.
typedef void gram_kernel(const double *rows, size_t count, size_t size, double *out);
SIMD_KERNEL(gram);

// Gaussian elimination of the first `pivots` unknowns, u, from the sum of two symmetric matrices:
//
//   [A  B] [u]   [0]
//   [B' C] [v] = [.]   gives   u = -inverse(A) B v,   and leaves   C - B' inverse(A) B   for v.
//
// That is the Schur complement, and it ends up in the later rows of `reduced`. Each eliminated
// unknown equals its row of `solved` times all the unknowns after it. Rows are never exchanged, so
// A must be positive definite. The last row is not computed.
typedef void eliminate_kernel(const double *matrix, const double *extra, size_t size, size_t pivots,
                              double *reduced, double *solved);
SIMD_KERNEL(eliminate);

// Finds those `pivots` unknowns from the others.
typedef void back_substitute_kernel(const double *solved, size_t size, size_t pivots,
                                    double *unknowns);
SIMD_KERNEL(back_substitute);

#endif
