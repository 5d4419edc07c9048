#include "planners/parabolic/improver.h"

#include "goals/inverse_kinematics.h"
#include "problem/problem.h"

// The numbers in this file were found by trial. A pair is the range of a log-uniform draw.

enum {
  ROUNDS = 12,  // of mending one edit
  LEAST_WINDOW = 4,
};

// A window's width as a share of the profile. What sticks out at an end is cut off.
static const double WINDOW[] = {0.15, 2.5};

// The chances that an edit keeps the window's duration, that it has a bulge, and that it moves an
// end that is in the window.
static const double SAME_TIME_CHANCE = 0.2, BULGE_CHANCE = 0.15, END_CHANCE = 0.3;

// The share of the way to the smoothest profile; draws above 1 go all the way.
static const double SMOOTHING[] = {0.01, 1.5};

// A bulge, as a share of what a joint travels in the window at full speed; and the share of the way
// that an end moves.
static const double BULGE[] = {0.005, 0.1}, END_SHARE[] = {0.001, 0.3};

// Where time is not the cost, the most ticks that an edit may add, as a share of its window.
// It must save SLOWING_PENALTY times that share of the cost, or a plan would grow ever slower.
static const double MOST_SLOWING = 0.25, SLOWING_PENALTY = 0.05;

// A move of the end counts as so many tests of a state.
static const double END_TESTS = 4;

static double draw(rng *random, const double range[2]) {
  return rng_log_uniform(random, range[0], range[1]);
}

// Moves the end towards the window's first state, or at random, if it then stays in the goal.
static void move_end(shaper *s, rng *random) {
  const mabrrt_problem *problem = s->sim->problem;
  const robot *r = &problem->robot;
  const size_t joints = s->part.joints;
  const double share = draw(random, END_SHARE), noise = (double)rng_below(random, 2);
  double *end = s->target.end_position, state[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t j = 0; j < joints; j++) {
    const double way = (s->part.positions[j] - end[j]) * (1 + noise * rng_between(random, -2, 2));
    state[j] = end[j] + share * way;
    state[joints + j] = s->target.end_speed[j];
  }
  metric_copy_wrapped(&r->metric, state, state);
  simulator_charge(s->sim, END_TESTS * s->sim->test_work);
  if (problem->goal.is_tip) {
    inverse_kinematics_from(&problem->goal.tip, r, state);
  }
  if (robot_keeps_bounds(r, state) && goal_contains(&problem->goal, r, state)) {
    for (size_t j = 0; j < joints; j++) {
      end[j] += r->metric.is_angle[j] ? wrap_angle(state[j] - end[j]) : state[j] - end[j];
    }
  }
}

// Mostly a few fewer, but at times as few as can be.
static size_t draw_ticks(const shaper *s, rng *random, size_t ticks) {
  const size_t least = shaper_least_ticks(s);
  if (s->sim->problem->cost.type != &cost_duration && rng_below(random, 2)) {
    return ticks + (size_t)rng_log_uniform(random, 1, 2 + MOST_SLOWING * (double)ticks);
  }
  if (least >= ticks || rng_unit(random) < SAME_TIME_CHANCE) {
    return ticks;
  }
  const double spare = (double)(ticks - least);
  return ticks - (size_t)rng_log_uniform(random, 1, rng_log_uniform(random, 1, spare + 1));
}

// Blends the window's own way into the wishes, with a weight of `share`. Its clock runs at the
// usual rate at both ends, so that the speeds there need not jump.
static void wish_same_way(shaper *s, const profile *p, size_t first, size_t ticks, double share) {
  const double count = (double)s->part.ticks, gain = (double)ticks - count;
  for (size_t k = 1; k < s->part.ticks; k++) {
    const double u = (double)k / count, rate = 1 + gain / count * 6 * u * (1 - u);
    const double place = clamp((double)k + gain * u * u * (3 - 2 * u), 0, (double)ticks);
    const size_t before = min_size((size_t)place, ticks - 1);
    const double *speeds = profile_speeds(p, first + before), within = place - (double)before;
    double *wishes = s->wishes + k * p->width;
    for (size_t j = 0; j < p->joints; j++) {
      const double speed = rate * (speeds[j] + within * (speeds[p->width + j] - speeds[j]));
      wishes[j] += share * (speed - wishes[j]);
    }
  }
}

static void wish_random_bulge(shaper *s, rng *random) {
  const double ticks = (double)s->part.ticks, time = draw(random, BULGE) * ticks * s->part.tick;
  double offset[PROFILE_JOINTS];
  for (size_t j = 0; j < s->part.joints; j++) {
    offset[j] = time * s->target.most_speed[j] * rng_between(random, -1, 1);
  }
  shaper_wish_bulge(s, ticks * rng_between(random, 0.2, 0.8), ticks, offset);
}

static bool is_better(const shaper *s, const profile *p, size_t first, size_t end, double before) {
  const robot *r = s->sim->robot;
  const double slowing = greater((double)s->part.ticks / (double)(end - first) - 1, 0);
  const double after =
      profile_cost(&s->part, s->sim, 0, s->part.ticks) * (1 + SLOWING_PENALTY * slowing);
  return after < before || (after == before && profile_roughness(&s->part, r, 0, s->part.ticks) <
                                                   profile_roughness(p, r, first, end));
}

bool improve_profile(profile *p, shaper *s, rng *random) {
  // Choose a window.
  const double all = (double)p->ticks, width = greater(all * draw(random, WINDOW), LEAST_WINDOW);
  const double middle = all * rng_unit(random);
  const size_t first = (size_t)greater(middle - width / 2, 0);
  const size_t end = (size_t)lesser(middle + width / 2, all);
  shaper_begin_within(s, p, first, end);
  if (end == p->ticks && rng_unit(random) < END_CHANCE) {
    move_end(s, random);
  }

  // Wish.
  if (end == first || !shaper_wish_smoothest(s, draw_ticks(s, random, end - first))) {
    return false;
  }
  wish_same_way(s, p, first, end - first, greater(1 - draw(random, SMOOTHING), 0));
  if (rng_unit(random) < BULGE_CHANCE) {
    wish_random_bulge(s, random);
  }

  // Mending seldom makes it better, so it has to be so before that too.
  if (!shaper_fit(s)) {
    return false;
  }
  const double before = profile_cost(p, s->sim, first, end);
  return is_better(s, p, first, end, before) && shaper_mend(s, random, ROUNDS) &&
         is_better(s, p, first, end, before) && profile_splice(p, first, end, &s->part);
}
