// Let T be the rotation from a constraint's target to its frame. Each limit t becomes f(T) <= 0:
//
//   whole angle     |T - I| / sqrt 2 - 2 sin(t / 2)    with the Frobenius norm
//   Euler angle a   +-T[1][2] cos t - T[2][2] sin t    both signs, or from pi / 2 on either
//   Euler angle b   |T[0][2]| - sin t
//   Euler angle c   +-T[0][1] cos t - T[0][0] sin t    as for a
//
// Every such f is convex in T, and changes by at most the angle that the frame turns. In an
// interval (intervals.h) let H and D be the sums of the joints' half chords and deviations, each
// times its turn rate. Along the chord T has a second derivative of at most H^2, since each mixed
// partial derivative is a product of rotations and unit skew matrices. So throughout the interval
//
//   f <= the greater of its values at the ends + H^2 / 2 + D.
//
// Bisection quarters that excess, so even a motion that grazes a limit is soon proven.
#include "validity/orientation_limits.h"
#include "robots/manipulator/frames.h"
#include "validity/interval_tests.h"

// The functions f of one constraint. Those of an angle that it leaves free are FREE.
enum {
  A_UP,
  A_DOWN,
  B_OR_WHOLE,
  C_UP,
  C_DOWN,
  LIMITS,
};
static const double FREE = -INFINITY;

typedef struct {
  lanes of[MABRRT_MAX_TARGETS][LIMITS];
} limit_values;

static lanes measure_whole_angle(const orientation_region *region, const frame3 *f) {
  const frame3 target = frame_of(&region->target);
  const vector3 x = vector_minus(f->x, target.x), y = vector_minus(f->y, target.y),
                z = vector_minus(f->z, target.z);
  return lanes_sqrt((vector_dot(x, x) + vector_dot(y, y) + vector_dot(z, z)) / 2) -
         sqrt(region->axes_limit / 2);
}

static void measure_wedge(const orientation_constraint *c, size_t axis, lanes across, lanes along,
                          lanes *out) {
  if (!isinf(c->region.axis_tolerances[axis])) {
    out[0] = across * c->cosines[axis] - along * c->sines[axis];
    out[1] = -across * c->cosines[axis] - along * c->sines[axis];
  }
}

static void measure_euler_angles(const orientation_constraint *c, const frame3 *f, lanes *out) {
  const frame3 target = frame_of(&c->region.target);
  measure_wedge(c, 0, vector_dot(target.y, f->z), vector_dot(target.z, f->z), out + A_UP);
  measure_wedge(c, 2, vector_dot(target.x, f->y), vector_dot(target.x, f->x), out + C_UP);
  if (c->cosines[1] > 0) {
    out[B_OR_WHOLE] = lanes_abs(vector_dot(target.x, f->z)) - c->sines[1];
  }
}

static void measure(const manipulator_model *manipulator, batch states, limit_values *values) {
  frame3 bodies[MAX_RIGID_BODIES];
  LANES_NAME(place_bodies)(&manipulator->chain, states, bodies);
  for (size_t i = 0; i < manipulator->orientation_constraints.count; i++) {
    const orientation_constraint *c = &manipulator->orientation_constraints.items[i];
    const frame3 frame = frame_compose(&bodies[c->frame.body], &c->frame.offset);
    for (size_t limit = 0; limit < LIMITS; limit++) {
      values->of[i][limit] = lanes_of(FREE);
    }
    if (c->region.limits_each_axis) {
      measure_euler_angles(c, &frame, values->of[i]);
    } else {
      values->of[i][B_OR_WHOLE] = measure_whole_angle(&c->region, &frame);
    }
  }
}

// A wedge that is wider than a half plane is the union of two.
static lanes excess_of_wedge(const lanes *sides, double cosine) {
  return cosine < 0 ? lanes_min(sides[0], sides[1]) : lanes_max(sides[0], sides[1]);
}

static lanes excess_of(const orientation_constraint *c, const lanes *values) {
  return lanes_max(values[B_OR_WHOLE], lanes_max(excess_of_wedge(values + A_UP, c->cosines[0]),
                                                 excess_of_wedge(values + C_UP, c->cosines[2])));
}

static lane_mask judge(const validity_rules *rules, const limit_values *values, lanes unknown,
                       lane_mask live, lanes *causes) {
  const orientation_constraints *list = &rules->robot->manipulator->orientation_constraints;
  work_meter_spend(rules->meter, 16 * rules->robot->state_size);
  lane_mask kept = live;
  for (size_t i = 0; i < list->count; i++) {
    const lanes excess = excess_of(&list->items[i], values->of[i]) + unknown;
    reject_lanes(&kept, lanes_not(excess <= rules->bounds_tolerance), FIRST_ORIENTATION_CAUSE + i,
                 causes);
  }
  return live & lanes_not(kept);
}

lane_mask LANES_NAME(states_turn_too_far)(const validity_rules *rules, batch states, lane_mask live,
                                          lanes *causes) {
  limit_values values;
  measure(rules->robot->manipulator, states, &values);
  return judge(rules, &values, lanes_of(0), live, causes);
}

lane_mask LANES_NAME(may_turn_too_far)(const validity_rules *rules, const motion_interval *interval,
                                       lane_mask live, lanes *causes) {
  const manipulator_model *manipulator = rules->robot->manipulator;
  const orientation_constraints *list = &manipulator->orientation_constraints;
  lanes first[MABRRT_MAX_DIMENSIONS], last[MABRRT_MAX_DIMENSIONS];
  lanes turn = lanes_of(0), deviation = lanes_of(0);
  for (size_t j = 0; j < manipulator->chain.joint_count; j++) {
    first[j] = interval->middle[j] - interval->half_chord[j];
    last[j] = interval->middle[j] + interval->half_chord[j];
    turn += list->turn_rates[j] * lanes_abs(interval->half_chord[j]);
    deviation += list->turn_rates[j] * interval->deviation[j];
  }
  limit_values greatest, at_last;
  measure(manipulator, batch_of_lanes(first), &greatest);
  measure(manipulator, batch_of_lanes(last), &at_last);
  for (size_t i = 0; i < list->count; i++) {
    for (size_t limit = 0; limit < LIMITS; limit++) {
      greatest.of[i][limit] = lanes_max(greatest.of[i][limit], at_last.of[i][limit]);
    }
  }
  const lanes unknown =
      lanes_select(interval->has_bound, turn * turn / 2 + deviation, lanes_of(NAN));
  return judge(rules, &greatest, unknown, live, causes);
}

void LANES_NAME(orientation_excess)(const manipulator_model *manipulator, batch states,
                                    size_t count, double *out) {
  const orientation_constraints *list = &manipulator->orientation_constraints;
  for (size_t at = 0; at < count; at += LANES) {
    limit_values values;
    measure(manipulator, batch_from(states, at), &values);
    lanes most = lanes_of(FREE);
    for (size_t i = 0; i < list->count; i++) {
      most = lanes_max(most, excess_of(&list->items[i], values.of[i]));
    }
    lanes_store(out + at, most);
  }
}
