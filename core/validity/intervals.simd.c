// The deviation of a curved motion from its chord.
//
// Let e(t), 0 <= t <= 1, be one component of the motion minus its chord, so e(0) = e(1) = 0. The
// error formula of linear interpolation gives, with s = 2t - 1,
//
//   |e(t)| <= max|e''| t (1 - t) / 2 = max|e''| (1 - s^2) / 8.
//
// The dynamics are a black box, so e'' is taken from the cubic that has the motion's slopes at both
// ends. With a = e'(0) and b = -e'(1), that cubic's second derivative is linear, from
//
//   e''(0) = -2 (2a - b)   to   e''(1) = -2 (2b - a),
//
// and so deviation = max(|2a - b|, |2b - a|) / 4. This is a true bound for a cubic. For any other
// motion it is an estimate, which improves as the interval shrinks, and SAFETY widens it.
#include "validity/intervals.h"

#include "simd/angles.h"
#include "simd/lanes.h"
#include "validity/faults.h"

// The share of an interval over which a slope is measured, by a finite difference. A longer span
// blurs the slope, and a shorter one magnifies rounding.
static const double SLOPE_SPAN = 1.0 / 256;

// The most that an angle may turn in an interval, in radians. An arc this short is nearly a cubic;
// over whole turns, the slopes at the ends say nothing of the way between.
static const double MAX_TURN = 0.5;

// A factor on the deviation, for what a cubic leaves out. More costs bisections near obstacles.
static const double SAFETY = 1.25;

// A step of RK4 is coarse if its chord differs from the mean of the derivatives at its ends by this
// share of the greater one. For an oscillation, that is a step of about an eighth of the period.
static const double COARSE_SHARE = 0.05;

// The steps that intervals are taken from.
typedef struct {
  const robot *robot;
  batch from;
  lanes control[MABRRT_MAX_DIMENSIONS];
} held_control;

static void hold(held_control *held, const validity_rules *rules, batch from) {
  held->robot = rules->robot;
  held->from = from;
  for (size_t i = 0; i < rules->robot->control_size; i++) {
    held->control[i] = rules->controls_follow_states ? lanes_row(from, rules->robot->state_size + i)
                                                     : lanes_of(rules->control[i]);
  }
  work_meter_spend(rules->meter, rules->robot->step_work * 2 * LANES);
}

static void find_states(const held_control *held, lanes share, lanes *states) {
  const robot *r = held->robot;
  double seconds[LANES];
  lanes_store(seconds, share * r->step);
  r->system[LANES_ISA]->flow(r, held->from, batch_of_lanes(held->control), seconds,
                             batch_of_lanes(states));
}

LANES_INLINE void set_chords(const robot *r, batch first, batch last, motion_interval *out) {
  for (size_t i = 0; i < r->state_size; i++) {
    out->half_chord[i] = 0.5 * state_change(r, i, lanes_row(first, i), lanes_row(last, i));
    out->middle[i] = lanes_row(first, i) + out->half_chord[i];
    out->deviation[i] = lanes_of(0);
  }
  out->has_bound = lanes_first(LANES);
}

// A motion's slopes at both ends of intervals, for the whole of an interval.
typedef struct {
  lanes first[MABRRT_MAX_DIMENSIONS], last[MABRRT_MAX_DIMENSIONS];
} end_slopes;

static void measure_slopes(const held_control *held, batch first, batch last, lanes begin,
                           lanes end, end_slopes *out) {
  const robot *r = held->robot;
  const lanes span = SLOPE_SPAN * (end - begin);
  find_states(held, begin + span, out->first);
  find_states(held, end - span, out->last);
  for (size_t i = 0; i < r->state_size; i++) {
    out->first[i] = state_change(r, i, lanes_row(first, i), out->first[i]) * (1 / SLOPE_SPAN);
    out->last[i] = state_change(r, i, out->last[i], lanes_row(last, i)) * (1 / SLOPE_SPAN);
  }
}

// For whole steps. A model's own derivatives take a quarter of the work of following it by RK4.
static void derive_slopes(const held_control *held, batch first, batch last, end_slopes *out) {
  const robot *r = held->robot;
  const batch control = batch_of_lanes(held->control);
  r->system[LANES_ISA]->derive(r, first, control, batch_of_lanes(out->first));
  r->system[LANES_ISA]->derive(r, last, control, batch_of_lanes(out->last));
  for (size_t i = 0; i < r->state_size; i++) {
    out->first[i] *= r->step;
    out->last[i] *= r->step;
  }
}

// The curve of a coarse step of RK4 strays from the model's own motion, so the derivative at its
// end is not its slope. Such steps have their slopes measured after all.
static void measure_coarse_slopes(const held_control *held, batch first, batch last,
                                  const motion_interval *steps, end_slopes *slopes) {
  const size_t size = held->robot->state_size;
  lane_mask is_coarse = lanes_first(0);
  for (size_t i = 0; i < size; i++) {
    const lanes mean = 0.5 * (slopes->first[i] + slopes->last[i]);
    const lanes steepest = lanes_max(lanes_abs(slopes->first[i]), lanes_abs(slopes->last[i]));
    is_coarse |= lanes_abs(2 * steps->half_chord[i] - mean) > COARSE_SHARE * steepest;
  }
  if (!lanes_any(is_coarse)) {
    return;
  }
  end_slopes measured;
  measure_slopes(held, first, last, lanes_of(0), lanes_of(1), &measured);
  for (size_t i = 0; i < size; i++) {
    slopes->first[i] = lanes_select(is_coarse, measured.first[i], slopes->first[i]);
    slopes->last[i] = lanes_select(is_coarse, measured.last[i], slopes->last[i]);
  }
}

static void bound_deviations(const robot *r, const end_slopes *slopes, motion_interval *out) {
  for (size_t i = 0; i < r->state_size; i++) {
    const lanes first_slope = slopes->first[i], last_slope = slopes->last[i];
    const lanes a = first_slope - 2 * out->half_chord[i], b = 2 * out->half_chord[i] - last_slope;
    out->deviation[i] = SAFETY / 4 * lanes_max(lanes_abs(2 * a - b), lanes_abs(2 * b - a));
    out->has_bound &= lanes_abs(a) + lanes_abs(b) < FREE_BOUND;

    // An angle that neither moves the body nor has a limit may turn as far as it likes.
    if (r->metric.is_angle[i] &&
        (r->lipschitz[i] > 0 || r->constraints || robot_is_bounded(r, i))) {
      out->has_bound &= lanes_max(lanes_abs(first_slope), lanes_abs(last_slope)) <= MAX_TURN;
    }
  }
}

void LANES_NAME(intervals_of_steps)(const validity_rules *rules, batch from, batch to,
                                    motion_interval *out) {
  set_chords(rules->robot, from, to, out);
  if (validity_is_curved(rules)) {
    held_control held;
    hold(&held, rules, from);
    end_slopes slopes;
    if (rules->robot->system[LANES_ISA]->derive) {
      derive_slopes(&held, from, to, &slopes);
      if (rules->robot->step_kind == STEP_RUNGE_KUTTA) {
        measure_coarse_slopes(&held, from, to, out, &slopes);
      }
    } else {
      measure_slopes(&held, from, to, lanes_of(0), lanes_of(1), &slopes);
    }
    bound_deviations(rules->robot, &slopes, out);
  }
}

void LANES_NAME(intervals_within_step)(const validity_rules *rules, batch from, batch to,
                                       lanes begin, lanes end, motion_interval *out, lanes *ends) {
  const robot *r = rules->robot;
  const bool has_controls = rules->controls_follow_states && validity_is_curved(rules);
  lanes origin[2 * MABRRT_MAX_DIMENSIONS], starts[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < r->state_size + (has_controls ? r->control_size : 0); i++) {
    origin[i] = lanes_of(*batch_row(from, i));
  }
  if (validity_is_curved(rules)) {
    held_control held;
    hold(&held, rules, batch_of_lanes(origin));
    find_states(&held, begin, starts);
    find_states(&held, end, ends);
    set_chords(r, batch_of_lanes(starts), batch_of_lanes(ends), out);
    end_slopes slopes;
    measure_slopes(&held, batch_of_lanes(starts), batch_of_lanes(ends), begin, end, &slopes);
    bound_deviations(r, &slopes, out);
    return;
  }
  for (size_t i = 0; i < r->state_size; i++) {
    const lanes last = lanes_of(*batch_row(to, i)), change = state_change(r, i, origin[i], last);
    starts[i] = origin[i] + begin * change;
    ends[i] = origin[i] + end * change;
    ends[i] = lanes_select(end < 1, r->metric.is_angle[i] ? lanes_wrap(ends[i]) : ends[i], last);
  }
  set_chords(r, batch_of_lanes(starts), batch_of_lanes(ends), out);
}
