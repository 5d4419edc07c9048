#include "planners/trajopt/augmented_lagrangian.h"

#include "maths/elementary.h"
#include "planners/trajopt/knot_rows.h"
#include "planners/trajopt/leeway.h"
#include "support/numbers.h"

#include <string.h>

// The margin that knots keep from each inequality, in units. It has to absorb the violation that is
// left at the end, and more of it costs more. The value was found by trial.
static const double MARGIN = 0.01;

// The share of the intervals, at each end, over which the margin grows from 0. The start and the
// goal may touch a constraint, and a robot at rest leaves it only as the square of the time.
static const double MARGIN_RAMP = 0.1;

// Long steps may err by this share of the violation; but at least by FIRST_ERROR units at the start
// of a run, and by LEAST_ERROR later. The values were found by trial.
static const double ERROR_SHARE = 0.25, FIRST_ERROR = 0.05, LEAST_ERROR = 5e-4;

void lagrangian_reserve(augmented_lagrangian *al, arena *a, simulator *sim, size_t max_count) {
  transcription *t = &al->transcription;
  al->max_count = max_count;
  transcription_reserve(t, a, sim, max_count);
  shooting_iterate_reserve(&al->current, a, t, max_count);
  shooting_iterate_reserve(&al->trial, a, t, max_count);
  al->defect_multipliers = batch_reserve(a, sim->robot->state_size, max_count);
  al->inequality_multipliers = batch_reserve(a, t->inequality_count, max_count);
  al->inequality_values = batch_reserve(a, t->inequality_count, max_count);
}

static const robot *robot_of(const augmented_lagrangian *al) {
  return al->transcription.sim->robot;
}

void lagrangian_accept_trial(augmented_lagrangian *al) {
  const shooting_iterate old = al->current;
  al->current = al->trial;
  al->trial = old;
}

// ---- Starting on a grid -------------------------------------------------------------------------

static void zero_multipliers(augmented_lagrangian *al) {
  const size_t count = al->current.knots.count;
  for (size_t i = 0; i < robot_of(al)->state_size; i++) {
    memset(batch_row(al->defect_multipliers, i), 0, count * sizeof(double));
  }
  for (size_t i = 0; i < al->transcription.inequality_count; i++) {
    memset(batch_row(al->inequality_multipliers, i), 0, count * sizeof(double));
  }
}

static void set_up_grid(augmented_lagrangian *al, bool time_is_fixed) {
  transcription *t = &al->transcription;
  const size_t count = al->current.knots.count;
  transcription_fit(t, &al->current.knots, time_is_fixed);
  for (size_t at = 0; at < count; at++) {
    const double from_end = (double)min_size(at + 1, count - at) / (MARGIN_RAMP * (double)count);
    t->margins[at] = MARGIN * lesser(from_end * from_end, 1);
  }
  transcription_evaluate(t, &al->current);
}

void lagrangian_begin(augmented_lagrangian *al, const knots *guess, const nlp_scaling *scaling,
                      double penalty) {
  transcription *t = &al->transcription;
  const robot *r = robot_of(al);
  knots *k = &al->current.knots;
  knots_copy(k, r, guess);
  batch_set(k->states, 0, t->sim->problem->start, r->state_size);

  double end[MABRRT_MAX_DIMENSIONS];
  batch_get(k->states, k->count, end, r->state_size);
  terminal_box_init(&t->terminal_box, t->sim->problem, end);

  t->scaling = *scaling;
  al->penalty = penalty;
  zero_multipliers(al);

  // One long step in each interval shows roughly how far the guess is from feasible.
  t->allowed_error = INFINITY;
  set_up_grid(al, false);
  const double violation = lagrangian_measure(al).violation;
  t->allowed_error =
      violation < INFINITY ? greater(ERROR_SHARE * violation, FIRST_ERROR) : FIRST_ERROR;
  if (t->long_step_error > t->allowed_error) {
    set_up_grid(al, false);
  }
}

static void resample_multipliers(augmented_lagrangian *al, size_t old_count, size_t count) {
  const double ratio = (double)old_count / (double)count;
  double *old = al->inequality_values.values;

  // A defect's multiplier does not depend on the grid, so it is that of the nearest old interval.
  for (size_t i = 0; i < robot_of(al)->state_size; i++) {
    double *row = batch_row(al->defect_multipliers, i);
    copy_numbers(old, row, old_count);
    for (size_t at = 0; at < count; at++) {
      row[at] = old[(size_t)(((double)at + 0.5) * ratio)];
    }
  }

  // An inequality's is shared among the knots that replace the old one. The last knot keeps its
  // own, which are those of the terminal box.
  for (size_t i = 0; i < al->transcription.inequality_count; i++) {
    double *row = batch_row(al->inequality_multipliers, i);
    copy_numbers(old, row, old_count);
    for (size_t at = 0; at + 1 < count; at++) {
      const double nearest = clamp(((double)at + 1) * ratio - 0.5, 0, (double)old_count - 2);
      row[at] = old_count > 1 ? ratio * old[(size_t)nearest] : 0;
    }
    row[count - 1] = old[old_count - 1];
  }
}

// An interval's bend is found from a step at each of its ends, under its control.
static void resample_knots(augmented_lagrangian *al, size_t count, size_t whole_steps) {
  simulator *sim = al->transcription.sim;
  const metric *m = &sim->robot->metric;
  const knots *k = &al->current.knots;
  const batch ends = al->current.ends, bends = al->trial.defects, beyond = al->trial.ends;
  simulator_advance(sim, k->states, k->controls, bends, k->count);
  simulator_advance(sim, ends, k->controls, beyond, k->count);
  for (size_t i = 0; i < m->size; i++) {
    double *row = batch_row(bends, i);
    for (size_t at = 0; at < k->count; at++) {
      const double growth =
          component_change(m, i, batch_row(ends, i)[at], batch_row(beyond, i)[at]) -
          component_change(m, i, batch_row(k->states, i)[at], row[at]);
      row[at] = isfinite(growth) ? growth * k->steps / (double)k->count : 0;
    }
  }
  knots_resample(&al->trial.knots, sim->robot, k, bends, count, whole_steps);
  lagrangian_accept_trial(al);
}

void lagrangian_regrid(augmented_lagrangian *al, size_t count) {
  al->transcription.allowed_error = greater(al->transcription.allowed_error, LEAST_ERROR);
  resample_multipliers(al, al->current.knots.count, count);
  resample_knots(al, count, 0);
  set_up_grid(al, false);
}

void lagrangian_fix_duration(augmented_lagrangian *al, size_t count, size_t steps,
                             double allowed_error) {
  al->transcription.allowed_error = allowed_error;
  resample_knots(al, count, steps);
  zero_multipliers(al);
  set_up_grid(al, true);
}

void lagrangian_refit(augmented_lagrangian *al, double violation) {
  transcription *t = &al->transcription;
  t->allowed_error = greater(ERROR_SHARE * violation, LEAST_ERROR);
  transcription_fit(t, &al->current.knots, false);
  transcription_evaluate(t, &al->current);
}

// ---- Values and updates -------------------------------------------------------------------------

static penalty_sums sum_defects(const augmented_lagrangian *al, const shooting_iterate *it) {
  const constraint_rows rows = {it->defects, al->defect_multipliers, robot_of(al)->state_size,
                                true};
  return KERNEL(sum_penalties, al->transcription.sim->isa, &rows, it->knots.count, al->penalty);
}

static penalty_sums sum_inequalities(augmented_lagrangian *al, const shooting_iterate *it) {
  const transcription *t = &al->transcription;
  transcription_inequalities(t, it, al->inequality_values);
  const constraint_rows rows = {al->inequality_values, al->inequality_multipliers,
                                t->inequality_count, false};
  return KERNEL(sum_penalties, t->sim->isa, &rows, it->knots.count, al->penalty);
}

double lagrangian_merit(augmented_lagrangian *al, const shooting_iterate *it) {
  const transcription *t = &al->transcription;
  const size_t count = it->knots.count;
  const double squares =
      sum_defects(al, it).shifted_squares + sum_inequalities(al, it).shifted_squares;
  const double objective =
      t->time_is_fixed || it->cost == 0 ? 0 : (double)count * portable_log(it->cost);
  return objective + leeway_penalty(t, it) + al->penalty * squares / 2;
}

lagrangian_progress lagrangian_measure(augmented_lagrangian *al) {
  const shooting_iterate *it = &al->current;
  const size_t count = it->knots.count;
  const penalty_sums d = sum_defects(al, it), g = sum_inequalities(al, it);
  const double squares = d.squares + g.squares, multiplier_squares = d.multiplier_squares;

  // L - N log J.
  const double constraint_terms = d.products + g.products + al->penalty * squares / 2;
  return (lagrangian_progress){.violation = sqrt(squares / (double)count),
                               .predicted_cost =
                                   it->cost * portable_exp(constraint_terms / (double)count),
                               .multiplier_size = sqrt(multiplier_squares / (double)count)};
}

// The last knot's multipliers, as they will be after an update, say which sides of the terminal box
// are worth moving out. `inequality_values` must be those of the current iterate.
static void find_terminal_multipliers(const augmented_lagrangian *al, double *multipliers) {
  const transcription *t = &al->transcription;
  const batch mu = batch_from(al->inequality_multipliers, al->current.knots.count - 1);
  const batch g = batch_from(al->inequality_values, al->current.knots.count - 1);
  for (size_t i = 0; i < robot_of(al)->state_size; i++) {
    const double lower = *batch_row(mu, 2 * i) + al->penalty * *batch_row(g, 2 * i);
    const double upper = *batch_row(mu, 2 * i + 1) + al->penalty * *batch_row(g, 2 * i + 1);
    multipliers[i] = (greater(0, lower) + greater(0, upper)) / t->units[i];
  }
}

double lagrangian_unused_goal(augmented_lagrangian *al) {
  const transcription *t = &al->transcription;
  transcription_inequalities(t, &al->current, al->inequality_values);
  double multipliers[MABRRT_MAX_DIMENSIONS];
  find_terminal_multipliers(al, multipliers);
  return terminal_box_unused_saving(&t->terminal_box, t->sim->problem, multipliers) /
         (double)al->current.knots.count;
}

void lagrangian_update_multipliers(augmented_lagrangian *al) {
  transcription *t = &al->transcription;
  shooting_iterate *it = &al->current;
  const size_t count = it->knots.count, n = robot_of(al)->state_size;
  transcription_inequalities(t, it, al->inequality_values);
  double terminal_multipliers[MABRRT_MAX_DIMENSIONS];
  find_terminal_multipliers(al, terminal_multipliers);

  // lambda and mu.
  for (size_t i = 0; i < n; i++) {
    for (size_t at = 0; at < count; at++) {
      batch_row(al->defect_multipliers, i)[at] += al->penalty * batch_row(it->defects, i)[at];
    }
  }
  const batch mu = al->inequality_multipliers;
  for (size_t i = 0; i < t->inequality_count; i++) {
    double *row = batch_row(mu, i);
    for (size_t at = 0; at < count; at++) {
      row[at] = greater(0, row[at] + al->penalty * batch_row(al->inequality_values, i)[at]);
    }
  }
  terminal_box_reshape(&t->terminal_box, t->sim->problem, terminal_multipliers);
}
