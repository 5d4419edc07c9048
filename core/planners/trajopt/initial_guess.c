#include "planners/trajopt/initial_guess.h"

#include "maths/elementary.h"
#include "support/numbers.h"
#include "support/order.h"

// Found by trial. More waves, or shorter ones, make a guess jagged without changing its shape.
enum {
  WAVES = 3,
  MAX_HALF_PERIODS = 6,
};

void guess_end(const mabrrt_problem *problem, double *end) {
  const goal *g = &problem->goal;
  for (size_t i = 0; i < problem->robot.state_size; i++) {
    end[i] = g->is_ball ? g->center[i] : clamp(problem->start[i], g->min[i], g->max[i]);
  }
  metric_copy_wrapped(&problem->robot.metric, end, end);
  metric_align_rotations(&problem->robot.metric, problem->start, end);
}

static double steps_to(const robot *r, const polyline *line, size_t point) {
  return line_steps(r, polyline_at(line, point - 1), polyline_at(line, point));
}

double guess_least_steps(const robot *r, const polyline *line) {
  double steps = 0;
  for (size_t i = 1; i < line->count; i++) {
    steps += steps_to(r, line, i);
  }
  return steps;
}

double guess_count_swings(const robot *r, const control_path *c) {
  ranked swings[MABRRT_MAX_DIMENSIONS];
  for (uint32_t i = 0; i < r->state_size; i++) {
    double travel = 0, place = 0, low = 0, high = 0;
    for (size_t n = 0; n < c->count; n++) {
      const double change = component_change(&r->metric, i, control_path_state(c, n)[i],
                                             control_path_state(c, n + 1)[i]);
      travel += fabs(change);
      place += change;
      low = lesser(low, place);
      high = greater(high, place);
    }
    swings[i] = (ranked){high > low ? travel / (high - low) : 0, i};
  }
  order_split(swings, r->state_size, r->state_size / 2);
  return swings[r->state_size / 2].key;
}

void guess_along(knots *k, const rrt_connect *rt, const polyline *line, const double *end,
                 size_t count) {
  const robot *r = rt->sim->robot;
  const double total = guess_least_steps(r, line);
  k->count = count;
  size_t point = 1;
  double passed = 0;
  for (size_t at = 0; at <= count; at++) {
    // Find the segment of the route that this knot is on.
    const double share = (double)at / (double)count;
    while (point + 1 < line->count && passed + steps_to(r, line, point) < share * total) {
      passed += steps_to(r, line, point++);
    }

    double state[MABRRT_MAX_DIMENSIONS], pose[MABRRT_MAX_DIMENSIONS];
    metric_between(&r->metric, rt->sim->problem->start, end, share, state);
    metric_between(&r->metric, polyline_at(line, point - 1), polyline_at(line, point),
                   lesser((share * total - passed) / steps_to(r, line, point), 1), pose);
    for (size_t i = 0; i < r->state_size; i++) {
      state[i] = rt->moves[i] ? pose[i] : state[i];
    }
    batch_set(k->states, at, state, r->state_size);
    batch_set(k->controls, at, r->rest, r->control_size);
  }
}

// The sines come from sin(x + h) = 2 cos(h) sin(x) - sin(x - h).
static void add_waves(double *row, size_t count, double size, rng *random) {
  for (int wave = 0; wave < WAVES; wave++) {
    const double half_periods = floor(rng_log_uniform(random, 1, MAX_HALF_PERIODS + 1));
    const double height = rng_between(random, -size, size) / sqrt(half_periods);
    const double turn = M_PI * half_periods / (double)count, twice_cosine = 2 * portable_cos(turn);
    double before = 0, now = height * portable_sin(turn);
    for (size_t at = 1; at < count; at++) {
      row[at] += now;
      const double next = twice_cosine * now - before;
      before = now;
      now = next;
    }
  }
}

void guess_perturb(knots *k, const robot *r, const double *rates, rng *random, double size,
                   double position_size) {
  for (size_t i = 0; i < r->state_size; i++) {
    const double range = lesser(r->sample_max[i] - r->sample_min[i], rates[i] * k->steps);
    add_waves(batch_row(k->states, i), k->count,
              range * (robot_is_position(r, i) ? position_size : size), random);
  }
  for (size_t at = 1; at < k->count; at++) {
    double state[MABRRT_MAX_DIMENSIONS];
    batch_get(k->states, at, state, r->state_size);
    metric_copy_wrapped(&r->metric, state, state);
    for (size_t i = 0; i < r->state_size; i++) {
      state[i] = clamp(state[i], r->state_min[i], r->state_max[i]);
    }
    batch_set(k->states, at, state, r->state_size);
  }
}
