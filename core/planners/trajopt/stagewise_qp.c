#include "planners/trajopt/stagewise_qp.h"

#include "planners/trajopt/stage_sweeps.h"

#include <string.h>

// The rows that an inequality takes: its values, duals, slacks, weights and intercepts.
enum {
  INEQUALITY_ROWS = 5
};

static size_t count_columns(size_t state_size, size_t control_size) {
  return 2 * state_size + control_size + 2;
}

static size_t count_rows(const stagewise_qp *qp) {
  return qp->state_size * (qp->size - qp->state_size) + 5 * qp->own + QP_SUMS +
         INEQUALITY_ROWS * qp->inequality_count;
}

// A row starts a register late, which leaves a place for x_0.
static size_t row_length(size_t stage_count) {
  return MAX_LANES + round_up(stage_count, MAX_LANES);
}

size_t stagewise_qp_stage_bytes(size_t state_size, size_t control_size) {
  return 2 * matrix_room(count_columns(state_size, control_size)) * sizeof(double);
}

void stagewise_qp_reserve(stagewise_qp *qp, arena *a, qp_dimensions dimensions, instruction_set isa,
                          qp_meter meter) {
  const size_t n = dimensions.state_size, m = dimensions.control_size;
  const size_t stages = dimensions.max_stages, size = count_columns(n, m);
  *qp = (stagewise_qp){.isa = isa,
                       .meter = meter,
                       .state_size = n,
                       .control_size = m,
                       .own = n + m,
                       .size = size,
                       .inequality_count = dimensions.inequalities_per_stage};
  qp->inequalities = arena_take(a, qp->inequality_count, sizeof *qp->inequalities);
  qp->rows = arena_take(a, matrix_room(size), sizeof(double));
  qp->extra = arena_take(a, matrix_room(size), sizeof(double));
  qp->reduced = arena_take(a, matrix_room(size), sizeof(double));
  qp->numbers = arena_take(a, count_rows(qp) * row_length(stages), sizeof(double));
  qp->grams = arena_take(a, stages * matrix_room(size), sizeof(double));
  qp->gains = arena_take(a, stages * qp->own * matrix_stride(size), sizeof(double));
}

static batch take_rows(batch *left, size_t count) {
  const batch taken = *left;
  left->values = batch_row(taken, count);
  return taken;
}

// The rows are only as long as they need be, so that a short problem stays in the cache.
void stagewise_qp_reset(stagewise_qp *qp, size_t stage_count) {
  batch left = {qp->numbers + MAX_LANES, row_length(stage_count)};
  memset(qp->numbers, 0, count_rows(qp) * left.stride * sizeof(double));
  qp->stage_count = stage_count;
  qp->residuals = take_rows(&left, qp->state_size * (qp->size - qp->state_size));
  qp->gradients = take_rows(&left, qp->own);
  qp->curvatures = take_rows(&left, qp->own);
  qp->solution = take_rows(&left, qp->own);
  qp->diagonals = take_rows(&left, qp->own);
  qp->slopes = take_rows(&left, qp->own);
  for (qp_inequality *c = qp->inequalities; c < qp->inequalities + qp->inequality_count; c++) {
    c->values = take_rows(&left, 1).values;
    c->duals = take_rows(&left, 1).values;
    c->slacks = take_rows(&left, 1).values;
    c->weights = take_rows(&left, 1).values;
    c->intercepts = take_rows(&left, 1).values;
  }
  qp->sums = left;
}

double stagewise_qp_solve(stagewise_qp *qp, double tolerance) {
  return KERNEL(interior_point, qp->isa, qp, tolerance);
}

void stagewise_qp_feedback(const stagewise_qp *qp, size_t stage, const double *state,
                           double *control) {
  double z[3 * MABRRT_MAX_DIMENSIONS + 2] = {0};
  copy_numbers(z + qp->own, state, qp->state_size);
  KERNEL(apply_gains, qp->isa, qp, stage, z);
  copy_numbers(control, z + qp->state_size, qp->control_size);
}
