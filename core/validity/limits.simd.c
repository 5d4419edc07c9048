// Proving that intervals of a motion keep the state's bounds and the constraints.
//
// A component stays within  max over s of (|s half_chord| + deviation (1 - s^2))  of the chord's
// middle, which is compared with its bounds. A constraint g(x) <= 0 is a formula, and is bounded
// over the whole interval by affine arithmetic (simd/affine.h).
#include "formulas/program.h"
#include "simd/angles.h"
#include "simd/lanes.h"
#include "validity/faults.h"
#include "validity/interval_tests.h"
#include "validity/orientation_limits.h"

// The share of a component's size and rate that is put down to rounding in its deviation. Without
// it, a motion that runs along a bound could never be proven.
static const double ROUNDING = 1e-11;

// A model that diverges somewhere in its range may have a rate so vast that it would excuse
// anything.
static double rounding_scale(const robot *r, size_t i) {
  const double range = r->sample_max[i] - r->sample_min[i];
  return range > 0 ? lesser(r->rates[i], range) : r->rates[i];
}

// The greatest of s x half + deviation x (1 - s^2), for s from -1 to 1.
LANES_INLINE lanes farthest_from_middle(lanes half, lanes deviation) {
  const lane_mask turns_back = 2 * deviation > lanes_abs(half);
  const lanes peak =
      deviation + half * half / (4 * lanes_select(turns_back, deviation, lanes_of(1)));
  return lanes_select(turns_back, peak, lanes_abs(half));
}

lane_mask LANES_NAME(may_break_limits)(const validity_rules *rules, const motion_interval *interval,
                                       lane_mask live, lanes *causes) {
  const robot *r = rules->robot;
  lane_mask kept = live;
  for (size_t i = 0; i < r->state_size; i++) {
    if (robot_is_bounded(r, i)) {
      const lanes reach = farthest_from_middle(interval->half_chord[i], interval->deviation[i]) -
                          rules->bounds_tolerance -
                          ROUNDING * (lanes_abs(interval->middle[i]) + rounding_scale(r, i));
      const lane_mask inside = (interval->middle[i] - reach >= r->state_min[i]) &
                               (interval->middle[i] + reach <= r->state_max[i]);
      reject_lanes(&kept, lanes_not(inside & interval->has_bound), i, causes);
    }
  }
  if (r->constraints) {
    // An angle jumps where it wraps, and a formula may tell. So there it could be anything.
    lanes slopes[MABRRT_MAX_DIMENSIONS], errors[MABRRT_MAX_DIMENSIONS];
    lanes centres[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < r->state_size; i++) {
      centres[i] = interval->middle[i];
      slopes[i] = interval->half_chord[i];
      errors[i] = interval->deviation[i];
      if (r->metric.is_angle[i]) {
        centres[i] = lanes_wrap(centres[i]);
        const lane_mask wraps =
            lanes_abs(centres[i]) + farthest_from_middle(slopes[i], errors[i]) > M_PI;
        errors[i] = lanes_select(wraps, lanes_of(2 * M_PI), errors[i]);
      }
    }
    lanes low[MABRRT_MAX_CONSTRAINTS], high[MABRRT_MAX_CONSTRAINTS];
    const affine_states states = {batch_of_lanes(centres), batch_of_lanes(slopes),
                                  batch_of_lanes(errors)};
    KERNEL(enclose, LANES_ISA, r->constraints, &states, r->constraint_count, batch_of_lanes(low),
           batch_of_lanes(high));
    work_meter_spend(rules->meter, r->constraints->work * 4 * LANES);
    for (size_t i = 0; i < r->constraint_count; i++) {
      reject_lanes(&kept, lanes_not((high[i] <= rules->bounds_tolerance) & interval->has_bound),
                   r->state_size + i, causes);
    }
  }
  if (robot_keeps_orientations(r)) {
    kept &= lanes_not(LANES_NAME(may_turn_too_far)(rules, interval, kept, causes));
  }
  return live & lanes_not(kept);
}
