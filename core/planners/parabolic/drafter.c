#include "planners/parabolic/drafter.h"

#include "goals/inverse_kinematics.h"
#include "planners/parabolic/obstruction.h"

// The numbers in this file were found by trial. A pair is the range of a log-uniform draw.

enum {
  // The least ticks in the quickest motion, if the robot's steps are fine enough to choose. More
  // resolve a duration more finely, and make each edit slower.
  USUAL_TICKS = 100,
  MOST_TICKS = 8192,  // in any profile

  STRAIGHT_ROUNDS = 60,     // of mending a whole motion
  STOP_ROUNDS = 20,         // and a stop or a run-up
  STRAIGHT_COARSENING = 2,  // the factor on the tick in most drafts; a power of 2
  ROUTE_COARSENING = 4,
  SHORTCUT_TRIES = 300,  // on a route
  MOST_SLOWINGS = 14,    // of a line that overloads a joint
};

// By how much a straight draft, and a stop or a run-up, is slower than it could be, as a share.
static const double STRAIGHT_SLACK[] = {0.02, 1}, STOP_SLACK[] = {0.01, 2};

// The same for the tries at an imitation, beside the trajectory that it imitates.
static const double IMITATION_SLACKS[] = {0, 0.03, 0.12, 0.5};

// The chance that a draft has the usual tick.
static const double FINE_CHANCE = 0.1;

// By how much a route may cost more than the best so far, as a share.
static const double ROUTE_EXCESS[] = {0.02, 0.3};

// What a corner of a route must save, as a share of its cost; and the same where a stop there
// costs.
static const double CORNER_PENALTY = 0.002, TIMED_CORNER_PENALTY = 0.02;

// The factor on the duration of a line that overloads a joint.
static const double SLOWING = 1.3;

// A draw from the goal counts as so many tests of a state.
static const double GOAL_DRAW_TESTS = 20;

drafter *drafter_reserve(arena *a, simulator *sim, size_t edges, size_t nodes) {
  drafter scratch = {.least_route_cost = INFINITY};
  drafter *kept = arena_keep(a, &scratch, sizeof scratch), *d = kept ? kept : &scratch;
  const size_t ticks = min_size(edges, MOST_TICKS);
  shaper_reserve(&d->shaper, a, sim, ticks);
  profile_reserve(&d->draft, a, sim->robot, ticks);
  profile_reserve(&d->braking, a, sim->robot, ticks);
  profile_reserve(&d->run_up, a, sim->robot, ticks);

  problem_copy_shallowly(&d->in_joint_space, sim->problem);
  d->in_joint_space.robot = manipulator_in_joint_space(sim->robot);
  if (sim->problem->cost.type == &cost_expression) {  // which may ask for speeds
    d->in_joint_space.cost = (cost){.type = &cost_length, .unit = 1, .floor = 1};
  }
  simulator_reserve(&d->sim, a, &d->in_joint_space, sim->isa);
  rrt_connect_reserve(&d->rrt_connect, a, &d->sim, nodes);
  shortcutter_reserve(&d->shortcutter, a, &d->sim, ticks);
  return kept;
}

// The route's simulator shares the search's work meter, and hands its counts on.
static void settle(drafter *d) {
  simulator *sim = d->shaper.sim;
  sim->work += d->sim.work;
  sim->steps += d->sim.steps;
  d->sim.work = 0;
  d->sim.steps = 0;
  d->sim.doubts_screen = sim->doubts_screen;
}

// A state in the goal, at rest if the goal allows that. Returns false if it is no valid one.
static bool draw_end(drafter *d, rng *random, size_t index, double *end) {
  simulator *sim = d->shaper.sim;
  const robot *r = sim->robot;
  const goal *g = &sim->problem->goal;
  double still[MABRRT_MAX_DIMENSIONS] = {0};
  goal_sample_from_middle(g, r, index, random, end);
  simulator_charge(sim, GOAL_DRAW_TESTS * sim->test_work);
  copy_numbers(still, end, robot_joint_count(r));
  if (goal_contains(g, r, still)) {
    copy_numbers(end, still, r->state_size);
  }
  return goal_contains(g, r, end) && simulator_allows(sim, end);
}

// The middle of the goal comes up every other time, since the rest of a small goal gains nothing.
static bool draw_next_end(drafter *d, rng *random, double *end) {
  const size_t index = d->goal_draws++;
  return draw_end(d, random, index % 2 ? index : 0, end);
}

void drafter_begin(drafter *d, rng *random) {
  shaper *s = &d->shaper;
  const robot *r = s->sim->robot;
  if (d->tick_steps > 0) {
    return;
  }
  d->sim.rules.meter = s->sim->rules.meter;
  double end[MABRRT_MAX_DIMENSIONS];
  draw_end(d, random, 0, end);
  shaper_begin(s, 1, s->sim->problem->start, end);
  const double steps =
      greater((double)shaper_least_ticks(s) / USUAL_TICKS, manipulator_usual_step(r) / r->step);
  d->tick_steps = (size_t)clamp(steps, 1, (double)r->max_steps);
}

// A draft with longer ticks is quicker to shape and to improve, but a few need the shortest.
static size_t draw_tick_steps(const drafter *d, rng *random, size_t most_factor) {
  size_t factor = rng_unit(random) < FINE_CHANCE ? 1 : most_factor;
  while (factor * d->tick_steps > d->shaper.sim->robot->max_steps) {
    factor /= 2;
  }
  return factor * d->tick_steps;
}

static size_t draw_ticks(const shaper *s, rng *random, const double slack[2]) {
  return (size_t)ceil((double)shaper_least_ticks(s) *
                      (1 + rng_log_uniform(random, slack[0], slack[1])));
}

static bool shape_into(shaper *s, rng *random, int rounds, profile *out) {
  if (!shaper_fit(s) || !shaper_mend(s, random, rounds)) {
    return false;
  }
  profile_copy(out, &s->part);
  return true;
}

bool drafter_go_straight(drafter *d, rng *random) {
  shaper *s = &d->shaper;
  double end[MABRRT_MAX_DIMENSIONS];
  if (!draw_next_end(d, random, end)) {
    return false;
  }
  shaper_begin(s, draw_tick_steps(d, random, STRAIGHT_COARSENING), s->sim->problem->start, end);
  return shaper_wish_smoothest(s, draw_ticks(s, random, STRAIGHT_SLACK)) &&
         shape_into(s, random, STRAIGHT_ROUNDS, &d->draft);
}

// Its own end, if that will do or can be made to.
static bool find_end_near(drafter *d, rng *random, const double *earlier, double *end) {
  const mabrrt_problem *problem = d->shaper.sim->problem;
  copy_numbers(end, earlier, problem->robot.state_size);
  if (problem->goal.is_tip) {
    inverse_kinematics_from(&problem->goal.tip, &problem->robot, end);
  }
  return goal_contains(&problem->goal, &problem->robot, end) || draw_next_end(d, random, end);
}

static void wish_speeds_of(shaper *s, const control_path *earlier) {
  const profile *p = &s->part;
  const double steps_per_tick = (double)control_path_steps(earlier) / (double)p->ticks;
  for (size_t k = 1; k < p->ticks; k++) {
    double state[MABRRT_MAX_DIMENSIONS];
    control_path_state_at(earlier, s->sim->robot, steps_per_tick * (double)k, state);
    for (size_t j = 0; j < p->joints; j++) {
      s->wishes[k * p->width + j] = state[p->joints + j] * steps_per_tick / (double)p->tick_steps;
    }
  }
}

bool drafter_imitate(drafter *d, rng *random, const control_path *earlier) {
  shaper *s = &d->shaper;
  double end[MABRRT_MAX_DIMENSIONS];
  if (earlier->count == 0 || !find_end_near(d, random, control_path_end(earlier), end)) {
    return false;
  }
  shaper_begin(s, d->tick_steps, s->sim->problem->start, end);
  const double own = (double)control_path_steps(earlier) / (double)d->tick_steps;
  const double least = greater(own, (double)shaper_least_ticks(s));
  for (size_t i = 0; i < COUNT_OF(IMITATION_SLACKS); i++) {
    if (!shaper_wish_smoothest(s, (size_t)ceil(least * (1 + IMITATION_SLACKS[i])))) {
      break;
    }
    wish_speeds_of(s, earlier);
    if (shape_into(s, random, STRAIGHT_ROUNDS, &d->draft)) {
      return true;
    }
  }
  return false;
}

// ---- Stops and run-ups --------------------------------------------------------------------------

static bool is_at_rest(const robot *r, const double *state) {
  bool rests = true;
  for (size_t j = robot_joint_count(r); j < r->state_size; j++) {
    rests &= state[j] == 0;
  }
  return rests;
}

// Where the arm may come to rest from a moving state or, with a `direction` of -1, come from. Each
// joint takes between its own least time and that of the slowest, and may swerve.
static void draw_rest(const shaper *s, rng *random, const double *moving, double direction,
                      double *rest) {
  const robot *r = s->sim->robot;
  const size_t joints = s->part.joints;
  double longest = 0;
  for (size_t j = 0; j < joints; j++) {
    longest = greater(longest, fabs(moving[joints + j]) / robot_control_limit(r, j));
  }
  const double slack = rng_log_uniform(random, STOP_SLACK[0], STOP_SLACK[1]);
  for (size_t j = 0; j < joints; j++) {
    const double speed = moving[joints + j], rate = robot_control_limit(r, j);
    const double time = (1 + slack) * rng_between(random, fabs(speed) / rate, longest);
    const double swerve = slack * rate * longest * longest / 2 * rng_between(random, -1, 1);
    rest[j] =
        clamp(moving[j] + direction * speed * time / 2 + swerve, r->state_min[j], r->state_max[j]);
    rest[joints + j] = 0;
  }
  metric_copy_wrapped(&r->metric, rest, rest);
}

// Joins a state to one at rest, which it writes.
static bool join_rest(drafter *d, rng *random, const double *state, bool brakes, double *rest) {
  shaper *s = &d->shaper;
  const robot *r = s->sim->robot;
  profile *out = brakes ? &d->braking : &d->run_up;
  if (is_at_rest(r, state)) {
    copy_numbers(rest, state, r->state_size);
    profile_begin(out, r, d->route_tick_steps, state);
    return true;
  }
  draw_rest(s, random, state, brakes ? 1 : -1, rest);
  shaper_begin(s, d->route_tick_steps, brakes ? state : rest, brakes ? rest : state);
  return simulator_allows(s->sim, rest) &&
         shaper_wish_smoothest(s, draw_ticks(s, random, STOP_SLACK) + 1) &&
         shape_into(s, random, STOP_ROUNDS, out);
}

// ---- Routes -------------------------------------------------------------------------------------

bool drafter_begin_route(drafter *d, rng *random) {
  const mabrrt_problem *problem = d->shaper.sim->problem;
  double end[MABRRT_MAX_DIMENSIONS], from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS];
  d->route_tick_steps = draw_tick_steps(d, random, ROUTE_COARSENING);
  const bool is_valid = draw_next_end(d, random, end), rests = is_at_rest(&problem->robot, end);
  if (!(is_valid || rests) || !join_rest(d, random, problem->start, true, from) ||
      !join_rest(d, random, end, false, to)) {
    return false;
  }
  d->shortcutter.line.count = 0;
  polyline_add(&d->shortcutter.line, from);
  rrt_connect_begin(&d->rrt_connect, from, rests ? NULL : to);
  return true;
}

// The shortcutter moves the route's end within the goal, so it is of no use before a run-up.
static void shorten_route(drafter *d, rng *random) {
  shortcutter *p = &d->shortcutter;
  p->corner_penalty =
      d->sim.problem->cost.type == &cost_duration ? TIMED_CORNER_PENALTY : CORNER_PENALTY;
  shortcutter_begin(p);
  shortcutter_drop_corners(p);
  for (int i = 0; i < SHORTCUT_TRIES && d->run_up.ticks == 0 && !simulator_stopped(&d->sim); i++) {
    shortcutter_try(p, random);
  }
}

// With limits in proportion to the joints' distances, the fit gives them all one profile.
static void keep_to_line(shaper *s) {
  profile_target *t = &s->target;
  double speed = FREE_BOUND, rate = FREE_BOUND, distances[PROFILE_JOINTS];
  for (size_t j = 0; j < s->part.joints; j++) {
    distances[j] = fabs(t->end_position[j] - s->part.positions[j]);
    speed = lesser(speed, t->most_speed[j] / distances[j]);
    rate = lesser(rate, t->most_acceleration[j] / distances[j]);
  }
  for (size_t j = 0; j < s->part.joints; j++) {
    t->most_speed[j] = speed * distances[j];
    t->most_acceleration[j] = rate * distances[j];
  }
}

// From rest to rest, as slowly as the efforts need.
static bool follow_line(drafter *d, const double *corner, profile *out) {
  shaper *s = &d->shaper;
  double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS] = {0};
  profile_state(out, s->sim->robot, out->ticks, from);
  copy_numbers(to, corner, out->joints);
  shaper_begin(s, d->route_tick_steps, from, to);
  keep_to_line(s);
  size_t ticks = shaper_least_ticks(s) + 1;
  for (int i = 0; i < MOST_SLOWINGS && shaper_wish_smoothest(s, ticks); i++) {
    if (shaper_fit(s) && count_overloads(&s->part, s->sim, NULL) == 0) {
      return profile_splice(out, out->ticks, out->ticks, &s->part);
    }
    ticks = (size_t)ceil(SLOWING * (double)ticks);
  }
  return false;
}

static bool follow_route(drafter *d) {
  profile *out = &d->draft;
  profile_copy(out, &d->braking);
  bool follows = true;
  for (size_t i = 1; i < d->shortcutter.line.count && follows && !simulator_stopped(&d->sim); i++) {
    follows = follow_line(d, polyline_at(&d->shortcutter.line, i), out);
  }
  return follows && !simulator_stopped(&d->sim);
}

// Routes come far quicker than drafts improve, so one is taken only if it is among the best.
static bool take_route(drafter *d, rng *random) {
  shorten_route(d, random);
  const double route_cost = d->shortcutter.cost;
  const double excess = rng_log_uniform(random, ROUTE_EXCESS[0], ROUTE_EXCESS[1]);
  profile *draft = &d->draft;
  if (route_cost > (1 + excess) * d->least_route_cost || !follow_route(d) ||
      !profile_splice(draft, draft->ticks, draft->ticks, &d->run_up)) {
    return false;
  }
  d->least_route_cost = lesser(d->least_route_cost, route_cost);
  return true;
}

rrt_connect_outcome drafter_grow_route(drafter *d, rng *random) {
  rrt_connect_outcome outcome = rrt_connect_grow(&d->rrt_connect, random, &d->shortcutter.line);
  if (outcome == RRT_CONNECT_FOUND && !take_route(d, random)) {
    outcome = RRT_CONNECT_FAILED;
  }
  settle(d);
  return outcome;
}

bool drafter_trace_nearest(drafter *d) {
  const size_t corners = d->shortcutter.line.count;
  const bool is_found = corners == 1 &&
                        rrt_connect_trace_nearest(&d->rrt_connect, &d->shortcutter.line) &&
                        follow_route(d);
  d->shortcutter.line.count = corners;
  settle(d);
  return is_found;
}
