#include "planners/trajopt/linearisation.h"

#include "planners/trajopt/constraint_peaks.h"
#include "planners/trajopt/knot_rows.h"
#include "support/numbers.h"

#include <float.h>
#include <string.h>

// Difference steps, in the scaled variables. Rounding spoils a shorter step, and curvature a longer
// one. A control or the duration may change the next state by far less than a unit, so their step
// is longer than the state's: by a factor, and within a range. The values were found by trial.
static const double STATE_STEP = 1e-6;
static const double CONTROL_STEP_FACTOR = 10, LEAST_CONTROL_STEP = 100 * 1e-6,
                    MOST_CONTROL_STEP = 0.1;

// The step that shows the cost's curvature, in half ranges of the control. It is long because a
// second difference divides the rounding error by its square.
static const double CURVATURE_STEP = 0.25;

static const double JACOBIAN_ENTRY_WORK = 0.5;  // in about nanoseconds

void linearisation_reserve(linearisation *l, arena *a, const transcription *t, size_t max_count) {
  const robot *r = t->sim->robot;
  l->path_jacobian = batch_reserve(a, t->path_count * r->state_size, max_count);
  knots_reserve(&l->perturbed, a, r, max_count);
  l->ends = batch_reserve(a, r->state_size, max_count);
  l->costs = arena_take(a, max_count, sizeof(double));
  l->inverse_steps = batch_reserve(a, 1, max_count).values;
  if (simulator_wants_batches(t->sim)) {
    const size_t width = (r->state_size + 2 * r->control_size) * max_count;
    knots_reserve(&l->copies, a, r, width);
    l->ends_of_copies = batch_reserve(a, r->state_size, width);
    l->costs_of_copies = arena_take(a, width, sizeof(double));
  }
}

// ---- Evaluating the perturbed knots -------------------------------------------------------------
//
// Each of these is told which of the `copies` they are.

static void shoot_perturbed(linearisation *l, transcription *t, size_t copy) {
  if (!simulator_wants_batches(t->sim)) {
    transcription_shoot(t, &l->perturbed, l->ends);
    return;
  }
  const size_t count = l->perturbed.count;
  for (size_t i = 0; i < t->sim->robot->state_size; i++) {
    copy_numbers(batch_row(l->ends, i), batch_row(l->ends_of_copies, i) + copy * count, count);
  }
}

static bool costs_copies(const transcription *t) {
  return simulator_wants_batches(t->sim) && t->sim->problem->cost.type->measure_each;
}

static void cost_perturbed(linearisation *l, transcription *t, size_t copy, batch ends) {
  if (costs_copies(t)) {
    copy_numbers(l->costs, l->costs_of_copies + copy * l->perturbed.count, l->perturbed.count);
  } else {
    transcription_cost(t, &l->perturbed, ends, l->costs);
  }
}

// ---- Differences, once a variable has been perturbed --------------------------------------------

// Writes one column of every R_k, from the perturbed F in `ends`.
static void difference_defects(linearisation *l, transcription *t, const shooting_iterate *it,
                               size_t column, stagewise_qp *qp) {
  const robot *r = t->sim->robot;
  const size_t count = it->knots.count;
  double scales[MABRRT_MAX_DIMENSIONS];
  transcription_defect_scales(t, &it->knots, scales);
  const batch_change change = {&r->metric, it->ends, l->ends, scales, l->inverse_steps};
  KERNEL(scale_changes, t->sim->isa, &change, count,
         (batch){stagewise_qp_residual(qp, 0, column), qp->residuals.stride});
  simulator_charge(t->sim, JACOBIAN_ENTRY_WORK * (double)(count * r->state_size));
}

static bool objective_depends_on_knots(const transcription *t, const shooting_iterate *it) {
  return !t->time_is_fixed && !transcription_minimises_time(t) && it->cost > 0;
}

// The derivative of N log J that one interval's perturbed cost shows: N dJ / J.
static double objective_slope(const linearisation *l, const shooting_iterate *it, size_t at) {
  return (l->costs[at] - it->costs[at]) * l->inverse_steps[at] * (double)it->knots.count / it->cost;
}

// ---- Each kind of variable ----------------------------------------------------------------------

static void set_common_step(linearisation *l, double step) {
  const double inverse = 1 / step;
  for (size_t at = 0; at < l->perturbed.count; at++) {
    l->inverse_steps[at] = inverse;
  }
}

static void differentiate_by_state(linearisation *l, transcription *t, const shooting_iterate *it,
                                   size_t i, double step, stagewise_qp *qp) {
  const size_t count = it->knots.count;
  double *perturbed = batch_row(l->perturbed.states, i);
  for (size_t at = 0; at <= count; at++) {
    perturbed[at] += step * t->units[i];
  }
  set_common_step(l, step);

  shoot_perturbed(l, t, i);
  difference_defects(l, t, it, qp->own + i, qp);
  if (objective_depends_on_knots(t, it)) {
    // The state that starts an interval is owned by the stage before.
    cost_perturbed(l, t, i, l->ends);
    for (size_t at = 1; at < count; at++) {
      batch_row(qp->gradients, i)[at - 1] = objective_slope(l, it, at);
    }
  }
  copy_numbers(perturbed, batch_row(it->knots.states, i), count + 1);
}

// Each control moves towards the middle of its range, since a model need not work outside it.
static void perturb_control(linearisation *l, const robot *r, const knots *k, size_t i, double step,
                            batch perturbed) {
  const double *values = batch_row(k->controls, i);
  const double unit = control_unit(r, i), middle = r->control_min[i] + unit, inverse = 1 / step;
  for (size_t at = 0; at < k->count; at++) {
    const double inwards = copysign(1, middle - values[at]);
    batch_row(perturbed, i)[at] = values[at] + inwards * step * unit;
    l->inverse_steps[at] = inwards * inverse;
  }
}

// A cost on effort is curved in the controls. A forward difference over h gives g + c h / 2, for a
// gradient g and a curvature c. So a long one, less the short one, shows c; and c then corrects the
// short one. The states are held still, which needs no simulation.
static void find_control_curvature(linearisation *l, transcription *t, const shooting_iterate *it,
                                   size_t i, double short_step, stagewise_qp *qp) {
  const robot *r = t->sim->robot;
  perturb_control(l, r, &it->knots, i, CURVATURE_STEP, l->perturbed.controls);
  cost_perturbed(l, t, r->state_size + r->control_size + i, it->ends);
  double *gradients = batch_row(qp->gradients, qp->state_size + i);
  for (size_t at = 0; at < it->knots.count; at++) {
    const double curvature =
        greater(2 * (objective_slope(l, it, at) - gradients[at]) * l->inverse_steps[at], 0);
    batch_row(qp->curvatures, qp->state_size + i)[at] = curvature;
    gradients[at] -= curvature * copysign(short_step, l->inverse_steps[at]) / 2;
  }
}

static void differentiate_by_control(linearisation *l, transcription *t, const shooting_iterate *it,
                                     size_t i, double step, stagewise_qp *qp) {
  const size_t count = it->knots.count, column = qp->state_size + i;
  perturb_control(l, t->sim->robot, &it->knots, i, step, l->perturbed.controls);

  const size_t copy = t->sim->robot->state_size + i;
  shoot_perturbed(l, t, copy);
  difference_defects(l, t, it, column, qp);
  if (objective_depends_on_knots(t, it)) {
    cost_perturbed(l, t, copy, l->ends);
    for (size_t at = 0; at < count; at++) {
      batch_row(qp->gradients, column)[at] = objective_slope(l, it, at);
    }
    if (!t->sim->problem->cost.type->follows_lines) {
      find_control_curvature(l, t, it, i, step, qp);
    }
  }
  copy_numbers(batch_row(l->perturbed.controls, i), batch_row(it->knots.controls, i), count);
}

// This leaves out the time scale's part, which add_exact_terms supplies.
static void differentiate_by_time(linearisation *l, transcription *t, const shooting_iterate *it,
                                  double step, stagewise_qp *qp) {
  l->perturbed.steps *= 1 + step;
  set_common_step(l, step);
  transcription_shoot(t, &l->perturbed, l->ends);
  difference_defects(l, t, it, stagewise_qp_time_column(qp), qp);
  const double rise = transcription_cost(t, &l->perturbed, l->ends, l->costs) - it->cost;
  qp->time_gradient = it->cost > 0 ? (double)it->knots.count * rise / (step * it->cost) : 0;
}

// Fills in the `copies`, and what they lead to.
static void evaluate_copies(linearisation *l, transcription *t, const shooting_iterate *it,
                            double state_step, double control_step) {
  const robot *r = t->sim->robot;
  const knots *k = &it->knots;
  const size_t n = r->state_size, m = r->control_size, count = k->count;
  const bool needs_costs = costs_copies(t) && objective_depends_on_knots(t, it);
  const size_t copies = n + (needs_costs ? 2 * m : m);
  for (size_t copy = 0; copy < copies; copy++) {
    knots own = {.states = batch_from(l->copies.states, copy * count),
                 .controls = batch_from(l->copies.controls, copy * count)};
    knots_copy(&own, r, k);  // the next copy overwrites its last state, which begins no interval
    if (copy < n) {
      for (size_t at = 0; at < count; at++) {
        batch_row(own.states, copy)[at] += state_step * t->units[copy];
      }
    } else {
      const size_t i = copy < n + m ? copy - n : copy - n - m;
      perturb_control(l, r, k, i, copy < n + m ? control_step : CURVATURE_STEP, own.controls);
    }
  }
  l->copies.count = count;
  l->copies.steps = k->steps;
  transcription_shoot_copies(t, &l->copies, n + m, l->ends_of_copies);
  if (needs_costs) {
    transcription_cost_copies(t, &l->copies, copies, l->costs_of_copies);
  }
}

// Two derivatives of d_k need no differences. That by x_{k+1} is -T_0 / T; and that by log T,
// through the time scale, is -d_k.
static void add_exact_terms(const transcription *t, const shooting_iterate *it, stagewise_qp *qp) {
  qp->next_state_factor = transcription_time_scale(t, &it->knots);
  for (size_t i = 0; i < qp->state_size; i++) {
    double *by_time = stagewise_qp_residual(qp, i, stagewise_qp_time_column(qp));
    for (size_t at = 0; at < it->knots.count; at++) {
      by_time[at] = t->time_is_fixed ? 0 : by_time[at] - batch_row(it->defects, i)[at];
    }
  }
}

// A path constraint that has no unit yet gets the most that it changes, at any knot, for a unit of
// any component. Its gradients are then put in that unit.
static void find_path_units(linearisation *l, transcription *t, size_t count) {
  const size_t n = t->sim->robot->state_size;
  for (size_t row = 0; row < t->path_count; row++) {
    const batch gradients = linearisation_path_gradients(l, t, row);
    double *unit = &t->path_units[row];
    if (*unit > 0) {
      continue;
    }
    for (size_t i = 0; i < n; i++) {
      for (size_t at = 0; at < count; at++) {
        *unit = greater(fabs(batch_row(gradients, i)[at]), *unit);
      }
    }
    const double scale = *unit > 0 ? 1 / *unit : 0;
    for (size_t i = 0; i < n; i++) {
      for (size_t at = 0; at < count; at++) {
        batch_row(gradients, i)[at] *= scale;
      }
    }
  }
}

// Far from the origin a state has a rounding error of epsilon |x| / unit. The step that balances
// that against the error from curvature is its square root. A model in single precision has
// such an error everywhere.
static double choose_state_step(const transcription *t, const knots *k) {
  double step = STATE_STEP;
  const robot *r = t->sim->robot;
  for (size_t i = 0; i < r->state_size; i++) {
    const double size = fabs(batch_row(k->states, i)[0]);
    const double usual = greater(fabs(r->sample_min[i]), fabs(r->sample_max[i]));
    step = greater(step, sqrt(greater(DBL_EPSILON * size, r->rounding * usual) / t->units[i]));
  }
  return step;
}

void linearise(linearisation *l, transcription *t, const shooting_iterate *it, stagewise_qp *qp) {
  const robot *r = t->sim->robot;
  const size_t count = it->knots.count;
  if (qp->stage_count != count) {
    stagewise_qp_reset(qp, count);
  }
  knots_copy(&l->perturbed, r, &it->knots);
  for (size_t i = 0; i < qp->own; i++) {
    memset(batch_row(qp->gradients, i), 0, count * sizeof(double));
    memset(batch_row(qp->curvatures, i), 0, count * sizeof(double));
  }
  qp->time_gradient = 0;

  const double state_step = choose_state_step(t, &it->knots);
  const double step =
      clamp(CONTROL_STEP_FACTOR * state_step, LEAST_CONTROL_STEP, MOST_CONTROL_STEP);
  if (simulator_wants_batches(t->sim)) {
    evaluate_copies(l, t, it, state_step, step);
  }

  // By the states.
  for (size_t i = 0; i < r->state_size; i++) {
    differentiate_by_state(l, t, it, i, state_step, qp);
  }
  transcription_path_gradients(t, batch_from(it->knots.states, 1), count, it->contacts, state_step,
                               l->path_jacobian);
  peaks_differentiate(t, it, state_step, l->path_jacobian);

  // By the controls and the duration.
  for (size_t i = 0; i < r->control_size; i++) {
    differentiate_by_control(l, t, it, i, step, qp);
  }
  if (!t->time_is_fixed) {
    differentiate_by_time(l, t, it, step, qp);
  }

  add_exact_terms(t, it, qp);
  find_path_units(l, t, count);
}
