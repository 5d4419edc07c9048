#include "goals/goal.h"

#include "maths/distances.h"
#include "support/error.h"
#include "support/numbers.h"

enum {
  // Draws from a ball's bounding box. In many dimensions a ball fills too little of its box, and
  // after these its centre has to do.
  BALL_TRIES = 16
};

// In radians: an arc that lacks no more than this of a whole turn leaves its angle free.
static const double WHOLE_TURN_ROUNDING = 1e-9;

// In rad/s or m/s: below this, a joint counts as at rest.
static const double REST_SPEED = 1e-3;

// For a goal that says nothing of a manipulator's speeds, if its state has them.
static void require_rest(goal *g, const robot *r) {
  for (size_t i = robot_joint_count(r); i < r->state_size; i++) {
    g->min[i] = -REST_SPEED;
    g->max[i] = REST_SPEED;
  }
}

static bool init_ball(goal *g, const mabrrt_goal_spec *spec, const robot *r, mabrrt_error *error) {
  if (!robot_read_state(r, g->center, spec->state, "/state", error) ||
      !require_positive(spec->tolerance, "/tolerance", error)) {
    return false;
  }
  g->is_ball = true;
  g->tolerance = spec->tolerance;
  for (size_t i = 0; i < r->state_size; i++) {
    double half = g->tolerance / r->metric.weights[i];
    half = r->metric.is_angle[i] ? lesser(half, M_PI) : half;
    g->min[i] = g->center[i] - half;
    g->max[i] = g->center[i] + half;
  }
  return true;
}

// An arc runs anticlockwise from `min` to `max`, so 3 to -3 is the short one through pi. One that
// is open at one end stops there at pi.
static void set_arc(goal *g, size_t i, double min, double max) {
  if (max - min > 2 * M_PI - WHOLE_TURN_ROUNDING && isinf(min) == isinf(max)) {
    g->min[i] = -INFINITY;
    g->max[i] = INFINITY;
    return;
  }
  g->min[i] = isinf(min) ? -M_PI : wrap_angle(min);
  g->max[i] = isinf(max) ? M_PI : wrap_angle(max);
  if (g->max[i] <= g->min[i]) {
    g->max[i] += 2 * M_PI;
  }
}

static bool init_box(goal *g, const mabrrt_goal_spec *spec, const robot *r, mabrrt_error *error) {
  size_t size = r->state_size;
  if (robot_accelerates_joints(r) && spec->min.count == robot_joint_count(r)) {
    size = robot_joint_count(r);
    require_rest(g, r);
  }
  if (!require_count(spec->min, size, "/min", error) ||
      !require_count(spec->max, size, "/max", error)) {
    return false;
  }
  for (size_t i = 0; i < size; i++) {
    double min = g->min[i] = spec->min.values[i];
    double max = g->max[i] = spec->max.values[i];
    if (min != -INFINITY && !require_range(min, -LARGEST_NUMBER, LARGEST_NUMBER, "", error)) {
      return error_within(error, "/min/%zu", i);
    }
    if (max != INFINITY && !require_range(max, -LARGEST_NUMBER, LARGEST_NUMBER, "", error)) {
      return error_within(error, "/max/%zu", i);
    }
    if (r->metric.is_angle[i] ? max == min : max <= min) {
      error_invalid(error, "", "must be above the goal's min, %g, or no state is inside", min);
      return error_within(error, "/max/%zu", i);
    }
    if (r->metric.is_angle[i]) {
      set_arc(g, i, min, max);
    }
  }
  return true;
}

static bool init_tip(goal *g, const mabrrt_goal_spec *spec, const robot *r, mabrrt_error *error) {
  g->is_tip = true;
  for (size_t i = 0; i < r->state_size; i++) {
    g->min[i] = -INFINITY;
    g->max[i] = INFINITY;
  }
  require_rest(g, r);
  return tip_goal_init(&g->tip, spec, r, error);
}

static bool init_region(goal *g, const mabrrt_goal_spec *spec, const robot *r,
                        mabrrt_error *error) {
  if (goal_spec_places_tip(spec)) {
    return init_tip(g, spec, r, error);
  }
  bool ball = spec->state.count > 0 || spec->tolerance != 0;
  bool box = spec->min.count > 0 || spec->max.count > 0;
  if (ball == box) {
    return error_invalid(error, "", "needs either state and tolerance, or min and max");
  }
  return ball ? init_ball(g, spec, r, error) : init_box(g, spec, r, error);
}

bool goal_init(goal *g, const mabrrt_goal_spec *spec, const robot *r, const double *start,
               mabrrt_error *error) {
  if (!init_region(g, spec, r, error)) {
    return false;
  }
  if (g->is_tip) {
    inverse_kinematics_near(&g->tip, r, start, &g->solutions);
    g->way = g->solutions.count > 0 ? g->solutions.distances[0] : INFINITY;
  } else {
    g->way = goal_distance(g, r, start);
  }
  return true;
}

// One component of a state, with an angle taken to the turn that starts at the box's `min`.
static double unwound(const goal *g, const robot *r, size_t i, double value) {
  return r->metric.is_angle[i] && value <= g->min[i] ? value + 2 * M_PI : value;
}

static bool box_contains(const goal *g, const robot *r, batch states, size_t index) {
  for (size_t i = 0; i < r->state_size; i++) {
    double value = unwound(g, r, i, batch_row(states, i)[index]);
    if (!(value > g->min[i] && value < g->max[i])) {
      return false;
    }
  }
  return true;
}

// The goal's box holds only a manipulator's speeds.
static size_t first_with_tip_inside(const goal *g, const robot *r, instruction_set isa,
                                    batch states, size_t count) {
  if (r->steers) {
    return tip_goal_first_inside(&g->tip, r, isa, states, count);
  }
  size_t i = 0;
  while (i < count &&
         !(box_contains(g, r, states, i) &&
           tip_goal_first_inside(&g->tip, r, isa_for_one(), batch_from(states, i), 1) == 0)) {
    i++;
  }
  return i;
}

size_t goal_first_inside(const goal *g, const robot *r, instruction_set isa, batch states,
                         size_t count, double *scratch) {
  if (g->is_tip) {
    return first_with_tip_inside(g, r, isa, states, count);
  }
  if (g->is_ball) {
    KERNEL(distances, isa, &r->metric, g->center, states, count, scratch);
  }
  size_t i = 0;
  while (i < count && !(g->is_ball ? scratch[i] < g->tolerance : box_contains(g, r, states, i))) {
    i++;
  }
  return i;
}

goal goal_around(const robot *r, const double *state, double steps) {
  goal g = {0};
  for (size_t i = 0; i < r->state_size; i++) {
    const double half = steps * r->rates[i];
    g.min[i] = r->metric.is_angle[i] ? wrap_angle(state[i] - half) : state[i] - half;
    g.max[i] = g.min[i] + 2 * half;
  }
  return g;
}

bool goal_contains(const goal *g, const robot *r, const double *state) {
  double scratch;
  return goal_first_inside(g, r, isa_for_one(), batch_of_one(state), 1, &scratch) == 0;
}

double goal_distance_in(const metric *m, const goal *g, const robot *r, const double *state) {
  if (g->is_tip) {
    double distance = tip_goal_distance(&g->tip, r, state);
    for (size_t i = robot_joint_count(r); i < r->state_size; i++) {
      distance += greater(fabs(state[i]) - REST_SPEED, 0);
    }
    return distance;
  }
  if (g->is_ball) {
    return greater(0, metric_distance(m, g->center, state) - g->tolerance);
  }
  double nearest[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < r->state_size; i++) {
    double value = unwound(g, r, i, state[i]);
    if (!r->metric.is_angle[i]) {
      nearest[i] = clamp(value, g->min[i], g->max[i]);
    } else if (value <= g->max[i]) {
      nearest[i] = state[i];
    } else {
      bool max_is_nearer = value - g->max[i] < g->min[i] + 2 * M_PI - value;
      nearest[i] = max_is_nearer ? wrap_angle(g->max[i]) : g->min[i];
    }
  }
  return metric_distance(m, nearest, state);
}

void goal_shrink(goal *g, const goal *whole, const robot *r, const double *error) {
  if (g->is_ball) {
    const double origin[MABRRT_MAX_DIMENSIONS] = {0};
    const double room = lesser(metric_distance(&r->metric, origin, error), whole->tolerance / 2);
    g->tolerance = lesser(g->tolerance, whole->tolerance - room);
    return;
  }
  for (size_t i = 0; i < r->state_size; i++) {
    const double most =
        lesser((whole->max[i] - whole->min[i]) / 4, r->rates[i] * (double)r->max_steps);
    const double room = lesser(fabs(error[i]), most);
    g->min[i] = greater(g->min[i], whole->min[i] + room);
    g->max[i] = lesser(g->max[i], whole->max[i] - room);
  }
}

static void sample_box(const goal *g, const robot *r, rng *random, double *state) {
  for (size_t i = 0; i < r->state_size; i++) {
    if (r->metric.is_angle[i] && isfinite(g->min[i])) {
      state[i] = wrap_angle(rng_between(random, g->min[i], g->max[i]));
    } else {
      state[i] = rng_between(random, clamp(g->min[i], r->sample_min[i], r->sample_max[i]),
                             clamp(g->max[i], r->sample_min[i], r->sample_max[i]));
    }
  }
}

void goal_sample(const goal *g, const robot *r, rng *random, double *state) {
  if (g->is_tip) {
    inverse_kinematics(&g->tip, r, random, state);
    return;
  }
  for (int tries = 0; tries < BALL_TRIES; tries++) {
    sample_box(g, r, random, state);
    metric_copy_wrapped(&r->metric, state, state);
    if (!g->is_ball || goal_contains(g, r, state)) {
      return;
    }
  }
  copy_numbers(state, g->center, r->state_size);
}

// A state on a bound would be overshot by the rounding in the steps that lead there.
static const double INSET = 1e-3;  // from the bounds, as a share of the goal's size

void goal_sample_from_middle(const goal *g, const robot *r, size_t index, rng *random,
                             double *state) {
  if (index < g->solutions.count) {
    copy_numbers(state, g->solutions.states[index], r->state_size);
    return;
  }
  if (index > 0 || !g->is_ball) {
    goal_sample(g, r, random, state);
    return;
  }
  for (size_t i = 0; i < r->state_size; i++) {
    const double inset = INSET * lesser(g->max[i] - g->min[i], r->state_max[i] - r->state_min[i]);
    state[i] = clamp(g->center[i], r->state_min[i] + inset, r->state_max[i] - inset);
  }
}
