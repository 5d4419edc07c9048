#include "problem/measured_start.h"

#include "maths/elementary.h"
#include "problem/describe.h"
#include "problem/escape.h"
#include "problem/joint_ranges.h"
#include "robots/manipulator/manipulator.h"
#include "support/error.h"

enum {
  PROJECTIONS = 32  // onto one constraint each; a few do unless two meet at a sharp angle
};

// Tolerances, as shares of a component's range: in general, for the position of a point, and for
// that of a manipulator's joint. A body's position goes by a share of its span instead.
static const double RANGE_SHARE = 0.05, POINT_SHARE = 0.02, JOINT_SHARE = 0.005;
static const double BODY_SHARE = 0.1;

// The least tolerance of a manipulator's joint, in radians or metres, or those a second.
static const double JOINT_NOISE = 1e-3;

// Any quaternion is scaled to a length of 1. One that was off by less than this was only rounded.
static const double ROUNDED_QUATERNION = 1e-4;

// In radians, and for each component of a quaternion half as much.
static const double ANGLE_TOLERANCE = 0.05;

// As shares of the tolerances: the step of a finite difference, and how far inside a constraint a
// projection aims, since it may be curved.
static const double DIFFERENCE = 1e-4, INSET = 1e-4;

// A start that would cross a bound on its position is moved back by this multiple of the least
// overshoot, so that more than one control keeps it inside.
static const double ROOM = 2;

// ---- Tolerances ---------------------------------------------------------------------------------

static double tolerance_of(const mabrrt_problem *p, size_t i) {
  const robot *r = &p->robot;
  const double range = r->sample_max[i] - r->sample_min[i];
  if (robot_is_joint_position(r, i)) {
    return greater(JOINT_SHARE * range, JOINT_NOISE);
  }
  if (robot_is_position(r, i)) {
    const double own = r->part_count > 0 ? BODY_SHARE * robot_span(r) : POINT_SHARE * range;
    return greater(own, p->world.margin);
  }
  if (metric_in_rotation(&r->metric, i)) {
    return ANGLE_TOLERANCE / 2;
  }
  // A range says little if it was only measured, or one of its ends is there to be far away.
  const bool has_range = r->state_min[i] > -FREE_BOUND && r->state_max[i] < FREE_BOUND;
  const double most = r->metric.is_angle[i] ? ANGLE_TOLERANCE
                      : has_range           ? r->rates[i] * (double)r->max_steps
                                            : greater(RANGE_SHARE * fabs(p->start[i]), r->rates[i]);
  return greater(lesser(RANGE_SHARE * range, most), r->manipulator ? JOINT_NOISE : 0);
}

// How far a state has one component from where it was measured, as a share of its tolerance.
static double share_moved(const mabrrt_problem *p, const double *measured, const double *state,
                          size_t i) {
  double change[MABRRT_MAX_DIMENSIONS];
  metric_difference(&p->robot.metric, measured, state, change);
  return change[i] == 0 ? 0 : fabs(change[i]) / tolerance_of(p, i);
}

static size_t most_moved(const mabrrt_problem *p, const double *measured, const double *state) {
  size_t most = 0;
  for (size_t i = 1; i < p->robot.state_size; i++) {
    most = share_moved(p, measured, state, i) > share_moved(p, measured, state, most) ? i : most;
  }
  return most;
}

static bool is_tolerated(const mabrrt_problem *p, const double *measured, const double *state) {
  return share_moved(p, measured, state, most_moved(p, measured, state)) <= 1;
}

// ---- Bounds -------------------------------------------------------------------------------------

static double nearest_within(double value, double min, double max, bool is_angle) {
  if (is_angle && (value < min || value > max)) {
    min = greater(min, -M_PI);
    max = lesser(max, M_PI);
    return fabs(wrap_angle(value - min)) < fabs(wrap_angle(value - max)) ? min : max;
  }
  return clamp(value, min, max);
}

void measured_start_clamp(mabrrt_problem *p) {
  const robot *r = &p->robot;
  for (size_t i = 0; i < r->state_size; i++) {
    // A joint can really be beyond a soft limit; see joint_ranges.h.
    const chain_joint *joint =
        robot_is_joint_position(r, i) ? &r->manipulator->chain.joints[i] : NULL;
    p->start[i] = nearest_within(p->start[i], joint ? joint->min : r->state_min[i],
                                 joint ? joint->max : r->state_max[i], r->metric.is_angle[i]);
  }
  for (size_t axis = 0; axis < r->position_size; axis++) {
    double *x = &p->start[r->position[axis]];
    *x = clamp(*x, p->scene->bounds.min[axis], p->scene->bounds.max[axis]);
  }
}

static bool check_bounds(const mabrrt_problem *p, const double *measured, mabrrt_error *error) {
  if (is_tolerated(p, measured, p->start)) {
    return true;
  }
  const size_t i = most_moved(p, measured, p->start);
  char text[192];
  problem_describe_fault(p, (fault){FAULT_OUT_OF_BOUNDS, .cause = i}, measured, text, sizeof text);
  return error_invalid(error, "/start", "the start %s, by more than the tolerance of %.3g", text,
                       tolerance_of(p, i));
}

// ---- Constraints --------------------------------------------------------------------------------

// The first that a state breaks, or `constraint_count`.
static size_t first_broken(const robot *r, const double *state, double *violations) {
  r->system[ISA_SCALAR]->constrain(r, batch_of_one(state), batch_of_one(violations));
  size_t n = 0;
  while (n < r->constraint_count && violations[n] <= 0) {
    n++;
  }
  return n;
}

// One step of Newton's method to the nearest state that keeps constraint `n`, with each component
// measured in its tolerance. Returns false if the constraint has no slope, as a plug-in's has not.
static bool project(const mabrrt_problem *p, size_t n, double violation, double *state) {
  const robot *r = &p->robot;
  double slopes[MABRRT_MAX_DIMENSIONS], squares = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    double nudged[MABRRT_MAX_DIMENSIONS], violations[MABRRT_MAX_CONSTRAINTS];
    copy_numbers(nudged, state, r->state_size);
    nudged[i] += DIFFERENCE * tolerance_of(p, i);
    first_broken(r, nudged, violations);
    const double slope = (violations[n] - violation) / DIFFERENCE;
    const bool is_held = state[i] == (slope > 0 ? r->state_min[i] : r->state_max[i]);
    slopes[i] = is_held ? 0 : slope;
    squares += slopes[i] * slopes[i];
  }
  if (!(squares > 0 && isfinite(squares))) {
    return false;
  }
  const double length = violation / squares + INSET / sqrt(squares);
  for (size_t i = 0; i < r->state_size; i++) {
    state[i] -= length * slopes[i] * tolerance_of(p, i);
  }
  metric_copy_wrapped(&r->metric, state, state);
  for (size_t i = 0; i < r->state_size; i++) {
    state[i] = clamp(state[i], r->state_min[i], r->state_max[i]);
  }
  return robot_is_finite(r, state);
}

// A start for which this finds no state at all is left as it is, and fails its test later.
static bool keep_constraints(mabrrt_problem *p, const double *measured, mabrrt_error *error) {
  const robot *r = &p->robot;
  double state[MABRRT_MAX_DIMENSIONS], violations[MABRRT_MAX_CONSTRAINTS];
  copy_numbers(state, p->start, r->state_size);
  const size_t first = first_broken(r, state, violations);
  for (size_t n = first, tries = 0; n < r->constraint_count; tries++) {
    if (tries == PROJECTIONS || !project(p, n, violations[n], state)) {
      return true;
    }
    n = first_broken(r, state, violations);
  }
  if (!is_tolerated(p, measured, state)) {
    const size_t i = most_moved(p, measured, state);
    return error_invalid(error, "/start",
                         "the start breaks %s, and %.*s would have to change by more than the "
                         "tolerance of %.3g",
                         r->constraint_names[first], SHOWN(r->state_names[i]), tolerance_of(p, i));
  }
  copy_numbers(p->start, state, r->state_size);
  return true;
}

// ---- Starts that move towards a bound -----------------------------------------------------------

static bool is_valid(const mabrrt_problem *p, const double *state, work_meter *w) {
  const validity_rules rules = {.robot = &p->robot, .world = &p->world, .meter = w};
  return state_fault(&rules, state) == FAULT_NONE;
}

// A joint that is parked on a bound could not brake from even the noise in its measured speed.
static void stop_parked_joints(mabrrt_problem *p) {
  const robot *r = &p->robot;
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    double *speed = &p->start[robot_joint_count(r) + j];
    if (fabs(*speed) <= JOINT_NOISE && joint_room_ahead(r, p->start, j) <= JOINT_NOISE) {
      *speed = 0;
    }
  }
}

// `outwards` is 1 for the component's upper bound, and -1 for its lower.
static void back_away(mabrrt_problem *p, const double *measured, size_t i, double outwards,
                      work_meter *w) {
  const robot *r = &p->robot;
  const double bound = outwards > 0 ? r->state_max[i] : r->state_min[i];
  const double spare = tolerance_of(p, i) - fabs(measured[i] - p->start[i]);
  if (fabs(bound - p->start[i]) > spare) {
    return;
  }
  const double overshoot = escape_overshoot(p, i, outwards);
  if (overshoot > 0 && overshoot < spare) {
    double state[MABRRT_MAX_DIMENSIONS];
    copy_numbers(state, p->start, r->state_size);
    state[i] -= outwards * lesser(ROOM * overshoot, spare);
    p->start[i] = is_valid(p, state, w) ? state[i] : p->start[i];
  }
}

// ---- All together -------------------------------------------------------------------------------

static void warn_of_change(const mabrrt_problem *p, const double *given, const double *measured,
                           warning_list *warnings) {
  const robot *r = &p->robot;
  const size_t most = most_moved(p, measured, p->start);
  if (p->start[most] != measured[most]) {
    warnings_add(warnings, warning_of("start_adjusted", "/start",
                                      "To keep its limits, the plan starts with %.*s = %.9g, not "
                                      "%.9g. The tolerance is %.3g. Other components may have "
                                      "moved by less.",
                                      SHOWN(r->state_names[most]), p->start[most], measured[most],
                                      tolerance_of(p, most)));
    return;
  }
  for (size_t i = 0; i < r->state_size; i++) {
    if (metric_in_rotation(&r->metric, i) && fabs(given[i] - measured[i]) > ROUNDED_QUATERNION) {
      warnings_add(warnings, warning_of("start_adjusted", "/start",
                                        "The start's quaternion was scaled to a length of 1."));
      return;
    }
  }
}

bool measured_start_settle(mabrrt_problem *p, const double *given, warning_list *warnings,
                           work_meter *w, mabrrt_error *error) {
  const robot *r = &p->robot;
  double measured[MABRRT_MAX_DIMENSIONS];
  metric_copy_wrapped(&r->metric, measured, given);
  if (!check_bounds(p, measured, error) ||
      (r->constraint_count > 0 && !keep_constraints(p, measured, error))) {
    return false;
  }
  if (robot_accelerates_joints(r)) {
    stop_parked_joints(p);
  }
  const bool must_move = !goal_contains(problem_goal_at(p, p->start), r, p->start);
  for (size_t i = 0; i < r->state_size && must_move && !r->steers; i++) {
    if (robot_is_position(r, i) || robot_is_joint_position(r, i)) {
      back_away(p, measured, i, -1, w);
      back_away(p, measured, i, 1, w);
    }
  }
  warn_of_change(p, given, measured, warnings);
  return true;
}
