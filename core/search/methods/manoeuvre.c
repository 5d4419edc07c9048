// The method `manoeuvre`: for a vehicle that has to end in a tight goal, with the turns and
// reversals that this takes. It works on a planning model of the robot, in three ways
// (planners/manoeuvre):
//
// - Direct shots fit a few extreme controls to the goal. In the open they find the quickest motion.
// - Passes search from both ends, and so find the way out of a tight place.
// - Shortcuts rid a pass's solution of needless turns and, once it is lifted, of its stops.
//
// The more shots are clear of the obstacles, the more of the work they get. A pass knows nothing of
// long routes, so on those it begins near the end of another method's nearest miss.
#include "planners/manoeuvre/direct_shot.h"
#include "planners/manoeuvre/hold_shortcuts.h"
#include "planners/manoeuvre/planning_model.h"
#include "planners/manoeuvre/two_way_search.h"
#include "search/hindsight.h"

// The numbers below were found by trial. A pair is the range of a random draw.

enum {
  // The nodes of each tree. Each pass that fails doubles them.
  FIRST_NODES = 4000,
  MOST_NODES = 1 << 17,
  ROOM_PER_NODE = 8,

  EXPANSIONS = 8,  // in one iteration

  // Shortcuts end after so many failures in a row, or more on a promising path.
  SHORTCUT_FAILURES = 20,
  PROMISING_FAILURES = 40,

  // With more components than this, a gap between the trees is mostly too hard to close.
  MOST_USEFUL_FREEDOMS = 3,
};

// Priors, as portfolio.h defines them. It leads in the open, and while there is little room at an
// end, which no other method copes with. Otherwise the others are quicker if they succeed at all,
// so its prior rises only later: by half of UNSOLVED_RISE after RISE_SLICES first slices.
static const double LEADING_PRIOR = 15, UNSOLVED_PRIOR = 1, UNSOLVED_RISE = 20, RISE_SLICES = 1000;

// A world is taken to be open until a shot is blocked, or shots have had so many first slices.
static const double FIRST_SHOT_SLICES = 8;

// Once there is a solution; and then in the open, or while it shortens a path that may be better.
static const double SOLVED_PRIOR = 0.7, IMPROVING_PRIOR = 4;

// The factor on those where it is ill suited: to the robot, to the cost, or to a long route.
static const double ILL_SUITED = 0.05;

// Its batches are too narrow for a simulator, so there it has this prior, and up to 1 more if the
// others go on failing.
static const double SIMULATOR_PRIOR = 0.001;

// A route is long beyond so many turns. On one, a pass begins this far before the end of a miss.
static const double LONG_ROUTE_TURNS = 8, LEAD_IN_TURNS[] = {0.3, 3};

// Shots get SHOT_SHARE (1 + CLEAR_WEIGHT x clear) / (1 + blocked) times the work of the passes.
static const double SHOT_SHARE = 4, CLEAR_WEIGHT = 8;

// A shot has to save this share of the steps, since each that does is then simulated in full.
static const double LEAST_SHOT_GAIN = 0.001;

// Multiples of the best effort so far (hold_shortcuts.h). A pass looks only for paths within the
// first, and its result is worth the optimiser's work within the second.
static const double PASS_SLACK = 1.5, SEED_SLACK = 1.05;

// Under any other cost than the duration, a shot may be the cheapest though it is this much slower.
static const double OTHER_COST_SLACK = 2;

// A path that is still being shortened is offered whenever it saves this share of the best cost.
static const double INTERIM_GAIN = 0.03;

typedef enum {
  BETWEEN_PASSES,
  SEARCHING,
  SHORTENING,
  SHORTENING_LIFTED,
} pass_stage;

typedef struct {
  planning_model model;
  bool is_prepared;
  sequence_shooting shooting;
  control_path lead_in;                // of the robot; mostly it has no edges
  bool has_lead_in;                    // from a miss, and not only to stop
  double from[MABRRT_MAX_DIMENSIONS];  // the model's state at its end
  double best_effort;                  // of the model's solutions from there
  control_path spare;

  hold_sequence best_shot;  // of those that are yet to be simulated; may have no holds
  double shot_credit;       // their work
  size_t clear_shots, blocked_shots;
  double shot_work, pass_work;

  pass_stage stage;
  two_way_search pass;
  size_t pass_nodes;
  control_path found;  // by the model; or once it has been lifted, by the robot
  bool is_promising;   // it is nearly the best
  size_t failures;     // of shortcuts, in a row
} manoeuvre;

static bool suits(const mabrrt_problem *problem) {
  const robot *r = &problem->robot;
  bool turns = false;
  for (size_t i = 0; i < r->state_size; i++) {
    turns |= r->metric.is_angle[i];
  }
  return turns && r->position_size == 2 && !r->metric.has_rotations &&
         r->state_size <= MANOEUVRE_STATES && r->control_size <= MANOEUVRE_CONTROLS;
}

// Its parts point to one another, so it is laid out where it will stay.
static void *reserve(search *s, arena *a, size_t room) {
  manoeuvre measured, *kept = arena_take(a, 1, sizeof *kept), *own = kept ? kept : &measured;
  const robot *r = &s->problem->robot;
  *own = (manoeuvre){.pass_nodes = FIRST_NODES, .best_effort = INFINITY};
  planning_model_reserve(&own->model, a, &s->sim, s->trial.capacity);
  sequence_shooting_reserve(&own->shooting, a, &own->model.sim, &own->model.scales);
  two_way_reserve(&own->pass, a, &own->shooting, min_size(room / ROOM_PER_NODE, MOST_NODES));
  control_path_reserve(&own->lead_in, a, r, s->trial.capacity);
  control_path_reserve(&own->found, a, r, s->trial.capacity);
  control_path_reserve(&own->spare, a, r, s->trial.capacity);
  return kept;
}

// ---- Its share of the work ----------------------------------------------------------------------

static bool is_far(const manoeuvre *own, const double *state) {
  const manoeuvre_scales *scales = &own->model.scales;
  return position_steps(&scales->goal, &own->model.problem.robot, state) >
         LONG_ROUTE_TURNS * scales->turn_steps;
}

// Whether another method has come near the goal by a long route, but not into it.
static bool has_long_miss(const search *s, const manoeuvre *own) {
  const control_path *miss = &s->incumbent.miss;
  return s->incumbent.bound == INFINITY && miss->count > 0 &&
         !is_far(own, control_path_end(miss)) &&
         (double)control_path_steps(miss) > LONG_ROUTE_TURNS * own->model.scales.turn_steps;
}

static bool is_well_suited(const search *s, const manoeuvre *own) {
  const cost_type *type = s->problem->cost.type;
  const bool has_clear_way = own->clear_shots >= own->blocked_shots;
  return own->model.scales.freedoms <= MOST_USEFUL_FREEDOMS &&
         (s->incumbent.bound == INFINITY || type == &cost_duration || type == &cost_length) &&
         (has_clear_way || !is_far(own, s->problem->start) || has_long_miss(s, own));
}

static bool is_open(const search *s, const manoeuvre *own) {
  const world *w = &s->problem->world;
  return (w->obstacles.count == 0 && !w->grid) || own->clear_shots > own->blocked_shots;
}

static double usual_prior(const search *s, const manoeuvre *own) {
  if (s->incumbent.bound < INFINITY) {
    const bool is_improving = own->stage >= SHORTENING && own->is_promising;
    return is_improving || is_open(s, own) ? IMPROVING_PRIOR : SOLVED_PRIOR;
  }
  const double age = portfolio_age(&s->portfolio, RISE_SLICES);
  const bool may_be_open =
      own->blocked_shots == 0 && own->shot_work < FIRST_SHOT_SLICES * s->portfolio.first_slice;
  return may_be_open || is_open(s, own) || two_way_is_confined(&own->pass)
             ? LEADING_PRIOR
             : UNSOLVED_PRIOR + UNSOLVED_RISE * age;
}

static double prior(const search *s) {
  const manoeuvre *own = s->workspaces[METHOD_MANOEUVRE];
  if (simulator_wants_batches(&s->sim)) {
    const double age = portfolio_age(&s->portfolio, RISE_SLICES);
    return SIMULATOR_PRIOR + (s->incumbent.bound == INFINITY ? age * age : 0);
  }
  return usual_prior(s, own) * (!own->is_prepared || is_well_suited(s, own) ? 1 : ILL_SUITED);
}

// ---- Beginning and ending -----------------------------------------------------------------------

// Plans on from the first edges of a path. A robot that cannot stop there safely gets only guesses.
static void lead_in_by(search *s, manoeuvre *own, const control_path *c, size_t edges) {
  if (edges > 0) {
    control_path_copy(&own->lead_in, c, edges);
  } else {
    control_path_begin(&own->lead_in, s->problem->start);
  }
  planning_model_hand_over(&own->model, &own->lead_in, own->from);
  own->best_effort = INFINITY;
  own->best_shot.count = 0;
}

static double effort_of(const manoeuvre *own, const control_path *c) {
  return path_effort(&own->model.scales, &own->model.problem.robot, c);
}

// The optimiser takes a new incumbent anyway, so only other paths are left for it as seeds.
static void offer(search *s, const control_path *c) {
  const size_t version = s->incumbent.version;
  if (c->arrives) {
    search_offer(s, c, METHOD_MANOEUVRE, NO_METHOD);
    hindsight_record_path(s, c);
  }
  if (s->incumbent.version == version) {
    seed_paths_propose(&s->seed_paths, c, METHOD_MANOEUVRE, control_path_cost(c));
  }
}

// Offers what the robot makes of a solution of the model. Returns whether `trial` then solves.
static bool realise(search *s, manoeuvre *own, const control_path *solution) {
  const control_path *real =
      planning_model_realise(&own->model, &own->lead_in, solution, &s->trial);
  if (real) {
    offer(s, real);
  }
  return s->trial.arrives;
}

// ---- Direct shots -------------------------------------------------------------------------------

// The most steps in which a shot would be an improvement.
static double steps_to_beat(const search *s, const manoeuvre *own) {
  if (own->model.is_kinematic) {
    return own->best_effort;
  }
  if (s->problem->cost.type != &cost_duration) {
    return OTHER_COST_SLACK * own->best_effort;
  }
  return (1 - LEAST_SHOT_GAIN) * s->incumbent.bound - (double)control_path_steps(&own->lead_in);
}

static void simulate_best_shot(search *s, manoeuvre *own) {
  hold_sequence q = own->best_shot;
  own->best_shot.count = 0;
  own->shot_credit = 0;
  sequence_fit_aim(&own->shooting, own->from, &own->model.scales.goal);
  if (!sequence_fit_exactly(&own->shooting, &q, steps_to_beat(s, own),
                            own->model.is_kinematic ? ROUND_EACH_HOLD : ROUND_TOTAL)) {
    return;
  }
  control_path_begin(&own->spare, own->from);
  hold_sequence_drive(&q, &own->spare, &own->model.sim);
  if (!own->spare.arrives) {
    own->blocked_shots++;
    return;
  }
  own->clear_shots++;
  const double effort = effort_of(own, &own->spare);
  if (!own->model.is_kinematic || effort < own->best_effort) {
    own->best_effort = lesser(effort, own->best_effort);
    realise(s, own, &own->spare);
  }
}

// A long shot takes far more work to simulate than to fit. So only the best of several is
// simulated, once they have taken about as much.
static void shoot(search *s, manoeuvre *own) {
  simulator *sim = &own->model.sim;
  const double waiting = own->best_shot.count > 0 ? hold_sequence_steps(&own->best_shot) : INFINITY;
  hold_sequence q;
  if (direct_shot(&own->shooting, own->from, lesser(floor(steps_to_beat(s, own)), waiting),
                  &s->random, &q)) {
    own->best_shot = q;
  }
  own->shot_credit += sim->work;
  if (own->best_shot.count > 0 &&
      own->shot_credit > hold_sequence_steps(&own->best_shot) * (sim->step_work + sim->test_work)) {
    simulate_best_shot(s, own);
  }
}

// ---- Passes -------------------------------------------------------------------------------------

// Where the start is near too, every other pass still begins there, since the miss may be no use.
static void begin_pass(search *s, manoeuvre *own) {
  const control_path *miss = &s->incumbent.miss;
  if (has_long_miss(s, own) && (is_far(own, s->problem->start) || !own->has_lead_in)) {
    const double back = own->model.scales.turn_steps *
                        rng_log_uniform(&s->random, LEAD_IN_TURNS[0], LEAD_IN_TURNS[1]);
    lead_in_by(s, own, miss, control_path_edge_at(miss, (double)control_path_steps(miss) - back));
    own->has_lead_in = true;
  } else if (own->has_lead_in) {
    lead_in_by(s, own, NULL, 0);
    own->has_lead_in = false;
  }
  two_way_begin(&own->pass, own->from, own->pass_nodes, &s->random);
  own->stage = SEARCHING;
}

static void search_both_ways(search *s, manoeuvre *own) {
  two_way_outcome outcome = TWO_WAY_GOES_ON;
  for (int n = 0; n < EXPANSIONS && outcome == TWO_WAY_GOES_ON && !simulator_stopped(&s->sim);
       n++) {
    outcome = two_way_iterate(&own->pass, PASS_SLACK * own->best_effort, &s->random, &own->found);
  }
  if (outcome == TWO_WAY_SOLVED) {
    own->stage = SHORTENING;
    own->failures = 0;
    if (s->incumbent.bound == INFINITY) {
      realise(s, own, &own->found);
    }
  } else if (outcome == TWO_WAY_ENDED) {
    own->stage = BETWEEN_PASSES;
    own->pass_nodes = min_size(2 * own->pass_nodes, MOST_NODES);
  } else if (is_far(own, own->from) && has_long_miss(s, own) && !own->has_lead_in) {
    own->stage = BETWEEN_PASSES;
  }
}

static void shorten(search *s, manoeuvre *own) {
  const bool is_shorter = try_shortcut(&own->shooting, &own->found, 0, &own->spare, &s->random);
  own->failures = is_shorter ? 0 : own->failures + 1;
  const double effort = effort_of(own, &own->found);
  own->is_promising = effort < SEED_SLACK * own->best_effort;
  if (is_shorter && !own->model.is_kinematic && effort < (1 - INTERIM_GAIN) * s->incumbent.bound) {
    realise(s, own, &own->found);
  }
  if (own->failures < (own->is_promising ? PROMISING_FAILURES : SHORTCUT_FAILURES)) {
    return;
  }
  own->stage = BETWEEN_PASSES;
  own->best_effort = lesser(own->best_effort, effort);
  if (own->is_promising && realise(s, own, &own->found) && own->model.is_kinematic) {
    control_path_copy(&own->found, &s->trial, s->trial.count);
    own->stage = SHORTENING_LIFTED;
    own->failures = 0;
  }
}

// Shortcuts reach a turn into the lead-in, so that the stop at its end can go too.
static void shorten_lifted(search *s, manoeuvre *own) {
  control_path *c = &own->found;
  const double earliest = (double)control_path_steps(&own->lead_in) - own->model.scales.turn_steps;
  sequence_shooting real =
      sequence_shooting_borrow(&own->shooting, &s->sim, &own->model.real_scales);
  const bool is_shorter =
      try_shortcut(&real, c, control_path_edge_at(c, earliest), &own->spare, &s->random);
  own->failures = is_shorter ? 0 : own->failures + 1;
  own->stage = own->failures < PROMISING_FAILURES ? SHORTENING_LIFTED : BETWEEN_PASSES;
  if (own->stage == BETWEEN_PASSES ||
      (is_shorter && control_path_cost(c) < (1 - INTERIM_GAIN) * s->incumbent.bound)) {
    offer(s, c);
  }
}

static void go_on_with_pass(search *s, manoeuvre *own) {
  switch (own->stage) {
  case BETWEEN_PASSES:
    begin_pass(s, own);
    break;
  case SEARCHING:
    search_both_ways(s, own);
    break;
  case SHORTENING:
    shorten(s, own);
    break;
  case SHORTENING_LIFTED:
    shorten_lifted(s, own);
    break;
  }
}

// ---- Iterations ---------------------------------------------------------------------------------

static bool is_shots_turn(const manoeuvre *own) {
  return own->shot_work * (1 + (double)own->blocked_shots) <=
         own->pass_work * SHOT_SHARE * (1 + CLEAR_WEIGHT * (double)own->clear_shots);
}

static search_outcome iterate(search *s) {
  manoeuvre *own = s->workspaces[METHOD_MANOEUVRE];
  const double before = s->sim.work;
  const bool shoots = is_shots_turn(own);
  if (!own->is_prepared) {
    planning_model_find(&own->model, &s->random);
    lead_in_by(s, own, NULL, 0);
    own->is_prepared = true;
  } else if (own->model.scales.extreme_count >= 2) {  // or it has no choice of motions
    (shoots ? shoot : go_on_with_pass)(s, own);
  }
  planning_model_catch_up(&own->model);
  *(shoots ? &own->shot_work : &own->pass_work) += s->sim.work - before;
  return SEARCH_GOES_ON;
}

const method manoeuvre_method = {.name = "manoeuvre",
                                 .proposes_seed_paths = true,
                                 .starts_from_nothing = true,
                                 .suits = suits,
                                 .reserve = reserve,
                                 .prior = prior,
                                 .iterate = iterate};
