// The method `windows`: sweeps of the optimiser along a long path
// (planners/trajopt/window_sweep.h).
//
// It sweeps the incumbent, again and again with windows of other lengths, and the paths of
// `route`. While there is no solution, it only completes that method's near misses.
#include "planners/trajopt/window_sweep.h"
#include "search/hindsight.h"

// The values in this file were found by trial. A pair is the range of a random draw.

// Priors, as portfolio.h defines them: for completing a near miss, and for sweeping a solution, of
// LONG_WINDOWS windows or more. For a shorter one that falls with the square of its length, since
// `optimise` can then do more. It also falls with the square of the sweeps that gained nothing.
static const double COMPLETING_PRIOR = 300, SWEEPING_PRIOR = 30, LONG_WINDOWS = 3;

// A path of `route` may go another way, so one that gains nothing says less of the next. It counts
// as this much of a sweep.
static const double SEED_IDLENESS = 0.1;

// A path of fewer windows is left to `optimise`.
static const double SHORT_WINDOWS = 0.7;

// In an interval the body moves by about this many times its radius, in a range of steps.
static const double INTERVAL_RADII = 1.6, INTERVAL_STEPS[] = {2, 8}, POINT_INTERVAL_STEPS = 4;

// The factor on a window's length: for a path that has been swept before, and for a near miss.
static const double AGAIN_LENGTH[] = {0.35, 1.3}, COMPLETING_LENGTH[] = {0.15, 0.6};

typedef struct {
  window_sweep sweep;
  bool is_sweeping;
  method_id source;     // of the path, who shares any reward; or NO_METHOD
  size_t seed_version;  // of the last that was taken
  size_t own_version;   // of the incumbent, when that was last a result of this method
  double idle_sweeps;
} sweeper;

// A robot that steers has `shortcut`.
static bool suits(const mabrrt_problem *problem) {
  return route_method.suits(problem) && !problem->robot.steers;
}

static void *reserve(search *s, arena *a, size_t room) {
  (void)room;
  sweeper own = {0};
  window_sweep_reserve(&own.sweep, a, &s->sim, s->trial.capacity);
  return arena_keep(a, &own, sizeof own);
}

static double usual_window_steps(const robot *r) {
  const double steps = r->part_count > 0
                           ? INTERVAL_RADII * part_outer_radius(&r->parts[0]) / r->sweep
                           : POINT_INTERVAL_STEPS;
  return WINDOW_INTERVALS * clamp(steps, INTERVAL_STEPS[0], INTERVAL_STEPS[1]);
}

// A path of `route` that has not been taken yet, or NULL.
static const control_path *fresh_seed(const sweeper *own, const search *s) {
  const seed_path *seed = &s->seed_paths.from[METHOD_ROUTE];
  return seed->version != own->seed_version ? &seed->path : NULL;
}

// The path by which the prior is judged, or NULL if there is nothing to sweep. The incumbent stands
// in for any other solution, which is about as long.
static const control_path *next_path(const sweeper *own, const search *s) {
  if (incumbent_has_path(&s->incumbent)) {
    return &s->incumbent.best;
  }
  return own->is_sweeping ? &own->sweep.old : fresh_seed(own, s);
}

static double prior(const search *s) {
  const sweeper *own = s->workspaces[METHOD_WINDOWS];
  const control_path *path = next_path(own, s);
  const double windows =
      path ? (double)control_path_steps(path) / usual_window_steps(&s->problem->robot) : 0;
  const double merit = lesser(windows / LONG_WINDOWS, 1) / (1 + own->idle_sweeps);
  return windows < SHORT_WINDOWS
             ? 0
             : (path && path->arrives ? SWEEPING_PRIOR : COMPLETING_PRIOR) * merit * merit;
}

static void begin_sweep(sweeper *own, search *s) {
  const control_path *seed = fresh_seed(own, s), *path = seed ? seed : &s->incumbent.best;
  const bool only_completes = !path->arrives && !incumbent_has_path(&s->incumbent);
  const double *range = only_completes ? COMPLETING_LENGTH : AGAIN_LENGTH;
  const bool is_first =
      !only_completes &&
      (seed || (own->own_version != s->incumbent.version && own->idle_sweeps == 0));
  const double factor = is_first ? 1 : rng_log_uniform(&s->random, range[0], range[1]);
  window_sweep_begin(&own->sweep, path, factor * usual_window_steps(&s->problem->robot),
                     only_completes);
  own->source = seed ? METHOD_ROUTE : NO_METHOD;
  own->seed_version = s->seed_paths.from[METHOD_ROUTE].version;
  own->is_sweeping = true;
}

static search_outcome iterate(search *s) {
  sweeper *own = s->workspaces[METHOD_WINDOWS];
  // A near miss is of no more use once there is a solution.
  if (!own->is_sweeping || (own->sweep.only_completes && incumbent_has_path(&s->incumbent))) {
    begin_sweep(own, s);
  }
  const sweep_outcome outcome = window_sweep_iterate(&own->sweep, &s->random, &s->trial);
  own->is_sweeping = outcome == SWEEP_GOES_ON;
  const double bound = s->incumbent.bound;
  if (outcome == SWEEP_SOLVED) {
    search_offer(s, &own->sweep.done, METHOD_WINDOWS, own->source);
    hindsight_record_path(s, &own->sweep.done);
  }
  if (s->incumbent.bound < bound) {
    own->own_version = s->incumbent.version;
    own->idle_sweeps = 0;
  } else if (!own->is_sweeping) {
    own->idle_sweeps += own->source == METHOD_ROUTE && outcome == SWEEP_SOLVED ? SEED_IDLENESS : 1;
  }
  return SEARCH_GOES_ON;
}

const method windows_method = {.name = "windows",

                               .suits = suits,
                               .reserve = reserve,
                               .prior = prior,
                               .iterate = iterate};
