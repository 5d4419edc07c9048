#include "robots/rates.h"

#include "maths/random.h"
#include "robots/probes.h"
#include "support/numbers.h"
#include "support/order.h"

enum {
  // Random steps. The rates are only scales, so a rough quartile will do.
  MAX_SAMPLES = MOST_PROBES_AT_ONCE,

  SWEEPS = 8,  // of coordinate descent over the controls, which may be coupled
};

// The spacing of a parabola's three points, as a share of the control's range: small enough to be
// local, and large enough that rounding does not hide the curvature.
static const double SPACING = 1.0 / 64;

// A smaller second difference is rounding: the control does not affect the drift.
static const double MIN_CURVATURE = 1e-12;

// A component whose rate is below this share of its range was not seen to move. It gets the rate
// that crosses the range in CONTROLS_TO_CROSS of the longest controls, since planners divide by it.
static const double MIN_RELATIVE_RATE = 1e-9;
static const double CONTROLS_TO_CROSS = 6;

static void find_change(const robot *r, const double *state, const double *control,
                        double *change) {
  double next[MABRRT_MAX_DIMENSIONS];
  robot_advance(r, state, control, next);
  metric_difference(&r->metric, state, next, change);
}

// The upper quartile of the changes from random states, under controls at corners of their bounds.
static void sample_changes(robot *r, size_t samples) {
  ranked changes[MABRRT_MAX_DIMENSIONS][MAX_SAMPLES];
  rng random = rng_create(0, 0);
  probe probes[MAX_SAMPLES];
  for (probe *p = probes; p < probes + samples; p++) {
    double state[MABRRT_MAX_DIMENSIONS];
    robot_sample(r, &random, state);
    probe_begin(p, r, state);
    for (size_t i = 0; i < r->control_size; i++) {
      p->control[i] = rng_below(&random, 2) ? r->control_min[i] : r->control_max[i];
    }
  }
  probes_advance(probes, samples, r);
  for (uint32_t sample = 0; sample < samples; sample++) {
    double change[MABRRT_MAX_DIMENSIONS];
    metric_difference(&r->metric, probes[sample].state, probes[sample].next, change);
    for (size_t i = 0; i < r->state_size; i++) {
      changes[i][sample] = (ranked){fabs(change[i]) < FREE_BOUND ? fabs(change[i]) : 0, sample};
    }
  }
  for (size_t i = 0; i < r->state_size; i++) {
    order_split(changes[i], samples, samples * 3 / 4);
    r->rates[i] = greater(r->rates[i], changes[i][samples * 3 / 4].key);
  }
}

// The sum of (change[i] / rates[i])^2 over one step from `still`.
static double squared_drift(const robot *r, const double *still, const double *control) {
  double change[MABRRT_MAX_DIMENSIONS], sum = 0;
  find_change(r, still, control, change);
  for (size_t i = 0; i < r->state_size; i++) {
    sum += change[i] / r->rates[i] * (change[i] / r->rates[i]);
  }
  return sum;
}

// Moves one component of the control to the bottom of a parabola through three tries.
static void minimise_along(robot *r, const double *still, size_t i) {
  const double now = r->rest[i], spacing = (r->control_max[i] - r->control_min[i]) * SPACING;
  const double middle = clamp(now, r->control_min[i] + spacing, r->control_max[i] - spacing);
  double values[3];
  for (int side = 0; side < 3; side++) {
    r->rest[i] = middle + (side - 1) * spacing;
    values[side] = squared_drift(r, still, r->rest);
  }
  double curvature = values[0] - 2 * values[1] + values[2];
  double bottom = middle + spacing * (values[0] - values[2]) / (2 * curvature);
  r->rest[i] = curvature > MIN_CURVATURE && isfinite(bottom)
                   ? clamp(bottom, r->control_min[i], r->control_max[i])
                   : now;
}

void rates_improve_rest(robot *r, const double *still, size_t tries) {
  for (size_t n = 0; n < min_size(SWEEPS * r->control_size, tries / 3); n++) {
    minimise_along(r, still, n % r->control_size);
  }
}

void rates_find(robot *r, const double *still, size_t tries) {
  sample_changes(r, min_size(tries, MAX_SAMPLES));
  for (size_t i = 0; i < r->state_size; i++) {
    double range = r->sample_max[i] - r->sample_min[i];
    if (!(r->rates[i] > MIN_RELATIVE_RATE * range)) {
      r->rates[i] = (range > 0 ? range : 1) / (CONTROLS_TO_CROSS * (double)r->max_steps);
    }
  }

  // Minimise the drift by coordinate descent, from the middle of the controls' bounds.
  for (size_t i = 0; i < r->control_size; i++) {
    r->rest[i] = (r->control_min[i] + r->control_max[i]) / 2;
  }
  rates_improve_rest(r, still, tries);
}
