#include "search/shooting/attempt.h"

#include "support/numbers.h"

void attempt_reserve(attempt *a, arena *memory, simulator *sim, size_t max_knots) {
  *a = (attempt){.usual_price = 1};
  descent_reserve(&a->descent, memory, sim, max_knots);
}

static void enter(attempt *a, attempt_phase phase) {
  a->closures += a->phase == PHASE_ROUGH && phase > PHASE_ROUGH;
  a->phase = phase;
  a->rounds = a->iterations = 0;
  a->violation = INFINITY;
}

void attempt_begin(attempt *a, double stiffness, bool is_patient) {
  a->is_patient = is_patient;
  descent_begin(&a->descent, stiffness * a->usual_price);
  a->setbacks = a->stalls = 0;
  a->outlook = INFINITY;
  enter(a, PHASE_ROUGH);
}

static bool is_timed(const attempt *a) {
  return a->descent.transcript.sim->problem->cost.type == &cost_duration;
}

// ---- The exact phase ----------------------------------------------------------------------------

static void fix_duration(attempt *a, double steps, double bound) {
  descent *d = &a->descent;
  steps = ceil(steps);
  if ((is_timed(a) && steps >= bound) || !(steps <= MABRRT_MAX_TRAJECTORY_STEPS)) {
    enter(a, PHASE_OVER);
    return;
  }
  enter(a, PHASE_EXACT);
  // Whole steps must fill the intervals evenly, or very nearly.
  const size_t substeps = ((size_t)steps + d->max_count - 1) / d->max_count;
  descent_regrid(d,
                 (size_t)steps / substeps + ((size_t)steps < d->max_count * substeps - substeps &&
                                             (size_t)steps % substeps > 0),
                 (size_t)steps);
  d->stiffness = 1e4;
  d->damping = 3;
  d->expected_gain = INFINITY;
}

// Drives the robot along the knots, correcting its errors as the last program would. Returns the
// interval in which it met a fault, or the number of intervals.
static size_t drive(attempt *a, course *out) {
  const transcript *t = &a->descent.transcript;
  const knots *k = &a->descent.now.knots;
  const robot *r = t->sim->robot;
  course_begin(out, t->sim->problem->start);
  for (size_t at = 0; at < k->count && !out->arrives; at++) {
    double error[MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS];
    batch_get(k->states, at, error, r->state_size);
    metric_difference(&r->metric, error, course_end(out), error);
    for (size_t i = 0; i < r->state_size; i++) {
      error[i] /= t->units[i];
    }
    staged_program_feedback(&a->descent.program, at, error, control);
    for (size_t i = 0; i < r->control_size; i++) {
      control[i] = clamp(batch_row(k->controls, i)[at] + control[i] * control_unit(r, i),
                         r->control_min[i], r->control_max[i]);
    }
    if (!course_drive(out, t->sim, control, t->substeps + (at < t->longer))) {
      return at;
    }
  }
  return k->count;
}

// The knots keep their limits, but the motion between two of them does not.
static void widen_margins(attempt *a, size_t interval) {
  transcript *t = &a->descent.transcript;
  const size_t last = min_size(interval + 3, a->descent.now.knots.count - 1);
  for (size_t at = interval - min_size(interval, 3); at < last; at++) {
    t->margins[at] = 2 * t->margins[at] + 0.02 / t->berth;
  }
  a->descent.expected_gain = INFINITY;
  a->violation = INFINITY;
}

static bool finish(attempt *a, double bound, course *out) {
  descent *d = &a->descent;
  const double violation = descent_standing(d).violation;
  if (violation < 1e-3) {
    const size_t reached = drive(a, out);
    if (out->arrives) {
      enter(a, PHASE_OVER);
      return true;
    }
    if (reached < d->now.knots.count && violation < 1e-5 && a->setbacks++ < 12) {
      widen_margins(a, reached);
      a->iterations = 0;
      return false;
    }
  }
  // Where it stalls, more time may help.
  a->rounds = violation > 0.8 * a->violation ? a->rounds + 1 : 0;
  a->violation = violation;
  if (a->rounds >= 3 || a->iterations > 30) {
    a->setbacks += violation > 0.005 ? 8 : 3;
    const double longer = d->now.knots.steps * (1 + 0.0005 * a->setbacks * a->setbacks);
    a->surprises += a->setbacks >= 16;
    fix_duration(a, a->setbacks < 16 ? longer : INFINITY, bound);
  }
  return false;
}

// ---- The phases with a free duration ------------------------------------------------------------

static void end_round(attempt *a, double bound, bool settled) {
  descent *d = &a->descent;
  const standing now = descent_standing(d);
  const double steps = d->now.knots.steps;
  const double fall = a->outlook / now.outlook - 1;
  const bool stalled = now.violation > 0.5 * a->violation;
  a->violation = now.violation;
  a->outlook = now.outlook;
  a->iterations = 0;
  a->rounds++;

  a->stalls = stalled && now.violation > 0.001 ? a->stalls + 1 : 0;

  a->surprises += a->phase == PHASE_FINE && a->rounds == 1 && now.outlook > 1.1 * d->now.cost;
  const double aim = is_timed(a) ? bound - 1 : bound + d->transcript.base_cost;
  const double leeway =
      (a->phase == PHASE_ROUGH ? 0.02 : 0) + (settled ? 0 : 0.03) + 3 * clamp(fall, 0, 1);
  const double hope = d->now.cost + 0.5 * lesser(now.outlook - d->now.cost, d->now.cost);
  if (lesser(now.outlook, hope) > aim * (1 + leeway) || a->rounds > 16 || a->stalls > 4 ||
      now.outlook > 5 * d->now.cost) {
    enter(a, PHASE_OVER);
    return;
  }
  const bool is_closing = now.outlook < 1.1 * d->now.cost;
  if (bound == INFINITY && !d->transcript.is_careful && is_closing && now.violation < 0.02) {
    a->usual_price = greater(now.price, 1);
    fix_duration(a, steps * (1 + 0.1), bound);
    return;
  }
  if (a->phase == PHASE_FINE && now.violation < 0.002 && fabs(fall) < 0.005) {
    fix_duration(
        a, is_timed(a) ? lesser(now.outlook, greater(aim, now.outlook * 0.998)) : steps - 0.75,
        bound);
    return;
  }
  descent_update_prices(d);
  d->stiffness *= a->stalls > 0                                         ? 2.5
                  : !settled && now.outlook < (1 + 0.003) * d->now.cost ? 0.4
                                                                        : 1;
  if (a->phase == PHASE_ROUGH && is_closing && now.violation < 0.015 && fabs(fall) < 0.01) {
    a->usual_price = sqrt(a->usual_price * greater(now.price, 1));
    if (!a->is_patient && now.outlook > (1 - 0.005) * aim &&
        a->spent[PHASE_FINE] > 0.3 * a->spent[PHASE_ROUGH]) {
      enter(a, PHASE_OVER);
      return;
    }
    enter(a, PHASE_FINE);
    descent_regrid(d, (size_t)clamp(ceil(steps), 2, (double)d->max_count), 0);
  }
}

bool attempt_advance(attempt *a, double bound, course *out) {
  const double before = a->descent.transcript.sim->work;
  const double gain = descent_step(&a->descent);
  a->spent[a->phase] += a->descent.transcript.sim->work - before;
  a->iterations++;
  if (isnan(gain)) {
    enter(a, PHASE_OVER);
    return false;
  }
  if (a->phase == PHASE_EXACT) {
    return finish(a, bound, out);
  }
  const double violation = descent_standing(&a->descent).violation;
  const double penalty = a->descent.stiffness * violation * violation;
  const bool settled = gain < 3e-4 + 0.02 * penalty;
  if (settled || a->iterations >= 10) {
    end_round(a, bound, settled);
  }
  return false;
}
