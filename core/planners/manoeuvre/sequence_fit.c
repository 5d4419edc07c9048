#include "planners/manoeuvre/sequence_fit.h"

#include <string.h>

// The values in this file were found by trial.

enum {
  STAGES = 3,            // with a weight on the duration, before the last that has none
  STAGE_ITERATIONS = 8,  // at most
  CORRECTIONS = 5,       // of the strides' error, in an exact fit
};

static const double WEIGHT_FALL = 0.25;  // from one stage to the next

// The damping at first, and the factors on it after a step that is taken and one that is refused.
static const double FIRST_DAMPING = 0.1, EXACT_DAMPING = 1e-3, DAMPING_FALL = 0.3, DAMPING_RISE = 6;

// A stage ends when a step gains less than so many steps of duration, or a share of the squared
// miss.
static const double SETTLED_STEPS = 0.03, SETTLED_SHARE = 1e-3;

// After a stage the miss is about its weight. Beyond this multiple the fit is stuck.
static const double STUCK_WEIGHTS = 6;

// The miss, in steps, that a rough fit and an exact one may leave.
static const double ROUGH_MISS = 0.05, EXACT_MISS = 2e-4;

// As shares of the length of a turn: the distance within which an obstacle is heeded, and the range
// of the margin that is kept from it. That has to cover the motion between samples, but fit the
// room.
static const double CONTACT_TURNS = 0.06, MARGIN_TURNS[] = {3e-4, 4e-3};

// The miss that obstacles may leave, in steps.
static const double CONTACT_MISS = 0.5;

// The steps that rounding may add, in the order in which they are tried. A switch within a step
// wastes a part of it.
static const double EXTRA_STEPS[] = {0, 1, 2, 4};

// Units of work for a QP, and for each multiplication in it.
static const double QP_WORK = 300, PRODUCT_WORK = 1.5;

// ---- Steps --------------------------------------------------------------------------------------

// A change of a control is damped the more the longer its hold, which puts it in steps too. The
// duration of a pinned hold, which may be very long, is damped the less.
static hold_sequence take_step(const sequence_shooting *s, const hold_sequence *q, const shot *now,
                               double weight, double damping) {
  const robot *r = s->sim->robot;
  qp_variable variables[QP_VARIABLES];
  size_t size = 0;
  for (const hold *h = q->holds; h < q->holds + q->count; h++) {
    for (size_t i = 0; i < r->control_size; i++) {
      const double range = r->control_max[i] - r->control_min[i];
      const double low = range > 0 ? (r->control_min[i] - h->control[i]) / range : 0;
      const bool is_fixed = h->is_pinned && s->time_is_free;
      variables[size++] = (qp_variable){is_fixed ? 0 : low, is_fixed ? 0 : low + 1, 0,
                                        damping * (1 + h->steps * h->steps)};
    }
    if (s->time_is_free) {
      const double turns = h->is_pinned ? h->steps / s->scales->turn_steps : 0;
      variables[size++] = (qp_variable){-h->steps, INFINITY, weight, damping / (1 + turns * turns)};
    }
  }
  double d[QP_VARIABLES];
  const size_t products = range_qp_solve(&now->rows, variables, size, d);
  simulator_charge(s->sim, QP_WORK + PRODUCT_WORK * (double)products);

  hold_sequence next = *q;
  const double *change = d;
  for (hold *h = next.holds; h < next.holds + next.count; h++) {
    for (size_t i = 0; i < r->control_size; i++) {
      const double low = r->control_min[i], high = r->control_max[i];
      h->control[i] = clamp(h->control[i] + *change++ * (high - low), low, high);
    }
    h->steps += s->time_is_free ? *change++ : 0;
  }
  return next;
}

// Takes steps at one weight, until they gain little or the miss is within `allowed`. `now` is the
// shot of `q`, before and after.
static void descend(sequence_shooting *s, hold_sequence *q, shot *now, double weight,
                    double allowed, double *damping) {
  for (int n = 0; n < STAGE_ITERATIONS && now->miss >= allowed && !simulator_stopped(s->sim); n++) {
    const hold_sequence next = take_step(s, q, now, weight, *damping);
    shot after;
    sequence_shoot(s, &next, &after);
    const double gain = (now->miss * now->miss - after.miss * after.miss) / 2 +
                        weight * (hold_sequence_steps(q) - hold_sequence_steps(&next));
    const bool is_settled =
        fabs(gain) <= SETTLED_STEPS * weight + SETTLED_SHARE * now->miss * now->miss;
    *damping *= gain >= 0 ? DAMPING_FALL : DAMPING_RISE;
    if (gain > 0) {
      *q = next;
      now->rows.count = after.rows.count;
      memcpy(now->rows.each, after.rows.each, after.rows.count * sizeof *after.rows.each);
      copy_numbers(now->end, after.end, s->sim->robot->state_size);
      now->miss = after.miss;
    }
    if (is_settled) {
      return;
    }
  }
}

void sequence_fit_aim(sequence_shooting *s, const double *from, const target_box *target) {
  copy_numbers(s->from, from, s->sim->robot->state_size);
  s->target = *target;
  s->avoids_obstacles = false;
}

void sequence_fit_avoid_obstacles(sequence_shooting *s, rng *random) {
  const robot *r = s->sim->robot;
  const double turn = s->scales->turn_steps * r->rates[r->position[0]];
  const double margin = turn * rng_log_uniform(random, MARGIN_TURNS[0], MARGIN_TURNS[1]);
  s->avoids_obstacles = contact_finder_prepare(&s->contacts, s->from, CONTACT_TURNS * turn, margin);
}

bool sequence_fit_roughly(sequence_shooting *s, hold_sequence *q, double weight,
                          double most_steps) {
  s->time_is_free = true;
  memset(s->correction, 0, sizeof s->correction);
  shot now;
  sequence_shoot(s, q, &now);
  // A guess that is far off takes short steps at first, or it would shrink to nothing.
  double damping = FIRST_DAMPING + (weight > 0 ? now.miss / s->scales->turn_steps : 0);
  for (int stage = 0; stage < STAGES && weight > 0; stage++) {
    descend(s, q, &now, weight, 0, &damping);
    const bool is_stuck =
        !(now.miss < STUCK_WEIGHTS * weight + (s->avoids_obstacles ? CONTACT_MISS : 0));
    if (stage > 0 && (is_stuck || hold_sequence_steps(q) > most_steps)) {
      return false;
    }
    weight *= WEIGHT_FALL;
  }
  descend(s, q, &now, 0, ROUGH_MISS, &damping);

  // The margin is only a wish: an end may be within it.
  if (s->avoids_obstacles && now.miss < CONTACT_MISS) {
    s->avoids_obstacles = false;
    sequence_shoot(s, q, &now);
    descend(s, q, &now, 0, ROUGH_MISS, &damping);
  }
  const double steps = hold_sequence_steps(q);
  return now.miss < ROUGH_MISS && steps > 0 && steps < most_steps;
}

// ---- Whole steps --------------------------------------------------------------------------------

static void simulate(sequence_shooting *s, const hold_sequence *q, double *end) {
  const robot *r = s->sim->robot;
  copy_numbers(end, s->from, r->state_size);
  for (size_t k = 0; k < q->count; k++) {
    for (size_t left = (size_t)q->holds[k].steps; left > 0 && !simulator_stopped(s->sim);) {
      const size_t steps = min_size(left, r->max_steps);
      simulator_hold(s->sim, end, q->holds[k].control, steps);
      batch_get(s->sim->path, steps, end, r->state_size);
      left -= steps;
    }
  }
}

// Fits the controls of whole steps. The fit still goes in strides, whose error is measured by
// simulating its result, and allowed for in the next.
static bool fit_controls(sequence_shooting *s, hold_sequence *q) {
  const robot *r = s->sim->robot;
  s->time_is_free = s->avoids_obstacles = false;
  memset(s->correction, 0, sizeof s->correction);
  double damping = EXACT_DAMPING;
  for (int n = 0; n < CORRECTIONS; n++) {
    shot now;
    sequence_shoot(s, q, &now);
    descend(s, q, &now, 0, n > 0 ? EXACT_MISS / 2 : ROUGH_MISS, &damping);
    if (!(now.miss < ROUGH_MISS)) {
      return false;
    }
    double end[MANOEUVRE_STATES];
    simulate(s, q, end);
    if (target_box_steps(&s->target, r, end) < EXACT_MISS) {
      return true;
    }
    metric_difference(&r->metric, now.end, end, s->correction);
  }
  return false;
}

// Writes `result` only if it succeeds.
static bool fit_rounded(sequence_shooting *s, const hold_sequence *q, hold_sequence *result) {
  hold_sequence whole = hold_sequence_round(q, s->sim->robot);
  const bool fits = fit_controls(s, &whole);
  *result = fits ? whole : *result;
  return fits;
}

bool sequence_fit_exactly(sequence_shooting *s, hold_sequence *q, double most_steps, rounding how) {
  most_steps = lesser(most_steps, MABRRT_MAX_TRAJECTORY_STEPS);
  if (how == ROUND_EACH_HOLD && s->scales->has_speeds) {
    *q = hold_sequence_slow_down(q, s->sim->robot, s->scales);
    return hold_sequence_steps(q) <= most_steps && fit_controls(s, q);
  }
  const double least = ceil(hold_sequence_steps(q));
  for (size_t n = 0; n < COUNT_OF(EXTRA_STEPS) && least + EXTRA_STEPS[n] <= most_steps; n++) {
    hold_sequence stretched = *q;
    hold_sequence_stretch(&stretched, least + EXTRA_STEPS[n]);
    hold_sequence aligned = stretched;
    if ((hold_sequence_align_reversals(&aligned, s->scales) && fit_rounded(s, &aligned, q)) ||
        fit_rounded(s, &stretched, q)) {
      return true;
    }
  }
  return false;
}
