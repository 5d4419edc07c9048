#include "feedback/local_model.h"

#include <stdlib.h>

enum {
  BATCH_ROWS = 2048
};

// Half of a difference, in scales. It is wide enough for a model in single precision, and for one
// with small kinks, such as a network or a contact.
static const double DIFFERENCE = 1e-2;

// A side that is this many times steeper than the other has met a jump, and is left out.
static const double JUMP = 3;

void deviation_from(const metric *m, const double *reference, const double *state, double *error) {
  double aligned[MABRRT_MAX_DIMENSIONS];
  metric_copy_wrapped(m, aligned, state);
  metric_align_rotations(m, reference, aligned);
  metric_difference(m, reference, aligned, error);
}

size_t lineariser_trials(const robot *r) {
  return 2 * (r->state_size + r->control_size) + 1;
}

bool lineariser_init(lineariser *l, const robot *r, const feedback_scales *scales) {
  const size_t n = r->state_size;
  double *numbers = calloc((2 * n + r->control_size) * BATCH_ROWS, sizeof *numbers);
  *l = (lineariser){.robot = r, .scales = scales, .capacity = BATCH_ROWS / lineariser_trials(r)};
  if (numbers) {
    l->from = (batch){numbers, BATCH_ROWS};
    l->to = (batch){batch_row(l->from, n), BATCH_ROWS};
    l->controls = (batch){batch_row(l->to, n), BATCH_ROWS};
  }
  return numbers != NULL;
}

void lineariser_free(lineariser *l) {
  free(l->from.values);
}

// Trials 2k and 2k + 1 lower and raise component k, which counts the state's and then the
// control's. The last changes nothing. A model may mean nothing beyond the control's bounds, so no
// trial goes there.
static void set_trial(lineariser *l, size_t row, const double *state, const double *control,
                      size_t trial) {
  const robot *r = l->robot;
  const size_t n = r->state_size, k = trial / 2;
  const double shift = trial % 2 ? DIFFERENCE : -DIFFERENCE;
  double moved[MABRRT_MAX_DIMENSIONS];
  copy_numbers(moved, state, n);
  batch_set(l->controls, row, control, r->control_size);
  if (k < n) {
    moved[k] += shift * l->scales->state[k];
  } else if (k < n + r->control_size) {
    const size_t j = k - n;
    batch_row(l->controls, j)[row] =
        clamp(control[j] + shift * l->scales->control[j], r->control_min[j], r->control_max[j]);
  }
  metric_copy_wrapped(&r->metric, moved, moved);
  batch_set(l->from, row, moved, n);
}

void lineariser_try(lineariser *l, const double *states, const double *controls, size_t count) {
  const robot *r = l->robot;
  const size_t trials = lineariser_trials(r);
  for (size_t point = 0; point < count; point++) {
    for (size_t trial = 0; trial < trials; trial++) {
      set_trial(l, point * trials + trial, states + point * r->state_size,
                controls + point * r->control_size, trial);
    }
  }
  r->system[isa_widest()]->advance(r, l->from, l->controls, l->to, count * trials);
}

// The change from trial `centre` to trial `row`, for each scale of `shift`. Returns its size, which
// is infinite if there is none.
static double find_slope(const lineariser *l, size_t centre, size_t row, double shift,
                         double *slope) {
  const robot *r = l->robot;
  double base[MABRRT_MAX_DIMENSIONS], moved[MABRRT_MAX_DIMENSIONS], size = 0;
  batch_get(l->to, centre, base, r->state_size);
  batch_get(l->to, row, moved, r->state_size);
  deviation_from(&r->metric, base, moved, slope);
  for (size_t i = 0; i < r->state_size; i++) {
    slope[i] /= shift * l->scales->state[i];
    size += fabs(slope[i]);
  }
  return isfinite(size) ? size : INFINITY;
}

// From the trials in `row` and the next, which are so many scales down and up.
static void fill_column(const lineariser *l, size_t centre, size_t row, double down, double up,
                        square_matrix *m, size_t column) {
  double below[MABRRT_MAX_DIMENSIONS], above[MABRRT_MAX_DIMENSIONS];
  const double size_below = find_slope(l, centre, row, down, below);
  const double size_above = find_slope(l, centre, row + 1, up, above);
  for (size_t i = 0; i < l->robot->state_size && isfinite(lesser(size_below, size_above)); i++) {
    m->at[i][column] = size_above > JUMP * greater(size_below, 1)   ? below[i]
                       : size_below > JUMP * greater(size_above, 1) ? above[i]
                                                                    : (below[i] + above[i]) / 2;
  }
}

void lineariser_model(const lineariser *l, size_t point, local_model *model) {
  const robot *r = l->robot;
  const size_t size = max_size(r->state_size, r->control_size);
  size_t row = point * lineariser_trials(r);
  const size_t centre = row + lineariser_trials(r) - 1;
  square_matrix_diagonal(&model->a, size, 0);
  square_matrix_diagonal(&model->b, size, 0);
  for (size_t i = 0; i < r->state_size; i++, row += 2) {
    fill_column(l, centre, row, -DIFFERENCE, DIFFERENCE, &model->a, i);
  }
  for (size_t j = 0; j < r->control_size; j++, row += 2) {
    const double *tried = batch_row(l->controls, j), scale = l->scales->control[j];
    fill_column(l, centre, row, (tried[row] - tried[centre]) / scale,
                (tried[row + 1] - tried[centre]) / scale, &model->b, j);
  }
}
