// Solves a stagewise QP (stagewise_qp.h) whose inequalities have been replaced by quadratic terms.
//
// Let V_k(x_k, t) be the least that stages k and later can cost; V_N is 0. Then
//
//   V_k(x_k, t) = min over w_k of (stage k's terms + V_{k+1}(x_{k+1}, t)).
//
// The bracket is a quadratic form in z_k, and Gaussian elimination of its first n + m variables
// leaves that of V_k as the Schur complement. This is a Riccati recursion, but for the next state
// being a free variable. After stage 0 only t is left. A forward pass then finds each w_k.
#ifndef PLANNERS_TRAJOPT_STAGE_SWEEPS_H
#define PLANNERS_TRAJOPT_STAGE_SWEEPS_H

#include "maths/matrices.h"
#include "planners/trajopt/stagewise_qp.h"

// From the residuals, `diagonals`, `slopes` and the inequalities' weights, finds the solution, the
// time and the gains. It forms the Gram matrices in a solve's first iteration.
typedef void sweep_stages_kernel(stagewise_qp *qp);
SIMD_KERNEL(sweep_stages);

// The same with its loops unrolled, which gives the same bits. Returns false if there is no such
// code for these sizes.
bool LANES_NAME(sweep_unrolled)(stagewise_qp *qp);

// Finds w_k from the rest of z_k.
typedef void apply_gains_kernel(const stagewise_qp *qp, size_t stage, double *z);
SIMD_KERNEL(apply_gains);

// The sizes of a stage, which are constants wherever the loops are unrolled.
typedef struct {
  size_t n, own, size, stride;
} stage_shape;

LANES_INLINE void form_gram(const stagewise_qp *qp, stage_shape s, size_t stage, double *gram) {
  const double root = sqrt(qp->penalty), diagonal = -root * qp->next_state_factor;
  const double *entry = qp->residuals.values + stage;
  double *restrict rows = qp->rows;
  SIZED for (size_t j = s.n; j < s.size; j++) {
    SIZED for (size_t i = 0; i < s.n; i++, entry += qp->residuals.stride) {
      rows[i * s.stride + j] = root * *entry;
    }
  }
  SIZED for (size_t i = 0; i < s.n; i++) {
    rows[i * s.stride + i] = diagonal;
  }
  matrix_gram(rows, s.n, s.size, gram);
}

// Fills the upper triangle of `extra` with the stage's own terms and V_{k+1}. The last is in
// `reduced`, where this stage's next state has the place of x_k.
LANES_INLINE void gather_terms(const stagewise_qp *qp, stage_shape s, size_t stage) {
  const size_t time = s.size - 2, one = s.size - 1;
  const batch diagonals = batch_from(qp->diagonals, stage), slopes = batch_from(qp->slopes, stage);
  SIZED for (size_t i = 0; i < s.n; i++) {
    double *row = qp->extra + i * s.stride;
    const double *cost_to_go = qp->reduced + (s.own + i) * s.stride;
    row[i] = cost_to_go[s.own + i] + *batch_row(diagonals, i);
    SIZED for (size_t j = i + 1; j < s.n; j++) {
      row[j] = cost_to_go[s.own + j];
    }
    row[time] = cost_to_go[time];
    row[one] = cost_to_go[one] + *batch_row(slopes, i);
  }
  SIZED for (size_t i = s.n; i < s.own; i++) {
    qp->extra[i * s.stride + i] = *batch_row(diagonals, i);
    qp->extra[i * s.stride + one] = *batch_row(slopes, i);
  }
}

// Adds weight a a' to `extra`.
LANES_INLINE void add_outer_product(const stagewise_qp *qp, stage_shape s, const qp_inequality *c,
                                    size_t stage) {
  const batch gradient = batch_from(c->gradients, stage);
  for (uint32_t rows = c->components; rows; rows &= rows - 1) {
    double *row = qp->extra + lowest_bit(rows) * s.stride;
    const double factor = c->weights[stage] * *batch_row(gradient, lowest_bit(rows));
    for (uint32_t columns = rows; columns; columns &= columns - 1) {
      row[lowest_bit(columns)] += factor * *batch_row(gradient, lowest_bit(columns));
    }
  }
}

// Finds every stage's gains, and returns the best t.
LANES_INLINE double eliminate_backwards(const stagewise_qp *qp, stage_shape s) {
  // The inequalities that have gradients lie among these.
  const qp_inequality *first = qp->inequalities, *end = first + qp->inequality_count;
  while (first < end && first->components == 0) {
    first++;
  }
  while (end > first && end[-1].components == 0) {
    end--;
  }

  // V_0(0, t) is a parabola, to which each stage adds.
  double slope = qp->time_gradient, curvature = qp->time_curvature;
  const double *by_time = qp->reduced + (s.size - 2) * s.stride;
  memset(qp->reduced, 0, matrix_room(s.size) * sizeof *qp->reduced);
  for (size_t k = qp->stage_count; k-- > 0;) {
    double *gram = qp->grams + k * matrix_room(s.size);
    if (qp->iterations == 0) {
      form_gram(qp, s, k, gram);
    }
    gather_terms(qp, s, k);
    for (const qp_inequality *c = first; c < end; c++) {
      if (c->components != 0 && c->values[k] > -INFINITY) {
        add_outer_product(qp, s, c, k);
      }
    }
    matrix_eliminate(gram, qp->extra, s.size, s.own, qp->reduced, qp->gains + k * s.own * s.stride);
    curvature += by_time[s.size - 2];
    slope += by_time[s.size - 1];
  }
  return -slope / curvature;
}

LANES_INLINE void substitute_forwards(const stagewise_qp *qp, stage_shape s) {
  double z[3 * MABRRT_MAX_DIMENSIONS + 2] = {0};
  z[s.size - 2] = qp->time;
  z[s.size - 1] = 1;
  for (size_t k = 0; k < qp->stage_count; k++) {
    matrix_back_substitute(qp->gains + k * s.own * s.stride, s.size, s.own, z);
    SIZED for (size_t i = 0; i < s.n; i++) {
      batch_row(qp->solution, i)[k] = z[s.own + i] = z[i];
    }
    SIZED for (size_t i = s.n; i < s.own; i++) {
      batch_row(qp->solution, i)[k] = z[i];
    }
  }
}

LANES_INLINE void sweep_both_ways(stagewise_qp *qp, size_t n, size_t m) {
  const stage_shape s = {n, n + m, 2 * n + m + 2, matrix_stride(2 * n + m + 2)};
  stagewise_qp own = *qp;  // which no store can alter, so its fields stay in registers
  own.time = qp->time = eliminate_backwards(&own, s);
  substitute_forwards(&own, s);
}

#endif
