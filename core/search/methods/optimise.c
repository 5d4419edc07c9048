// The `optimise` method: trajectory optimisation (planners/trajopt/solver.h) from many guesses.
//
// The solver is local, so this method's job is to choose where each run starts. First come:
// 1. an edit that may make a solution smoother, when one is due (smoothing.h);
// 2. the user's warm start;
// 3. the best solution, if it is new and has much to gain: this is called polishing it.
//
// After those a bandit chooses among the sources of guess_bandit.h, by how often each has led to a
// good family of routes that was new (search/families.h). Until there is a solution no run can be
// graded, so they are drawn by chance.
//
// An iteration of the method grows a route a little, or simulates policies a little, or begins a
// run, or takes one step of it.
#include "search/methods/optimise.h"

#include "planners/trajopt/initial_guess.h"
#include "search/families.h"
#include "search/hindsight.h"
#include "search/methods/detours.h"
#include "search/methods/guess_bandit.h"
#include "search/methods/policy_guesses.h"
#include "search/methods/smoothing.h"
#include "search/methods/via_points.h"

// The values in this file were found by trial. A pair is the range of a random draw.

enum {
  // The room for intervals. An iteration's work grows with them, and a longer motion gets several
  // steps in each. A robot with a large state, or a job with little memory, has room for fewer.
  MIN_INTERVALS = 8,
  MAX_INTERVALS = 512,
  MAX_QP_BYTES = 12 << 20,
  ROOM_PER_INTERVAL = 16,  // in nodes of the tree

  // The room for a route's trees.
  MAX_ROUTE_NODES = 1 << 14,
  ROOM_PER_ROUTE_NODE = 4,

  // RRT-Connect's tries for one route. They are few at first, so that a via point which cannot be
  // reached costs little, and grow by half whenever a direct route fails.
  FIRST_ROUTE_TRIES = 200,

  WARM_START_RUNS = 3,  // one may fail by chance, and a warm start is the best guess that there is
};

// ---- The method's share of the work (portfolio.h)

// With a warm start to repair, which is the quickest way to a good solution; before the first
// solution; after it; and after it where `shortcut` improves solutions too.
static const double WARM_PRIOR = 20, UNSOLVED_PRIOR = 8, SOLVED_PRIOR = 3, SHARED_PRIOR = 1;

// A run gives nothing until it ends, so the other methods go first, in case the problem is easy.
// They get this many steps for each of the n + m + 2 evaluations in an iteration.
static const double DELAY_STEPS = 500;

// The share is halved after so many runs of which none converged, and goes on falling.
static const double HALVING_RUNS = 2;

// ---- Guesses

// Where the bandit does not choose: the chances of taking a seed path that waits, and that a route
// has a via point.
static const double SEED_CHANCE = 0.6, VIA_CHANCE = 0.5;

// The bandit's priors in the open, and among obstacles. There a random route is mostly far too
// long.
static const double OPEN_PRIORS[GUESS_SOURCES] = {
    [GUESS_POLICY] = 0.35,       [GUESS_PERTURBED] = 0.45, [GUESS_SEED] = 0.6,
    [GUESS_DIRECT_ROUTE] = 0.15, [GUESS_VIA_ROUTE] = 0.35,
};
static const double CLUTTERED_PRIORS[GUESS_SOURCES] = {
    [GUESS_POLISH] = 0.3,        [GUESS_PERTURBED] = 0.25, [GUESS_SEED] = 0.6,
    [GUESS_DIRECT_ROUTE] = 0.12, [GUESS_VIA_ROUTE] = 0.18, [GUESS_DETOUR] = 0.8,
};

// Drawing detours gets this share of the work of a usual run.
static const double DRAWING_SHARE = 0.4;

// Polishing waits only while detours are worth this much (detours.h), and for one whose family has
// this much merit (search/families.h).
static const double WORTH_BEFORE_POLISHING = 0.5, MERIT_BEFORE_POLISHING = 0.3;

// A run that ends with a violation above this, and for no reason of cost, predicts nothing.
static const double MOST_TELLING_VIOLATION = 0.05;

// A gain of more than this share is hurried to, and so is no local optimum. And a run is out of
// date once another method has gained as much and found one.
static const double LARGE_GAIN = 0.2;

// An interval of the coarse grid lasts no more than so many steps at top speed, so that it cannot
// skip an obstacle, nor so many of the guess's own; and each swing has several. Their count is kept
// within a range, and then varied so that runs do not all meet the same errors of the grid.
static const double FAST_STEPS_PER_INTERVAL = 7, STEPS_PER_INTERVAL = 60, INTERVALS_PER_SWING = 6;
static const double COARSE_INTERVALS[] = {30, 200}, INTERVAL_JITTER[] = {1, 1.4};

// A route's duration: over the best solution's, or while there is none, over its time at top speed.
// A guess that is too slow only takes longer to converge, but one that is too fast may never.
static const double DURATION_OVER_BEST[] = {0.8, 1.6}, DURATION_OVER_FASTEST[] = {1.5, 6};

// That of a detour, over the best solution's at the same speed.
static const double DETOUR_SLOWNESS[] = {1, 1.2};

// The most steps that a straight line is believed to need, beyond what its route does. A component
// that starts slowly, as a glider's latitude does, has a rate that is far too low.
static const double MOST_LINE_STEPS = 1000;

// While there is no solution, the chance that a run looks for any. Lowering the cost takes another
// way, which sometimes gets round what has stopped the others.
static const double FEASIBILITY_CHANCE = 0.75;

// Polishing that leaves less than this share of the cost is repeated: its scales were far off, or
// it skipped the fine phase.
static const double REPOLISHING_SHARE = 0.9;

// The `size` of guess_perturb for the best solution, and for a route; the very first route gets the
// least. Positions get less, so as to stay clear of obstacles: a share of that size, or a fixed
// one.
static const double BEST_PERTURBATION[] = {0.02, 0.4}, ROUTE_PERTURBATION[] = {0.01, 0.3};
static const double BEST_POSITION_SHARE = 0.3, ROUTE_POSITION_PERTURBATION = 0.003;

// The `relative_penalty` of trajopt_begin. A path is nearly feasible and worth staying near, while
// a route needs freedom; but a low penalty would let a point be pulled through thin walls.
static const double PATH_PENALTY[] = {40, 1200}, ROUTE_PENALTY[] = {3, 400},
                    POINT_ROUTE_PENALTY[] = {20, 400}, DETOUR_PENALTY[] = {20, 400};

typedef struct {
  trajopt_solver solver;
  knots guess;
  measured_rates rates;
  smoothing smoothing;
  policy_guesses policies;
  detours detours;
  guess_bandit bandit;
  size_t polished_version;  // of the incumbent
  double work;              // all of this method's

  // Of the present run.
  guess_source chosen;  // by the bandit; or NO_GUESS_SOURCE
  uint64_t origin;      // the serial of the archived route that it began from; or 0
  double first_bound;   // the incumbent's cost when it began
  method_id source;     // of its seed path, who shares any reward; or NO_METHOD
  bool is_warm;         // it is from the warm start
  bool is_smoothing, is_from_policy;

  rrt_connect rrt_connect;
  polyline route;
  bool is_routing, has_via_point;
  size_t route_tries;
} optimiser;

static void *reserve(search *s, arena *a, size_t room) {
  const robot *r = &s->problem->robot;
  const size_t fitting =
      min_size(room / ROOM_PER_INTERVAL,
               MAX_QP_BYTES / stagewise_qp_stage_bytes(r->state_size, r->control_size));
  const size_t intervals = max_size(min_size(fitting, MAX_INTERVALS), MIN_INTERVALS);
  optimiser own = {.rates = measured_rates_create(r), .route_tries = FIRST_ROUTE_TRIES};
  trajopt_reserve(&own.solver, a, &s->sim, intervals);
  own.solver.hurries_large_gains = true;
  knots_reserve(&own.guess, a, r, intervals);
  smoothing_reserve(&own.smoothing, a, s, intervals);
  policy_search_reserve(&own.policies.search, a, &s->sim);
  rrt_connect_reserve(&own.rrt_connect, a, &s->sim,
                      min_size(room / ROOM_PER_ROUTE_NODE, MAX_ROUTE_NODES));
  polyline_reserve(&own.route, a, r, s->trial.capacity);
  detours_reserve(&own.detours, a, r);
  return arena_keep(a, &own, sizeof own);
}

bool optimise_observe(search *s, trajopt_observer observer) {
  optimiser *own = s->workspaces[METHOD_OPTIMISE];
  if (own) {
    own->solver.observer = observer;
  }
  return own != NULL;
}

// It needs distances from the obstacles, which a manipulator does not give it.
static bool suits(const mabrrt_problem *problem) {
  return !problem->robot.manipulator;
}

static double prior(const search *s) {
  const robot *r = &s->problem->robot;
  const optimiser *own = s->workspaces[METHOD_OPTIMISE];
  const bool is_warm =
      trajopt_is_running(&own->solver) ? own->is_warm : s->seed_paths.from[WARM_START].is_waiting;
  if (is_warm && !search_has_method(s, METHOD_CONNECT) && !simulator_is_slow(&s->sim)) {
    return WARM_PRIOR;
  }

  const double delay = DELAY_STEPS * (double)(r->state_size + r->control_size + 2);
  if (s->sim.work < delay * s->sim.step_work) {
    return 0;
  }

  // For a robot that can steer, `connect` is quicker to a first solution, and `shortcut` is all
  // that a cost along the path needs.
  if (s->incumbent.bound == INFINITY) {
    return search_has_method(s, METHOD_CONNECT) ? 0 : UNSOLVED_PRIOR;
  }
  const double share = !search_has_method(s, METHOD_SHORTCUT) ? SOLVED_PRIOR
                       : s->problem->cost.type->follows_lines ? 0
                                                              : SHARED_PRIOR;

  // If no run has converged where other methods succeed, the dynamics are likely not smooth.
  const run_history history = own->solver.history;
  return history.converged > 0 ? share : share / (1 + (double)history.begun / HALVING_RUNS);
}

// ---- Beginning a run ----------------------------------------------------------------------------

static double draw_from(const double range[2], search *s) {
  return rng_log_uniform(&s->random, range[0], range[1]);
}

// For a guess of `steps`, whose route would take `least_steps` at top speed.
static size_t draw_intervals(const optimiser *own, search *s, double least_steps, double steps,
                             double swings) {
  const bool has_obstacles = own->solver.lagrangian.transcription.path_count > 0;
  const double needed = greater(has_obstacles ? least_steps / FAST_STEPS_PER_INTERVAL : 0,
                                greater(steps / STEPS_PER_INTERVAL, INTERVALS_PER_SWING * swings));
  const double wanted = clamp(needed, COARSE_INTERVALS[0], COARSE_INTERVALS[1]) *
                        rng_between(&s->random, INTERVAL_JITTER[0], INTERVAL_JITTER[1]);
  return (size_t)clamp(lesser(wanted, steps), MIN_INTERVALS,
                       (double)own->solver.lagrangian.max_count);
}

// Perturbs the guess, and returns a scaling for it.
static nlp_scaling finish_guess(optimiser *own, search *s, bool is_motion, double size,
                                double position_size) {
  measured_rates_update(&own->rates, &s->problem->robot, &own->guess, is_motion);
  const nlp_scaling scaling = scaling_draw(&own->guess, &own->rates, &s->sim, own->solver.history,
                                           s->incumbent.bound, &s->random);
  guess_perturb(&own->guess, &s->problem->robot, scaling.rates, &s->random, size, position_size);
  return scaling;
}

// A warm start was a good solution once, and is not to be spoilt for the sake of a quick one.
static void begin_run(optimiser *own, search *s, const nlp_scaling *scaling,
                      const double penalties[2], bool is_polishing) {
  if (s->incumbent.bound == INFINITY && !own->is_warm &&
      (own->solver.history.begun == 0 || own->is_from_policy ||
       rng_unit(&s->random) < FEASIBILITY_CHANCE)) {
    trajopt_begin_feasibility(&own->solver, &own->guess, scaling);
  } else {
    trajopt_begin(&own->solver, &own->guess, scaling, draw_from(penalties, s), is_polishing);
  }
}

static void begin_from_path(optimiser *own, search *s, const control_path *c, double perturbation) {
  // The path's route shows how many intervals it needs.
  const robot *r = &s->problem->robot;
  own->route.count = 0;
  for (size_t i = 0; i <= c->count; i++) {
    double pose[MABRRT_MAX_DIMENSIONS];
    copy_numbers(pose, control_path_state(c, i), r->state_size);
    rrt_connect_project(&own->rrt_connect, pose);
    polyline_add(&own->route, pose);
  }
  const size_t intervals = draw_intervals(own, s, guess_least_steps(r, &own->route),
                                          (double)control_path_steps(c), guess_count_swings(r, c));

  knots_from_control_path(&own->guess, r, c, intervals);
  const nlp_scaling scaling =
      finish_guess(own, s, true, perturbation, BEST_POSITION_SHARE * perturbation);
  const bool is_polishing = c == &s->incumbent.best && perturbation == 0;
  begin_run(own, s, &scaling, PATH_PENALTY, is_polishing);
}

static void begin_from_route(optimiser *own, search *s) {
  const robot *r = &s->problem->robot;
  double end[MABRRT_MAX_DIMENSIONS];
  guess_end(s->problem, end);

  // Draw a duration.
  const double least = guess_least_steps(r, &own->route);
  const double straight = lesser(line_steps(r, s->problem->start, end), MOST_LINE_STEPS);
  const double fastest = greater(greater(least, straight), (double)r->max_steps);
  const double steps =
      incumbent_has_path(&s->incumbent)
          ? (double)control_path_steps(&s->incumbent.best) * draw_from(DURATION_OVER_BEST, s)
          : fastest * draw_from(DURATION_OVER_FASTEST, s);
  own->guess.steps = lesser(steps, MABRRT_MAX_TRAJECTORY_STEPS);

  // Lay the knots along the route, and perturb them.
  guess_along(&own->guess, &own->rrt_connect, &own->route, end,
              draw_intervals(own, s, least, steps, 0));
  const double largest = ROUTE_PERTURBATION[own->solver.history.begun > 0 ? 1 : 0];
  const double size = rng_log_uniform(&s->random, ROUTE_PERTURBATION[0], largest);
  const nlp_scaling scaling = finish_guess(own, s, false, size, ROUTE_POSITION_PERTURBATION);

  const bool is_point = r->part_count == 0 && r->position_size > 0;
  begin_run(own, s, &scaling, is_point ? POINT_ROUTE_PENALTY : ROUTE_PENALTY, false);
}

static void begin_from_detour(optimiser *own, search *s, const polyline *line) {
  const robot *r = &s->problem->robot;
  const control_path *best = &s->incumbent.best;
  const size_t intervals =
      draw_intervals(own, s, guess_least_steps(r, line), (double)control_path_steps(best), 0);
  knots_from_control_path(&own->guess, r, best, intervals);
  detour_move_knots(&own->guess, r, line);
  own->guess.steps =
      lesser(own->guess.steps * draw_from(DETOUR_SLOWNESS, s), MABRRT_MAX_TRAJECTORY_STEPS);
  const nlp_scaling scaling = finish_guess(own, s, true, 0, 0);
  begin_run(own, s, &scaling, DETOUR_PENALTY, false);
}

static void begin_from_best(optimiser *own, search *s, double perturbation) {
  own->origin = families_pull_best(s);
  own->polished_version = perturbation == 0 ? s->incumbent.version : own->polished_version;
  begin_from_path(own, s, &s->incumbent.best, perturbation);
}

// The warm start comes first, and waits for a few more runs.
static void begin_from_seed(optimiser *own, search *s) {
  seed_path *warm = &s->seed_paths.from[WARM_START];
  own->is_warm = warm->is_waiting;
  const seed_path *seed = own->is_warm ? warm : seed_paths_take(&s->seed_paths);
  warm->is_waiting &= own->solver.history.begun + 1 < WARM_START_RUNS;
  own->source = seed->source;
  begin_from_path(own, s, &seed->path, 0);
}

static void begin_route(optimiser *own, search *s, bool wants_via_point) {
  own->route.count = 0;
  own->is_routing = true;
  polyline_add(&own->route, s->problem->start);
  rrt_connect_begin(&own->rrt_connect, s->problem->start, NULL);
  own->rrt_connect.max_tries = own->route_tries;

  double via[MABRRT_MAX_DIMENSIONS];
  own->has_via_point = wants_via_point && via_point_draw(s, &own->rrt_connect, via);
  if (own->has_via_point) {
    rrt_connect_go_via(&own->rrt_connect, via);
  }
}

static void grow_route(optimiser *own, search *s) {
  const rrt_connect_outcome outcome = rrt_connect_grow(&own->rrt_connect, &s->random, &own->route);
  own->is_routing = outcome == RRT_CONNECT_GOES_ON;
  if (outcome == RRT_CONNECT_FOUND) {
    begin_from_route(own, s);
  } else if (outcome == RRT_CONNECT_FAILED && !own->has_via_point) {
    own->route_tries += min_size(own->route_tries / 2, MAX_ROUTE_NODES);
  }
}

static void search_policies(optimiser *own, search *s) {
  const control_path *rollout = policy_guesses_continue(&own->policies, s);
  if (rollout) {
    begin_from_path(own, s, rollout, 0);
  }
}

static bool needs_polish(const optimiser *own, const search *s) {
  const incumbent *inc = &s->incumbent;
  return incumbent_has_path(inc) && own->polished_version != inc->version && !inc->is_adopted;
}

static void draw_detours(optimiser *own, search *s) {
  if (detours_continue(&own->detours, s, &own->rrt_connect)) {
    return;
  }
  const bool may_polish = needs_polish(own, s);
  const family_choice choice =
      detours_choose(&own->detours, s, may_polish ? MERIT_BEFORE_POLISHING : 0);
  if (choice.guess) {
    own->origin = choice.serial;
    begin_from_detour(own, s, choice.guess);
  } else if (may_polish) {
    own->chosen = GUESS_POLISH;
    begin_from_best(own, s, 0);
  }
}

static void begin_from(optimiser *own, search *s, guess_source source) {
  switch (source) {
  case GUESS_POLISH:
    begin_from_best(own, s, 0);
    break;
  case GUESS_PERTURBED:
    begin_from_best(own, s, draw_from(BEST_PERTURBATION, s));
    break;
  case GUESS_SEED:
    begin_from_seed(own, s);
    break;
  case GUESS_POLICY:
    own->is_from_policy = true;
    policy_guesses_begin(&own->policies, s);
    break;
  case GUESS_DETOUR:
    detours_begin(&own->detours, DRAWING_SHARE * guess_bandit_run_work(&own->bandit));
    break;
  default:
    begin_route(own, s, source == GUESS_VIA_ROUTE);
  }
}

// ---- Choosing a guess ---------------------------------------------------------------------------

// Once there is a solution, the seed paths are left to `shortcut` if that is in the portfolio.
static bool has_seed(const search *s) {
  return seed_paths_any_waiting(&s->seed_paths) &&
         !(search_has_method(s, METHOD_SHORTCUT) && incumbent_has_path(&s->incumbent));
}

// What has to come before the bandit's choice, or NO_GUESS_SOURCE.
static guess_source find_urgent_source(const optimiser *own, search *s) {
  if (has_seed(s) && s->seed_paths.from[WARM_START].is_waiting) {
    return GUESS_SEED;
  }

  // A policy's rollout is likely to come nearer than the other methods' misses.
  const run_history history = own->solver.history;
  const bool wants_policy = policy_guesses_are_due(&own->policies, s, history, own->work);
  if (!incumbent_has_path(&s->incumbent)) {
    return wants_policy                                             ? GUESS_POLICY
           : rng_unit(&s->random) < SEED_CHANCE && has_seed(s)      ? GUESS_SEED
           : history.begun > 0 && rng_unit(&s->random) < VIA_CHANCE ? GUESS_VIA_ROUTE
                                                                    : GUESS_DIRECT_ROUTE;
  }

  // The last per cent of one route can wait while there may be a better one.
  if (needs_polish(own, s) &&
      !(s->has_local_optimum && detours_worth(&own->detours, s) > WORTH_BEFORE_POLISHING)) {
    return rng_unit(&s->random) < SEED_CHANCE && has_seed(s) ? GUESS_SEED : GUESS_POLISH;
  }
  return wants_policy && history.converged == 0 ? GUESS_POLICY : NO_GUESS_SOURCE;
}

static guess_source ask_bandit(optimiser *own, const search *s) {
  double priors[GUESS_SOURCES];
  copy_numbers(priors, detours_suit(s->problem) ? CLUTTERED_PRIORS : OPEN_PRIORS, GUESS_SOURCES);
  priors[GUESS_POLISH] *= needs_polish(own, s);
  priors[GUESS_DETOUR] *= detours_worth(&own->detours, s);
  priors[GUESS_SEED] *= has_seed(s);
  priors[GUESS_POLICY] *= policy_guesses_suit(s->problem);
  return guess_bandit_choose(&own->bandit, priors);
}

static void choose_guess(optimiser *own, search *s) {
  families_note_incumbent(s);
  own->chosen = NO_GUESS_SOURCE;
  own->origin = 0;
  own->first_bound = s->incumbent.bound;
  own->is_warm = own->is_from_policy = false;

  // A best solution is not smoothed until it has been polished.
  own->is_smoothing =
      smoothing_propose(&own->smoothing, s, needs_polish(own, s) ? 0 : own->work, &own->guess);
  if (own->is_smoothing) {
    const nlp_scaling scaling = finish_guess(own, s, true, 0, 0);
    trajopt_begin_restoration(&own->solver, &own->guess, &scaling);
    return;
  }
  own->source = NO_METHOD;
  const guess_source urgent = find_urgent_source(own, s);
  own->chosen = urgent == NO_GUESS_SOURCE ? ask_bandit(own, s) : NO_GUESS_SOURCE;
  begin_from(own, s, urgent == NO_GUESS_SOURCE ? own->chosen : urgent);
}

// ---- Running it ---------------------------------------------------------------------------------

// A run that may be smoother than the best solution need only take as long, not a step less.
static double cost_to_beat(const optimiser *own, const search *s) {
  const incumbent *inc = &s->incumbent;
  if (s->problem->cost.type != &cost_duration || !incumbent_has_path(inc)) {
    return inc->bound;
  }
  const knots *k = &own->solver.lagrangian.current.knots;
  const vector_list states = {k->states.values, 1, k->states.stride};
  const bool may_tie =
      own->is_smoothing || count_cusps(&s->problem->robot, states, k->count) < inc->cusps;
  return inc->bound + may_tie;
}

// `result` is NULL if the run has found none.
static void end_run(optimiser *own, search *s, const control_path *result) {
  const incumbent *inc = &s->incumbent;
  // What comes of polishing or smoothing the best needs no polishing itself.
  const bool is_polished =
      (own->solver.is_thorough || own->is_smoothing) && own->polished_version == inc->version;
  const control_path *solution = smoothing_review(&own->smoothing, s, result);
  if (solution) {
    const double before = inc->bound, least = REPOLISHING_SHARE * before;
    const bool had_optimum = s->has_local_optimum;
    search_offer(s, solution, METHOD_OPTIMISE, own->source);
    if (inc->bound < before) {
      s->has_local_optimum = own->is_smoothing ? had_optimum
                                               : inc->bound > (1 - LARGE_GAIN) * before &&
                                                     own->solver.feasibility_count == 0;
    }
    hindsight_record_path(s, solution);
    own->polished_version =
        is_polished && inc->bound > least ? inc->version : own->polished_version;
    own->source = NO_METHOD;
    s->seed_paths.from[WARM_START].is_waiting = false;
  }
}

// The cost that a run which found no solution was heading for, or infinite.
static double predict_cost(const trajopt_solver *solver) {
  const trajopt_outcome outcome = solver->outcome;
  const bool has_broken_down = outcome == TRAJOPT_LOCALLY_INFEASIBLE ||
                               outcome == TRAJOPT_NUMERICAL_BREAKDOWN ||
                               outcome == TRAJOPT_INTERRUPTED;
  const bool is_telling = outcome == TRAJOPT_CANNOT_BEAT_BOUND || solver->phase > TRAJOPT_COARSE ||
                          solver->last_round.violation < MOST_TELLING_VIOLATION;
  const double total =
      solver->last_round.predicted_cost - solver->lagrangian.transcription.scaling.cost_offset;
  return is_telling && !has_broken_down && cost_is_valid(total) ? total : INFINITY;
}

static void take_step(optimiser *own, search *s) {
  const trajopt_outcome outcome = trajopt_iterate(&own->solver, cost_to_beat(own, s), &s->trial);
  if (outcome == TRAJOPT_RUNNING) {
    return;
  }
  const double before = s->incumbent.bound;
  const double total =
      outcome == TRAJOPT_SOLVED ? control_path_cost(&s->trial) : predict_cost(&own->solver);
  end_run(own, s, outcome == TRAJOPT_SOLVED ? &s->trial : NULL);
  if (!own->is_smoothing) {
    const attempt done = {own->origin, &own->solver.lagrangian.current.knots, total, before};
    const double reward = families_grade(s, &done);
    guess_bandit_end_run(&own->bandit, own->chosen, s->portfolio.learns ? reward : 0);
  }
}

static bool is_out_of_date(const optimiser *own, const search *s) {
  return s->has_local_optimum && s->incumbent.bound < (1 - LARGE_GAIN) * own->first_bound &&
         !own->is_warm && !own->is_smoothing;
}

static search_outcome iterate(search *s) {
  optimiser *own = s->workspaces[METHOD_OPTIMISE];
  const double before = s->sim.work;
  if (is_out_of_date(own, s) || (own->detours.is_drawing && !incumbent_has_path(&s->incumbent))) {
    own->is_routing = own->detours.is_drawing = false;
    own->solver.outcome = TRAJOPT_INTERRUPTED;
  }
  if (own->is_routing) {
    grow_route(own, s);
  } else if (own->detours.is_drawing) {
    draw_detours(own, s);
  } else if (own->policies.is_searching) {
    search_policies(own, s);
  } else if (!trajopt_is_running(&own->solver)) {
    choose_guess(own, s);
  } else {
    take_step(own, s);
  }
  own->policies.work += own->is_from_policy ? s->sim.work - before : 0;
  own->work += s->sim.work - before;
  if (own->is_smoothing) {
    smoothing_charge(&own->smoothing, s->sim.work - before);
  } else {
    guess_bandit_spend(&own->bandit, own->chosen, s->sim.work - before);
  }
  return SEARCH_GOES_ON;
}

const method optimise_method = {.name = "optimise",
                                .starts_from_nothing = true,
                                .suits = suits,
                                .reserve = reserve,
                                .prior = prior,
                                .iterate = iterate};
