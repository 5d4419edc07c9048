// The `optimise` method: trajectory optimisation (planners/trajopt/solver.h) from many guesses.
//
// The solver is local, so this method's job is to choose where each run starts. In order:
// 1. an edit that may make a solution smoother, when one is due (smoothing.h);
// 2. the user's warm start, or by chance another method's seed path;
// 3. the best solution, if it is new: this is called polishing it;
// 4. the rollout of a simple policy, when one is due (policy_guesses.h);
// 5. by chance, the best solution with random perturbations;
// 6. a new geometric route from RRT-Connect, often through a random via point.
//
// An iteration of the method grows the route a little, or simulates policies a little, or begins a
// run, or takes one step of it.
#include "search/methods/optimise.h"

#include "planners/trajopt/initial_guess.h"
#include "search/hindsight.h"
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

// The chances of taking a seed path that waits, of perturbing the best rather than finding a route,
// and that a route has a via point. Each weighs improving known motions against finding new ones.
static const double SEED_CHANCE = 0.6, PERTURB_CHANCE = 0.35, VIA_CHANCE = 0.5;

// An interval of the coarse grid lasts no more than so many steps at top speed, so that it cannot
// skip an obstacle, nor so many of the guess's own; and each swing has several. Their count is kept
// within a range, and then varied so that runs do not all meet the same errors of the grid.
static const double FAST_STEPS_PER_INTERVAL = 7, STEPS_PER_INTERVAL = 60, INTERVALS_PER_SWING = 6;
static const double COARSE_INTERVALS[] = {30, 200}, INTERVAL_JITTER[] = {1, 1.4};

// A route's duration: over the best solution's, or while there is none, over its time at top speed.
// A guess that is too slow only takes longer to converge, but one that is too fast may never.
static const double DURATION_OVER_BEST[] = {0.8, 1.6}, DURATION_OVER_FASTEST[] = {1.5, 6};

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
                    POINT_ROUTE_PENALTY[] = {20, 400};

typedef struct {
  trajopt_solver solver;
  knots guess;
  measured_rates rates;
  smoothing smoothing;
  policy_guesses policies;
  size_t polished_version;  // of the incumbent
  double work;              // all of this method's

  // Of the present run.
  method_id source;  // of its seed path, who shares any reward; or NO_METHOD
  bool is_warm;      // it is from the warm start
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

static void begin_route(optimiser *own, search *s) {
  own->route.count = 0;
  own->is_routing = true;
  polyline_add(&own->route, s->problem->start);
  rrt_connect_begin(&own->rrt_connect, s->problem->start, NULL);
  own->rrt_connect.max_tries = own->route_tries;

  double via[MABRRT_MAX_DIMENSIONS];
  own->has_via_point = own->solver.history.begun > 0 && rng_unit(&s->random) < VIA_CHANCE &&
                       via_point_draw(s, &own->rrt_connect, via);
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

// Once there is a solution, the seed paths are left to `shortcut` if that is in the portfolio.
static const seed_path *choose_seed_path(const optimiser *own, search *s) {
  if (search_has_method(s, METHOD_SHORTCUT) && incumbent_has_path(&s->incumbent)) {
    return NULL;
  }
  seed_path *warm = &s->seed_paths.from[WARM_START];
  if (warm->is_waiting) {
    warm->is_waiting = own->solver.history.begun + 1 < WARM_START_RUNS;
    return warm;
  }
  return rng_unit(&s->random) < SEED_CHANCE ? seed_paths_take(&s->seed_paths) : NULL;
}

static void choose_guess(optimiser *own, search *s) {
  const incumbent *inc = &s->incumbent;
  const bool needs_polish =
      incumbent_has_path(inc) && own->polished_version != inc->version && !inc->is_adopted;

  own->is_from_policy = false;

  // A best solution is not smoothed until it has been polished.
  own->is_smoothing =
      smoothing_propose(&own->smoothing, s, needs_polish ? 0 : own->work, &own->guess);
  if (own->is_smoothing) {
    own->is_warm = false;
    const nlp_scaling scaling = finish_guess(own, s, true, 0, 0);
    trajopt_begin_restoration(&own->solver, &own->guess, &scaling);
    return;
  }

  // A policy's rollout is likely to come nearer than the other methods' misses.
  const bool wants_policy =
      policy_guesses_are_due(&own->policies, s, own->solver.history, own->work);
  const bool skips_seeds =
      wants_policy && inc->bound == INFINITY && !s->seed_paths.from[WARM_START].is_waiting;
  const seed_path *seed = skips_seeds ? NULL : choose_seed_path(own, s);
  own->source = seed ? seed->source : NO_METHOD;
  own->is_warm = seed && seed->source == WARM_START;
  if (seed) {
    begin_from_path(own, s, &seed->path, 0);
  } else if (needs_polish) {
    own->polished_version = inc->version;
    begin_from_path(own, s, &inc->best, 0);
  } else if (wants_policy) {
    own->is_from_policy = true;
    policy_guesses_begin(&own->policies, s);
  } else if (incumbent_has_path(inc) && rng_unit(&s->random) < PERTURB_CHANCE) {
    begin_from_path(own, s, &inc->best, draw_from(BEST_PERTURBATION, s));
  } else {
    begin_route(own, s);
  }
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
    const double least = REPOLISHING_SHARE * inc->bound;
    search_offer(s, solution, METHOD_OPTIMISE, own->source);
    hindsight_record_path(s, solution);
    own->polished_version =
        is_polished && inc->bound > least ? inc->version : own->polished_version;
    own->source = NO_METHOD;
    s->seed_paths.from[WARM_START].is_waiting = false;
  }
}

static search_outcome iterate(search *s) {
  optimiser *own = s->workspaces[METHOD_OPTIMISE];
  const double before = s->sim.work;
  if (own->is_routing) {
    grow_route(own, s);
  } else if (own->policies.is_searching) {
    search_policies(own, s);
  } else if (!trajopt_is_running(&own->solver)) {
    choose_guess(own, s);
  } else {
    const trajopt_outcome outcome = trajopt_iterate(&own->solver, cost_to_beat(own, s), &s->trial);
    if (outcome != TRAJOPT_RUNNING) {
      end_run(own, s, outcome == TRAJOPT_SOLVED ? &s->trial : NULL);
    }
  }
  own->policies.work += own->is_from_policy ? s->sim.work - before : 0;
  own->work += s->sim.work - before;
  if (own->is_smoothing) {
    smoothing_charge(&own->smoothing, s->sim.work - before);
  }
  return SEARCH_GOES_ON;
}

const method optimise_method = {.name = "optimise",
                                .starts_from_nothing = true,
                                .suits = suits,
                                .reserve = reserve,
                                .prior = prior,
                                .iterate = iterate};
