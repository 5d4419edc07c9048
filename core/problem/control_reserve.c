#include "problem/control_reserve.h"

#include "robots/rates.h"

// In seconds, for a robot whose step is still to be chosen. Only the way that it moves matters.
static const double TRIAL_STEP = 1e-3;

// A resting control that is within this share of its range of zero is zero, but for rounding.
static const double ROUNDING = 1e-6;

static bool is_even(const robot *r, size_t j) {
  return r->control_min[j] == -r->control_max[j];
}

// Each component is as near to zero as it may be, and each quaternion is no turn.
static void find_neutral_state(const robot *r, double *state) {
  for (size_t i = 0; i < r->state_size; i++) {
    state[i] = clamp(0, r->state_min[i], r->state_max[i]);
  }
  for (size_t term = 0; term < r->metric.term_count; term++) {
    if (r->metric.is_rotation[term]) {
      state[r->metric.term_ends[term] - 1] = 1;
    }
  }
}

// Measures each component of the state by what the controls can do to it in a step. One that they
// cannot change gets an infinite rate, and so does not count.
static void measure_effects(robot *r, const double *state) {
  double base[MABRRT_MAX_DIMENSIONS], effects[MABRRT_MAX_DIMENSIONS] = {0};
  robot_advance(r, state, r->rest, base);
  for (size_t j = 0; j < r->control_size; j++) {
    double control[MABRRT_MAX_DIMENSIONS], next[MABRRT_MAX_DIMENSIONS];
    double change[MABRRT_MAX_DIMENSIONS];
    copy_numbers(control, r->rest, r->control_size);
    control[j] = r->control_max[j] > -r->control_min[j] ? r->control_max[j] : r->control_min[j];
    robot_advance(r, state, control, next);
    metric_difference(&r->metric, base, next, change);
    for (size_t i = 0; i < r->state_size; i++) {
      effects[i] = greater(fabs(change[i]), effects[i]);
    }
  }
  for (size_t i = 0; i < r->state_size; i++) {
    r->rates[i] = effects[i] > 0 ? effects[i] : INFINITY;
  }
}

// The values towards which the ranges shrink.
static void find_anchors(const robot *r, double *anchors) {
  bool all_even = true;
  for (size_t j = 0; j < r->control_size; j++) {
    anchors[j] = clamp(0, r->control_min[j], r->control_max[j]);
    all_even &= is_even(r, j);
  }
  if (all_even) {
    return;
  }
  robot trial = *r;
  double neutral[MABRRT_MAX_DIMENSIONS];
  trial.step = r->step != 0 ? r->step : TRIAL_STEP;
  copy_numbers(trial.rest, anchors, r->control_size);
  find_neutral_state(r, neutral);
  measure_effects(&trial, neutral);
  rates_improve_rest(&trial, neutral, SIZE_MAX);
  for (size_t j = 0; j < r->control_size; j++) {
    const double range = r->control_max[j] - r->control_min[j];
    if (!is_even(r, j) && fabs(trial.rest[j] - anchors[j]) > ROUNDING * range) {
      anchors[j] = trial.rest[j];
    }
  }
}

void control_reserve_apply(robot *r, double reserve) {
  if (reserve == 0) {
    return;
  }
  double anchors[MABRRT_MAX_DIMENSIONS];
  find_anchors(r, anchors);
  for (size_t j = 0; j < r->control_size; j++) {
    r->control_min[j] = anchors[j] + (1 - reserve) * (r->control_min[j] - anchors[j]);
    r->control_max[j] = anchors[j] + (1 - reserve) * (r->control_max[j] - anchors[j]);
  }
}
