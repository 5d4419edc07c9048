// A convex quadratic program (QP) whose variables form a chain of stages. Each step of the
// optimiser solves one. It knows nothing of robots.
//
// Stage k = 0 .. N-1 owns the variables w_k = (x_{k+1}, u_k): a next state of n components and a
// control of m. x_0 is 0, and one scalar t, the time, is shared by all stages. The problem is
//
//   minimise    sum over k of (rho |R_k z_k|^2 / 2 + q_k' w_k + w_k' D_k w_k / 2)
//                 + q_t t + D_t t^2 / 2 + sum over the soft j of max(0, v_j + a_j' w)^2 / (2 e_j)
//   subject to  v_j + a_j' w <= 0 for the hard j
//
//   z_k = (x_{k+1}, u_k, x_k, t, 1)    2n + m + 2 entries
//   R_k = [-E I  B_k  A_k  c_k  r_k]   n rows: E is a number, B_k is n x m, A_k is n x n, and
//                                      c_k and r_k are columns
//   q_k, D_k                           a gradient of n + m entries, and a positive diagonal
//   v_j, a_j, e_j                      an inequality's value at 0, its gradient, and its softness
//
// R_k z_k is the linearised dynamics, as a least-squares residual and not as an equality. The
// solver is a primal-dual interior-point method, and each of its iterations costs O(N (2n + m)^3).
// stagewise_qp.simd.c derives it.
//
// All data is in batches with a column for each stage, so that the stages fill the vector lanes.
#ifndef PLANNERS_TRAJOPT_STAGEWISE_QP_H
#define PLANNERS_TRAJOPT_STAGEWISE_QP_H

#include "simd/instruction_set.h"
#include "support/arena.h"
#include "support/batch.h"

// v + a' w <= 0 for each stage, on the variables that it owns.
typedef struct {
  batch gradients;  // a, over the next state. If it has no values, a has a single entry:
  size_t column;    // this one of w_k,
  double sign;      // which is 1 or -1.
  double softness;  // e. A hard inequality has 0, and must have a single entry.
  double *values;   // v, or -infinity for a stage that goes without
  double *duals;    // y: a guess before the solve, and the result after it

  // The solver's own.
  double *slacks, *weights, *intercepts;
  size_t first, end;    // no stage outside these has it
  uint32_t components;  // a bit for each entry of a that is not always 0
} qp_inequality;

// Takes the solver's estimate of the work that it has done, in about nanoseconds, and returns
// whether it should stop.
typedef struct {
  bool (*charge)(void *context, double work);
  void *context;
} qp_meter;

typedef struct {
  instruction_set isa;
  qp_meter meter;
  size_t state_size, control_size;  // n and m
  size_t own;                       // n + m, the entries of w_k
  size_t size;                      // the entries of z_k

  // The problem. The caller fills in all but the counts.
  size_t stage_count;                    // N
  double penalty, next_state_factor;     // rho and E
  batch residuals;                       // the rest of R_k; see stagewise_qp_residual
  batch gradients, curvatures;           // q_k, and the diagonal of D_k
  double time_gradient, time_curvature;  // q_t and D_t. An infinite D_t holds t at 0.
  qp_inequality *inequalities;
  size_t inequality_count;  // for each stage

  // The result.
  batch solution;  // w_k. The column before the first is x_0.
  double time;     // t
  int iterations;

  // The solver's own.
  double *numbers;          // of all the batches
  batch diagonals, slopes;  // D_k and q_k with the inequalities' terms
  batch sums;               // each stage's part of what is added up over them all

  // Its matrices (maths/matrices.h), which have `size` columns.
  double *rows;     // the present stage's R_k, times the root of rho
  double *grams;    // rho R_k' R_k, for each stage
  double *gains;    // for each stage, a row for each entry of w_k: its best value, as a linear
                    // function of the entries of z_k that come after it
  double *extra;    // all else that is added to the present stage's rho R_k' R_k
  double *reduced;  // their sum, with w_k eliminated
} stagewise_qp;

// The rows of `sums`.
enum {
  QP_GAP,
  QP_CLIPPED,
  QP_RISE,
  QP_SUMS
};

// About the memory that each stage takes.
size_t stagewise_qp_stage_bytes(size_t state_size, size_t control_size);

typedef struct {
  size_t state_size, control_size;  // each at most MABRRT_MAX_DIMENSIONS
  size_t max_stages, inequalities_per_stage;
} qp_dimensions;

void stagewise_qp_reserve(stagewise_qp *qp, arena *a, qp_dimensions dimensions, instruction_set isa,
                          qp_meter meter);

// Lays the batches out for so many stages, and zeroes them, the duals included.
void stagewise_qp_reset(stagewise_qp *qp, size_t stage_count);

// One entry of R_k, for every stage. The column is one of z_k, and comes after the next state's.
static inline double *stagewise_qp_residual(const stagewise_qp *qp, size_t row, size_t column) {
  return batch_row(qp->residuals, (column - qp->state_size) * qp->state_size + row);
}

// The columns of c_k and r_k.
static inline size_t stagewise_qp_time_column(const stagewise_qp *qp) {
  return qp->size - 2;
}

static inline size_t stagewise_qp_constant_column(const stagewise_qp *qp) {
  return qp->size - 1;
}

// Returns by how much the solution lowers the objective from its value at 0. That is not finite if
// the numbers broke down, or if the meter allowed no iteration.
//
// The solve is inexact on purpose: it stops once the further decrease that seems possible is less
// than the decrease so far, or than `tolerance`. The hard inequalities always hold.
double stagewise_qp_solve(stagewise_qp *qp, double tolerance);

typedef double interior_point_kernel(stagewise_qp *qp, double tolerance);
SIMD_KERNEL(interior_point);

// The feedback law of the last solve: the change of the best u_k for a change of x_k.
void stagewise_qp_feedback(const stagewise_qp *qp, size_t stage, const double *state,
                           double *control);

#endif
