// The method `route`, for a robot that has far to go. It finds the way for the robot's position
// alone, as a cost field (planners/cost_field/cost_field.h), and then makes the robot follow that:
//
// - by passes of a beam search (beam.h), each wider than the last, if it has few components;
// - under feedback (pursuit.h), if it has a regulator and there is no solution yet.
//
// Between those it marches new levels of the field (level_schedule.h). Its solutions, and its near
// misses, are seed paths for the other methods.
#include "planners/cost_field/level_schedule.h"
#include "planners/routes/beam.h"
#include "planners/routes/pursuit.h"
#include "search/hindsight.h"

// The values in this file were found by trial.

enum {
  FIELD_NODES_PER_ROOM = 4,
  MOST_FIELD_NODES = 1 << 20,
  MOST_BEAM_COMPONENTS = 7,  // with more in the state, a layer covers too few of the cells
  MOST_PURSUITS = 3,
};

// Priors, as portfolio.h defines them, for a way of LONG_EDGES of the beam's edges or more. For a
// shorter one they fall with the square of its length, as other methods become quicker. They also
// fall with the square of the failures, or the passes that gained nothing.
static const double UNSOLVED_PRIOR = 300, SOLVED_PRIOR = 8, LONG_EDGES = 50;

// For a robot that steers, `connect` solves most problems within this work, and `shortcut` improves
// them faster. So the priors are 0 until then, and after that have this factor. So do those for a
// slow model, with which `frontier` needs fewer steps on a short way.
static const double STEERING_DELAY = 3e5, REDUCED_SHARE = 0.1;

// Every way counts as at least SHORT_EDGES long. One whose straight line is blocked may be far
// longer than that line, so it counts as at least BLOCKED_EDGES until the field has measured it.
static const double SHORT_EDGES = 2, BLOCKED_EDGES = 10;

static const double EDGE_WORK = 8000;  // of a first pass, for each edge of the way

// The width of the first pass, its growth while there is no solution, and the greatest. After that
// it is drawn between the two.
static const double FIRST_WIDTH = 4, WIDTH_GROWTH = 3, GREATEST_WIDTH = 24;

// Later passes have edges of a random share of the usual length, of at least this. Once there is a
// solution they have this chance of stopping short.
static const double LEAST_EDGE_SHARE = 0.5, SHORT_CHANCE = 0.7;

// Such a pass cannot gain by itself, so it counts as only this much of a failure.
static const double SHORT_FAILURE = 0.1;

// A pass is given up once it costs this many times the best pass so far. One within that may well
// be better once it has been optimised.
static const double COST_SLACK = 1.08;

// A place is avoided once the beam has spent this many times a level's work there, and as much
// again for each place that is avoided already.
static const double PATIENCE = 2;

// Within this many edges of the goal, a leader is a near miss.
static const double NEAR_MISS_EDGES = 6;

typedef struct {
  bool has_length;
  double edges;     // of the beam, on the way; as far as is known
  double failures;  // since the last gain

  cost_field field;
  level_schedule schedule;
  bool is_marching;

  beam beam;
  bool is_searching;
  double width;           // of the next pass
  double least_costs[2];  // of the passes so far: those that went on to the goal, and the others
  double setback_began;   // the beam's work, at its first setback in the present place

  pursuit pursuit;
  size_t pursuits;
  bool is_pursued;      // the present level has been
  bool needs_feedback;  // it has a regulator, and no control drives a component by itself
} route_follower;

static bool suits(const mabrrt_problem *problem) {
  return ball_problem_suits(&problem->robot) && !problem->robot.manipulator;
}

static void *reserve(search *s, arena *a, size_t room) {
  route_follower scratch = {
      .width = FIRST_WIDTH, .least_costs = {INFINITY, INFINITY}, .edges = LONG_EDGES};
  route_follower *kept = arena_keep(a, &scratch, sizeof scratch), *own = kept ? kept : &scratch;
  cost_field_reserve(&own->field, a, &s->sim,
                     min_size(FIELD_NODES_PER_ROOM * room, MOST_FIELD_NODES));
  beam_reserve(&own->beam, a, &s->sim, &own->field, room, s->trial.capacity);
  pursuit_reserve(&own->pursuit, a, &own->field, s->trial.capacity);
  s->cost_field = kept ? &kept->field : NULL;
  return kept;
}

static bool has_beam(const route_follower *own, const search *s) {
  return s->problem->robot.state_size <= MOST_BEAM_COMPONENTS && !own->needs_feedback;
}

static bool may_pursue(const route_follower *own, const search *s) {
  return s->incumbent.bound == INFINITY && own->pursuits < MOST_PURSUITS;
}

static double prior(const search *s) {
  const route_follower *own = s->workspaces[METHOD_ROUTE];
  if (!has_beam(own, s) && !may_pursue(own, s)) {
    return 0;
  }
  const bool steers = search_has_method(s, METHOD_CONNECT);
  if (steers && s->sim.work < STEERING_DELAY) {
    return 0;
  }
  const double length = clamp(own->edges, SHORT_EDGES, LONG_EDGES) / LONG_EDGES;
  const double merit = length / (1 + own->failures);
  return (s->incumbent.bound == INFINITY ? UNSOLVED_PRIOR : SOLVED_PRIOR) * merit * merit *
         (steers || simulator_is_slow(&s->sim) ? REDUCED_SHARE : 1);
}

// ---- The field ----------------------------------------------------------------------------------

// Guesses the length of the way from the straight line, for use until the field has a route.
static void estimate_length(route_follower *own) {
  const ball_problem *ball = &own->field.ball;
  double end[MOST_AXES];
  position_box_nearest(&ball->goal, ball->start, end);
  const double straight =
      ball_problem_distance(ball, ball->start) / (ball->speed * beam_edge_steps(&own->beam));
  const bool is_direct =
      straight >= BLOCKED_EDGES || ball_problem_is_in_sight(ball, ball->start, end);
  own->edges = is_direct ? straight : BLOCKED_EDGES;
  own->has_length = true;
}

static void march(route_follower *own, search *s) {
  const cost_field *f = &own->field;
  own->is_marching = cost_field_march(&own->field);
  if (own->is_marching) {
    return;
  }
  if (cost_field_has_route(f)) {
    s->knows_a_way |= !cost_field_is_bold(f);
    const double step_cost = cost_field_step_cost(f, f->least_cost);
    own->edges = f->start_value / (step_cost * beam_edge_steps(&own->beam));
  } else {
    own->failures += f->is_finest;
  }
}

static bool needs_level(const route_follower *own, const search *s) {
  return !has_beam(own, s) ||
         level_schedule_is_due(&own->schedule, &own->field, EDGE_WORK * own->edges);
}

// ---- Following it -------------------------------------------------------------------------------

// Reports the search's `trial`, which is a solution or as far as the robot got.
static void report(route_follower *own, search *s, bool is_seed) {
  const double bound = s->incumbent.bound;
  search_offer(s, &s->trial, METHOD_ROUTE, NO_METHOD);
  hindsight_record_path(s, &s->trial);
  if (s->trial.arrives || is_seed) {
    // The latest comes first, as it has the most work behind it.
    seed_paths_propose(&s->seed_paths, &s->trial, METHOD_ROUTE, -s->sim.work);
  }
  own->failures = s->incumbent.bound < bound ? 0 : own->failures;
}

static void pursue(route_follower *own, search *s) {
  commands_measure(&own->beam.layer.commands, &s->sim, &s->random);
  const pursuit_outcome outcome = pursuit_follow(&own->pursuit, &s->trial);
  own->is_pursued = true;
  own->pursuits = outcome == PURSUIT_BLOCKED ? own->pursuits + 1 : MOST_PURSUITS;
  own->needs_feedback = outcome != PURSUIT_HAS_NO_REGULATOR && own->beam.layer.commands.lag == 0;
  own->failures += outcome == PURSUIT_BLOCKED;
  report(own, s, false);
}

static bool is_near_goal(const route_follower *own, const double *position) {
  const ball_problem *ball = &own->field.ball;
  return ball_problem_distance(ball, position) <
         NEAR_MISS_EDGES * ball->speed * beam_edge_steps(&own->beam);
}

// Whether the place of a setback has taken more work than seeking another way would.
static bool has_lost_patience(route_follower *own) {
  const double work = own->schedule.so_far.following;
  own->setback_began = own->beam.setbacks == 1 ? work : own->setback_began;
  return work - own->setback_began >
         PATIENCE * (double)(1 + own->field.avoided_count) * level_schedule_work(&own->schedule);
}

static void begin_pass(route_follower *own, search *s) {
  const bool is_first = own->schedule.so_far.following == 0;
  beam_pass pass = {
      .width = incumbent_has_path(&s->incumbent)
                   ? rng_log_uniform(&s->random, FIRST_WIDTH, GREATEST_WIDTH)
                   : own->width,
      .edge_share = is_first ? 1 : rng_between(&s->random, LEAST_EDGE_SHARE, 1),
  };
  pass.stops_short = incumbent_has_path(&s->incumbent) && search_has_method(s, METHOD_WINDOWS) &&
                     rng_unit(&s->random) < SHORT_CHANCE;
  pass.cost_limit = COST_SLACK * own->least_costs[pass.stops_short];
  beam_begin(&own->beam, pass, &s->random);
  own->is_searching = true;
}

static void advance_beam(route_follower *own, search *s) {
  const beam_outcome outcome = beam_advance(&own->beam, &s->random, &s->trial);
  if (outcome == BEAM_GOES_ON) {
    return;
  }
  double end[MOST_AXES];
  robot_position(&s->problem->robot, control_path_end(&s->trial), end);
  const bool is_near = is_near_goal(own, end);
  own->failures +=
      outcome == BEAM_STOPPED_SHORT ? SHORT_FAILURE : outcome != BEAM_SET_BACK || is_near;
  report(own, s, outcome == BEAM_STOPPED_SHORT || (is_near && s->incumbent.bound == INFINITY));
  if (outcome == BEAM_SOLVED || outcome == BEAM_STOPPED_SHORT) {
    double *least = &own->least_costs[own->beam.pass.stops_short];
    *least = lesser(control_path_cost(&s->trial), *least);
  }

  // There is no way round the goal itself.
  if (!is_near && (outcome == BEAM_STUCK || (outcome == BEAM_SET_BACK && has_lost_patience(own)))) {
    cost_field_avoid(&own->field, end);
    own->is_searching = false;
  } else if (outcome != BEAM_SET_BACK) {
    own->width = lesser(WIDTH_GROWTH * own->width, GREATEST_WIDTH);
    own->is_searching = false;
  }
}

static search_outcome iterate(search *s) {
  route_follower *own = s->workspaces[METHOD_ROUTE];
  field_work *work = &own->schedule.so_far;
  double *account = own->is_searching ? &work->following : &work->marching;
  const double before = s->sim.work;
  if (!own->has_length) {
    estimate_length(own);
  } else if (own->is_searching) {
    advance_beam(own, s);
  } else if (own->is_marching) {
    march(own, s);
  } else if (cost_field_has_route(&own->field) && !own->is_pursued && may_pursue(own, s)) {
    pursue(own, s);
  } else if (needs_level(own, s)) {
    level_schedule_begin(&own->schedule, &own->field, &s->incumbent.best, &s->random);
    own->is_marching = true;
    own->is_pursued = false;
  } else {
    begin_pass(own, s);
  }
  *account += s->sim.work - before;
  return SEARCH_GOES_ON;
}

const method route_method = {.name = "route",

                             .proposes_seed_paths = true,
                             .suits = suits,
                             .reserve = reserve,
                             .prior = prior,
                             .iterate = iterate};
