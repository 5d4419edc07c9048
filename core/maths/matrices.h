// Small symmetric matrices, a panel of rows at a time. Only the upper triangle of a result means
// anything. Each entry adds up its terms in the same order, whatever the width of a register.
#ifndef MATHS_MATRICES_H
#define MATHS_MATRICES_H

#include "simd/lanes.h"

// Marks a loop over a matrix's size. A file whose sizes are all constants defines it as UNROLLED.
#ifndef SIZED
#define SIZED
#endif

// This many rows are taken at a time, so that each register that is loaded serves them all.
#define PANEL_ROWS 4

// A row of `size` entries is padded with zeros to this length.
static inline size_t matrix_stride(size_t size) {
  return round_up(size, MAX_LANES);
}

// The numbers that a square matrix takes, with its padding.
static inline size_t matrix_room(size_t size) {
  return round_up(size, PANEL_ROWS) * matrix_stride(size);
}

// The registers of each row in a tile. Two keep the processor's multipliers busy, and a tile still
// fits in its registers.
#define WIDEST_TILE 2

// A panel of `first` + `second` + factors' x rows, where the last two have `count` rows. All point
// at the panel's place in their matrix. `first` and `second` count only if they are wanted.
typedef struct {
  const double *first, *second, *factors, *rows;
  size_t count, stride;
  double *out;
  bool wants_first, wants_second;
} panel_sum;

LANES_INLINE void sum_tile(const panel_sum *p, size_t column, size_t width) {
  lanes sums[PANEL_ROWS][WIDEST_TILE];
  UNROLLED for (size_t i = 0; i < PANEL_ROWS; i++) {
    UNROLLED for (size_t j = 0; j < width; j++) {
      const size_t at = i * p->stride + column + j * LANES;
      sums[i][j] = p->wants_first ? lanes_load(p->first + at) : lanes_of(0);
      if (p->wants_second) {
        sums[i][j] += lanes_load(p->second + at);
      }
    }
  }
  SIZED for (size_t at = 0; at < p->count * p->stride; at += p->stride) {
    UNROLLED for (size_t i = 0; i < PANEL_ROWS; i++) {
      UNROLLED for (size_t j = 0; j < width; j++) {
        sums[i][j] = lanes_fma(p->factors[at + i], lanes_load(p->rows + at + column + j * LANES),
                               sums[i][j]);
      }
    }
  }
  UNROLLED for (size_t i = 0; i < PANEL_ROWS; i++) {
    UNROLLED for (size_t j = 0; j < width; j++) {
      lanes_store(p->out + i * p->stride + column + j * LANES, sums[i][j]);
    }
  }
}

LANES_INLINE void sum_panel(const panel_sum *p, size_t top, size_t size) {
  SIZED for (size_t column = top / LANES * LANES; column < size;
             column += (size_t)WIDEST_TILE * LANES) {
    if (column + LANES < size) {
      sum_tile(p, column, WIDEST_TILE);
    } else {
      sum_tile(p, column, 1);
    }
  }
}

// Multiplies the transpose of `count` rows by those rows, whose first `count` columns must be a
// diagonal matrix.
LANES_INLINE void matrix_gram(const double *rows, size_t count, size_t size, double *out) {
  const size_t stride = matrix_stride(size), diagonal = count / PANEL_ROWS * PANEL_ROWS;
  SIZED for (size_t row = 0; row < diagonal; row++) {
    const double *from = rows + row * stride, factor = from[row];
    SIZED for (size_t at = row / LANES * LANES; at < size; at += LANES) {
      lanes_store(out + row * stride + at, factor * lanes_load(from + at));
    }
  }
  SIZED for (size_t top = diagonal; top + 1 < size; top += PANEL_ROWS) {
    sum_panel(
        &(panel_sum){NULL, NULL, rows + top, rows, count, stride, out + top * stride, false, false},
        top, size);
  }
}

// Eliminates the unknowns of a panel's first `pivots` rows from its later rows.
LANES_INLINE void eliminate_in_panel(double *reduced, double *solved, size_t top, size_t size,
                                     size_t pivots) {
  // Each pivot waits for the one before, and that wait is shortest in scalar code. So the square on
  // the diagonal goes first, by itself.
  const size_t stride = matrix_stride(size);
  double square[PANEL_ROWS][PANEL_ROWS], factors[PANEL_ROWS][PANEL_ROWS];
  UNROLLED for (size_t i = 0; i < pivots; i++) {
    UNROLLED for (size_t j = i; j < PANEL_ROWS; j++) {
      square[i][j] = reduced[i * stride + top + j];
      UNROLLED for (size_t k = 0; k < i; k++) {
        square[i][j] = fma(factors[k][i], square[k][j], square[i][j]);
      }
      factors[i][j] = j == i ? -1 / square[i][i] : factors[i][i] * square[i][j];
    }
  }

  SIZED for (size_t at = top / LANES * LANES; at < size; at += LANES) {
    lanes rows[PANEL_ROWS];
    UNROLLED for (size_t i = 0; i < PANEL_ROWS; i++) {
      rows[i] = lanes_load(reduced + i * stride + at);
      UNROLLED for (size_t k = 0; k < pivots; k++) {
        if (k < i) {
          rows[i] = lanes_fma(factors[k][i], rows[k], rows[i]);
        }
      }
      lanes_store(reduced + i * stride + at, rows[i]);
      if (i < pivots) {
        lanes_store(solved + i * stride + at, factors[i][i] * rows[i]);
      }
    }
  }
}

// Gaussian elimination of the first `pivots` unknowns, u, from the sum of two symmetric matrices:
//
//   [A  B] [u]   [0]
//   [B' C] [v] = [.]   gives   u = -inverse(A) B v,   and leaves   C - B' inverse(A) B   for v.
//
// That is the Schur complement, and it ends up in the later rows of `reduced`. Each eliminated
// unknown equals its row of `solved` times all the unknowns after it. Rows are never exchanged, so
// A must be positive definite. Only A and B take anything from `extra`, whose other rows must be
// 0. The last row is not computed.
LANES_INLINE void matrix_eliminate(const double *matrix, const double *extra, size_t size,
                                   size_t pivots, double *reduced, double *solved) {
  const size_t stride = matrix_stride(size);
  SIZED for (size_t top = 0; top + 1 < size; top += PANEL_ROWS) {
    // Substitute the unknowns of the earlier panels into this one.
    const size_t here = top * stride, done = min_size(top, pivots);
    sum_panel(&(panel_sum){matrix + here, extra + here, solved + top, reduced, done, stride,
                           reduced + here, true, top < pivots},
              top, size);

    // Each count of pivots has code of its own, with its loops unrolled.
    UNROLLED for (size_t count = 1; count <= PANEL_ROWS; count++) {
      if (count == min_size(pivots - done, PANEL_ROWS)) {
        eliminate_in_panel(reduced + here, solved + here, top, size, count);
      }
    }
  }
}

// A sum waits for each of its terms in turn, so this many rows are summed side by side.
#define PARALLEL_SUMS 8

LANES_INLINE void substitute_rows(const double *solved, size_t top, size_t size, size_t count,
                                  double *unknowns) {
  const size_t stride = matrix_stride(size);
  const double *rows = solved + top * stride;
  double sums[PARALLEL_SUMS] = {0};
  SIZED for (size_t j = size - 1; j >= top + count; j--) {
    UNROLLED for (size_t i = 0; i < count; i++) {
      sums[i] = fma(rows[i * stride + j], unknowns[j], sums[i]);
    }
  }
  UNROLLED for (size_t done = 1; done <= count; done++) {
    const size_t j = count - done;
    unknowns[top + j] = sums[j];
    UNROLLED for (size_t i = 0; i < j; i++) {
      sums[i] = fma(rows[i * stride + top + j], sums[j], sums[i]);
    }
  }
}

// Finds those `pivots` unknowns from the others.
LANES_INLINE void matrix_back_substitute(const double *solved, size_t size, size_t pivots,
                                         double *unknowns) {
  SIZED for (size_t found = 0; found < pivots; found += PARALLEL_SUMS) {
    const size_t left = pivots - found;
    UNROLLED for (size_t count = 1; count <= PARALLEL_SUMS; count++) {
      if (count == min_size(left, PARALLEL_SUMS)) {
        substitute_rows(solved, left - count, size, count, unknowns);
      }
    }
  }
}

#endif
