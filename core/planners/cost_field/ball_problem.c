#include "planners/cost_field/ball_problem.h"

#include "world/clearance.h"

// The extent reaches this share of its size beyond the obstacles, the start and the goal.
static const double SURROUNDINGS = 0.25;

// Of a goal that is a ball, a box of this share of its radius is taken. Its corners are well
// inside, which leaves some of the tolerance for the other components.
static const double BALL_SHARE = 0.3;

// A line that passes nearer to an obstacle than this share of its length counts as blocked, which
// bounds the leaps along it.
static const double GRAZING_SHARE = 1.0 / 64;

// The work of a line's cost, as a multiple of the simulator's `cost_work`.
static const double COSTS_PER_LINE = 3;

bool ball_problem_suits(const robot *r) {
  return r->position_size == 2 || r->position_size == 3;
}

static position_box find_goal(const mabrrt_problem *problem) {
  const goal *g = &problem->goal;
  position_box box = {.axes = problem->robot.position_size};
  for (size_t axis = 0; axis < box.axes; axis++) {
    const size_t i = problem->robot.position[axis];
    const double half = BALL_SHARE * (g->max[i] - g->min[i]) / 2;
    box.low[axis] = g->is_ball ? g->center[i] - half : g->min[i];
    box.high[axis] = g->is_ball ? g->center[i] + half : g->max[i];
  }
  return box;
}

// Far from every obstacle there is nothing to go round, unless the cost depends on the place.
static position_box find_extent(const ball_problem *p) {
  const mabrrt_problem *problem = p->sim->problem;
  const robot *r = &problem->robot;
  const shape_set *shapes = &problem->world.obstacles;
  position_box box = {.axes = p->axes};
  double end[MOST_AXES], longest = 0;
  position_box_nearest(&p->goal, p->start, end);
  for (size_t axis = 0; axis < p->axes; axis++) {
    box.low[axis] = lesser(p->start[axis], end[axis]);
    box.high[axis] = greater(p->start[axis], end[axis]);
    if (shapes->count > 0) {
      double low, high;
      shape_set_bounds(shapes, axis, &low, &high);
      box.low[axis] = lesser(box.low[axis], low);
      box.high[axis] = greater(box.high[axis], high);
    }
    longest = greater(longest, box.high[axis] - box.low[axis]);
  }

  const cost_type *type = problem->cost.type;
  const bool takes_all = problem->world.grid || (type->follows_lines && type != &cost_length);
  const double edge = p->speed * (double)r->max_steps;
  const double beyond = takes_all ? INFINITY : SURROUNDINGS * longest + 2 * p->body_radius + edge;
  for (size_t axis = 0; axis < p->axes; axis++) {
    box.low[axis] = greater(box.low[axis] - beyond, r->sample_min[r->position[axis]]);
    box.high[axis] = lesser(box.high[axis] + beyond, r->sample_max[r->position[axis]]);
  }
  return box;
}

ball_problem ball_problem_create(simulator *sim) {
  const mabrrt_problem *problem = sim->problem;
  const robot *r = sim->robot;
  const body_part *part = r->part_count > 0 ? &r->parts[0] : &POINT_PART;
  ball_problem p = {
      .sim = sim,
      .axes = r->position_size,
      .radius = problem->world.margin + part_inner_radius(part, r->world_size),
      .body_radius = problem->world.margin + part_outer_radius(part),
      .goal = find_goal(problem),
  };
  for (size_t axis = 0; axis < p.axes; axis++) {
    p.speed = greater(p.speed, r->rates[r->position[axis]]);
    p.goal_margin =
        greater(problem->goal.max[r->position[axis]] - p.goal.high[axis], p.goal_margin);
  }
  robot_position(r, problem->start, p.start);
  p.extent = find_extent(&p);
  return p;
}

double ball_problem_distance(const ball_problem *p, const double *position) {
  double end[MOST_AXES];
  position_box_nearest(&p->goal, position, end);
  return position_distance(p->axes, position, end);
}

void ball_problem_end(const ball_problem *p, double *end) {
  const mabrrt_problem *problem = p->sim->problem;
  const goal *g = &problem->goal;
  for (size_t i = 0; i < problem->robot.state_size; i++) {
    const bool has_middle = g->max[i] - g->min[i] < FREE_BOUND / 2;
    end[i] = g->is_ball   ? g->center[i]
             : has_middle ? (g->min[i] + g->max[i]) / 2
                          : clamp(problem->start[i], g->min[i], g->max[i]);
  }
  metric_copy_wrapped(&problem->robot.metric, end, end);
}

double ball_problem_clearance(const ball_problem *p, const double *position, double limit) {
  work_meter *meter = p->sim->rules.meter;
  const size_t before = work_meter_total(meter);
  const double clearance = clearance_within(&p->sim->problem->world, position, limit, meter);
  simulator_charge_since(p->sim, before);
  return clearance;
}

// Each leap is as long as the clearance.
bool ball_problem_is_in_sight(const ball_problem *p, const double *from, const double *to) {
  const double length = position_distance(p->axes, from, to);
  for (double gone = 0; gone < length;) {
    double position[MOST_AXES];
    for (size_t axis = 0; axis < p->axes; axis++) {
      position[axis] = from[axis] + (to[axis] - from[axis]) * gone / length;
    }
    const double leap = ball_problem_clearance(p, position, length);
    if (!(leap > GRAZING_SHARE * length)) {
      return false;
    }
    gone += leap;
  }
  return true;
}

// A cost that follows lines is measured on a short diagonal.
double ball_problem_cost(const ball_problem *p, const double *position, double length) {
  const mabrrt_problem *problem = p->sim->problem;
  const robot *r = &problem->robot;
  if (!problem->cost.type->follows_lines) {
    return length / p->speed;
  }
  double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS];
  copy_numbers(from, problem->start, r->state_size);
  copy_numbers(to, problem->start, r->state_size);
  for (size_t axis = 0; axis < p->axes; axis++) {
    from[r->position[axis]] = position[axis] - length / 4;
    to[r->position[axis]] = position[axis] + length / 4;
  }
  simulator_charge(p->sim, COSTS_PER_LINE * p->sim->cost_work);
  return 2 * cost_between(&problem->cost, r, from, to, p->sim->rules.meter).cost /
         sqrt((double)p->axes);
}
