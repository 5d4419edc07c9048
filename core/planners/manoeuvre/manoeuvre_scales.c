#include "planners/manoeuvre/manoeuvre_scales.h"

#include "planners/manoeuvre/strides.h"

// The share of the goal's width that is aimed for. The rest is left for the errors of a fit.
static const double GOAL_SHARE = 0.9;

// A control that changes no component by this share of its rate moves nothing.
static const double STILL_SHARE = 1e-3;

// In steps. A step at half speed is not quite half of one, since the robot turns within it.
static const double SPEED_ERROR = 0.1;

// Bounds on `turn_steps`, for a robot that turns within a step, or hardly at all.
static const double FEWEST_TURN_STEPS = 4, MOST_TURN_STEPS = 5000;

// A stride may be off by this share of its length, and need last no more than so many turns. Each
// that is tried is longer than the last by a factor.
static const double STRIDE_ERROR = 0.003, LONGEST_STRIDE_TURNS = 4, STRIDE_GROWTH = 1.6;

// In steps at each component's rate.
static void find_change(simulator *sim, const double *state, const double *control,
                        double *change) {
  const robot *r = sim->robot;
  double next[MANOEUVRE_STATES];
  simulator_hold(sim, state, control, 1);
  batch_get(sim->path, 1, next, r->state_size);
  metric_difference(&r->metric, state, next, change);
  for (size_t i = 0; i < r->state_size; i++) {
    change[i] /= r->rates[i];
  }
}

static bool moves(simulator *sim, const double *state, const double *control) {
  double change[MANOEUVRE_STATES];
  find_change(sim, state, control, change);
  bool is_still = true;
  for (size_t i = 0; i < sim->robot->state_size; i++) {
    is_still &= fabs(change[i]) < STILL_SHARE;
  }
  return !is_still;
}

// Whether halving the flagged controls halves the step of each extreme control, and may be done.
static bool are_speeds(const manoeuvre_scales *scales, simulator *sim, const double *state,
                       uint32_t flags) {
  const robot *r = sim->robot;
  bool halves = true;
  for (size_t n = 0; n < scales->extreme_count && halves; n++) {
    double slow[MANOEUVRE_CONTROLS], whole[MANOEUVRE_STATES], half[MANOEUVRE_STATES];
    for (size_t i = 0; i < r->control_size; i++) {
      slow[i] = scales->extremes[n][i] / (flags >> i & 1 ? 2 : 1);
      halves &= !(flags >> i & 1) || (r->control_min[i] <= 0 && r->control_max[i] >= 0);
    }
    find_change(sim, state, scales->extremes[n], whole);
    find_change(sim, state, slow, half);
    for (size_t i = 0; i < r->state_size; i++) {
      halves &= fabs(2 * half[i] - whole[i]) < SPEED_ERROR;
    }
  }
  return halves;
}

static void find_speeds(manoeuvre_scales *scales, simulator *sim, const double *state) {
  const size_t size = sim->robot->control_size;
  uint32_t flags = (1U << size) - 1;
  while (flags && !are_speeds(scales, sim, state, flags)) {
    flags--;
  }
  scales->has_speeds = flags != 0;
  for (size_t i = 0; i < size; i++) {
    scales->is_speed[i] = flags >> i & 1;
  }
}

// Each combination is a number in base 3.
static void find_extremes(manoeuvre_scales *scales, simulator *sim, const double *state) {
  const robot *r = sim->robot;
  scales->extreme_count = 0;
  for (size_t combination = 0; combination < MOST_EXTREME_CONTROLS; combination++) {
    double *control = scales->extremes[scales->extreme_count];
    size_t digits = combination;
    bool is_new = true;
    for (size_t i = 0; i < r->control_size; i++, digits /= 3) {
      const double low = r->control_min[i], high = r->control_max[i];
      const double values[] = {r->rest[i], low, high};
      control[i] = values[digits % 3];
      is_new &= digits % 3 == 0 || fabs(control[i] - r->rest[i]) > STILL_SHARE * (high - low);
    }
    scales->extreme_count += digits == 0 && is_new && moves(sim, state, control);
  }
}

static void find_straights(manoeuvre_scales *scales, simulator *sim, const double *state) {
  scales->straight_count = 0;
  for (size_t n = 0; n < scales->extreme_count; n++) {
    double change[MANOEUVRE_STATES];
    find_change(sim, state, scales->extremes[n], change);
    bool is_straight = true;
    for (size_t i = 0; i < sim->robot->state_size; i++) {
      is_straight &= robot_is_position(sim->robot, i) || fabs(change[i]) < STILL_SHARE;
    }
    scales->straights[scales->straight_count] = n;
    scales->straight_count += is_straight;
  }
}

static double find_turn_steps(const robot *r) {
  double longest = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    if (!robot_is_position(r, i)) {
      longest = greater(longest, (r->sample_max[i] - r->sample_min[i]) / 2 / r->rates[i]);
    }
  }
  return clamp(longest, FEWEST_TURN_STEPS, MOST_TURN_STEPS);
}

// Whether a stride ends where its two halves do, from nearly all of some random states.
static bool is_accurate(const manoeuvre_scales *scales, simulator *sim, double length,
                        rng *random) {
  const robot *r = sim->robot;
  double numbers[3][MANOEUVRE_STATES * MAX_LANES], lengths[2][MAX_LANES];
  const batch whole = {numbers[0], MAX_LANES}, halves = {numbers[1], MAX_LANES};
  const batch controls = {numbers[2], MAX_LANES};
  for (size_t n = 0; n < MAX_LANES; n++) {
    double state[MABRRT_MAX_DIMENSIONS];
    robot_sample(r, random, state);
    batch_set(whole, n, state, r->state_size);
    batch_set(controls, n, scales->extremes[n % scales->extreme_count], r->control_size);
    lengths[0][n] = length;
    lengths[1][n] = length / 2;
  }
  take_strides(sim, whole, controls, lengths[1], halves, MAX_LANES);
  take_strides(sim, halves, controls, lengths[1], halves, MAX_LANES);
  take_strides(sim, whole, controls, lengths[0], whole, MAX_LANES);
  size_t failures = 0;
  for (size_t n = 0; n < MAX_LANES; n++) {
    target_box end = {0};
    double state[MANOEUVRE_STATES];
    batch_get(halves, n, end.center, r->state_size);
    batch_get(whole, n, state, r->state_size);
    failures += !(target_box_steps(&end, r, state) < STRIDE_ERROR * length);
  }
  return failures <= 1;
}

// It tries ever longer strides, since one of several whole turns may agree with its halves by
// chance.
static double find_longest_stride(const manoeuvre_scales *scales, simulator *sim, rng *random) {
  double length = 1;
  while (length < LONGEST_STRIDE_TURNS * scales->turn_steps && scales->extreme_count > 0 &&
         is_accurate(scales, sim, STRIDE_GROWTH * length, random)) {
    length *= STRIDE_GROWTH;
  }
  return length;
}

// In a ball, the box has the proportions of the one around it.
target_box target_box_in_goal(const mabrrt_problem *problem) {
  target_box box = {0};
  const robot *r = &problem->robot;
  const goal *g = &problem->goal;
  double corner[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < r->state_size; i++) {
    const bool is_angle = r->metric.is_angle[i];
    const double low = is_angle ? g->min[i] : greater(g->min[i], r->state_min[i]);
    const double high = is_angle ? g->max[i] : lesser(g->max[i], r->state_max[i]);
    const double half_width = (g->is_ball ? g->max[i] - g->min[i] : high - low) / 2;
    box.center[i] = g->is_ball ? g->center[i] : (low + high) / 2;
    box.half_widths[i] = is_angle ? lesser(half_width, M_PI) : half_width;
    corner[i] = box.center[i] + box.half_widths[i];
  }
  metric_copy_wrapped(&r->metric, box.center, box.center);
  metric_copy_wrapped(&r->metric, corner, corner);
  const double share =
      g->is_ball ? lesser(g->tolerance / metric_distance(&r->metric, box.center, corner), 1) : 1;
  for (size_t i = 0; i < r->state_size; i++) {
    box.half_widths[i] *= GOAL_SHARE * share;
  }
  return box;
}

void manoeuvre_scales_find(manoeuvre_scales *scales, simulator *sim, rng *random) {
  *scales = (manoeuvre_scales){0};

  // At the start the robot may be at rest, where controls do less than elsewhere.
  double state[MABRRT_MAX_DIMENSIONS];
  robot_sample(sim->robot, random, state);
  find_extremes(scales, sim, state);
  find_straights(scales, sim, state);
  find_speeds(scales, sim, state);
  scales->turn_steps = find_turn_steps(sim->robot);
  scales->longest_stride = find_longest_stride(scales, sim, random);

  for (size_t i = 0; i < sim->robot->state_size; i++) {
    scales->freedoms += sim->robot->sample_max[i] > sim->robot->sample_min[i];
  }
  scales->goal = target_box_in_goal(sim->problem);
}

double target_box_steps(const target_box *box, const robot *r, const double *state) {
  double squared = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    const double beyond = fabs(target_box_offset(box, r, i, state[i])) - box->half_widths[i];
    const double steps = greater(0, beyond) / r->rates[i];
    squared += steps * steps;
  }
  return sqrt(squared);
}

double position_steps(const target_box *box, const robot *r, const double *state) {
  double squared = 0;
  for (size_t axis = 0; axis < r->position_size; axis++) {
    const size_t i = r->position[axis];
    const double beyond = fabs(box->center[i] - state[i]) - box->half_widths[i];
    const double steps = greater(beyond, 0) / r->rates[i];
    squared += steps * steps;
  }
  return sqrt(squared);
}
