// The method `connect`, for robots that steer: find a route of straight lines by RRT-Connect, and
// drive it. After the first solution it mostly looks for other ways round the obstacles, by a
// detour that replaces part of the incumbent. Its routes are seed paths for `shortcut`.
#include "search/hindsight.h"
#include "search/methods/via_points.h"
#include "search/screened_paths.h"

enum {
  MOST_NODES = 1 << 16,    // in each tree, which bounds the memory
  FIRST_MISS_TRIES = 256,  // before a near miss is first shown; an easy problem is solved sooner

  // A detour may be impossible, so it gets this many tries times a log-uniform factor from 1 to
  // MOST_DETOUR_FACTOR. Most give up early, and a few can find a narrow passage.
  DETOUR_TRIES = 100,
  MOST_DETOUR_FACTOR = 30,
};

// Priors, as portfolio.h defines them. Where it applies it is the quickest way to a first solution,
// so it leads. After that it gets a little less than `shortcut`, which has to keep up with it.
static const double UNSOLVED_PRIOR = 10, SOLVED_PRIOR = 3;

// The chances that a later route is a detour, and that each end of a detour is the whole path's.
// These and the priors were found by trial.
static const double DETOUR_CHANCE = 0.8, WHOLE_CHANCE = 0.75;

typedef struct {
  rrt_connect rrt_connect;
  polyline line;  // up to where the route begins
  polyline rest;  // from after where it ends
  bool is_under_way;
} connector;

static void *reserve(search *s, arena *a, size_t room) {
  connector own = {0};
  rrt_connect_reserve(&own.rrt_connect, a, &s->sim, min_size(room, MOST_NODES));
  polyline_reserve(&own.line, a, &s->problem->robot, s->trial.capacity);
  polyline_reserve(&own.rest, a, &s->problem->robot, s->trial.capacity);
  return arena_keep(a, &own, sizeof own);
}

static bool suits(const mabrrt_problem *problem) {
  return line_is_drivable(&problem->robot);
}

// Routes come much faster than they can be shortened, so it waits for its last one to be taken.
static double prior(const search *s) {
  if (s->incumbent.bound == INFINITY) {
    return UNSOLVED_PRIOR;
  }
  const bool will_be_taken =
      search_has_method(s, METHOD_SHORTCUT) && incumbent_has_path(&s->incumbent);
  return s->seed_paths.from[METHOD_CONNECT].is_waiting && will_be_taken ? 0 : SOLVED_PRIOR;
}

static void drive(connector *own, search *s) {
  if (polyline_splice(&own->line, own->line.count, 0, own->rest.points, own->rest.count) &&
      polyline_drive(&own->line, &s->sim, &s->trial) &&
      screened_path_offer(s, &s->trial, METHOD_CONNECT, NO_METHOD)) {
    hindsight_record_path(s, &s->trial);
    seed_paths_propose(&s->seed_paths, &s->trial, METHOD_CONNECT, control_path_cost(&s->trial));
  }
}

// From the best path, between two of its states or from one to the goal.
static void begin_detour(connector *own, search *s) {
  const control_path *best = &s->incumbent.best;
  rng *random = &s->random;
  const size_t first = rng_unit(random) < WHOLE_CHANCE ? 0 : rng_below(random, best->count);
  const size_t last = rng_unit(random) < WHOLE_CHANCE
                          ? best->count
                          : first + 1 + rng_below(random, best->count - first);
  const double *from = control_path_state(best, first), *to = control_path_state(best, last);
  polyline_add_control_path(&own->line, best, 0, first);
  polyline_add_control_path(&own->rest, best, last, best->count);
  rrt_connect_begin(&own->rrt_connect, from, last < best->count ? to : NULL);
  double via[MABRRT_MAX_DIMENSIONS];
  if (via_point_draw_near(s, &own->rrt_connect, from, to, via)) {
    rrt_connect_go_via(&own->rrt_connect, via);
  }
  own->rrt_connect.max_tries =
      DETOUR_TRIES * (size_t)rng_log_uniform(random, 1, MOST_DETOUR_FACTOR);
}

// A warm start that waits comes first, and starts both trees.
static void begin(connector *own, search *s) {
  own->line.count = own->rest.count = 0;
  own->is_under_way = true;
  polyline_add(&own->line, s->problem->start);
  seed_path *warm = &s->seed_paths.from[WARM_START];
  if (incumbent_has_path(&s->incumbent) && !warm->is_waiting &&
      rng_unit(&s->random) < DETOUR_CHANCE) {
    begin_detour(own, s);
    return;
  }
  rrt_connect_begin(&own->rrt_connect, s->problem->start, NULL);
  if (warm->is_waiting) {
    rrt_connect_follow(&own->rrt_connect, &s->random, &warm->path);
    warm->is_waiting = false;
  }
}

// Shows how near a route that is taking long has come, whenever its tries have doubled.
static void offer_miss(connector *own, search *s) {
  const size_t tries = own->rrt_connect.tries;
  if (s->incumbent.bound == INFINITY && tries >= FIRST_MISS_TRIES && (tries & (tries - 1)) == 0 &&
      rrt_connect_trace_nearest(&own->rrt_connect, &own->line)) {
    polyline_drive(&own->line, &s->sim, &s->trial);
    screened_path_offer(s, &s->trial, METHOD_CONNECT, NO_METHOD);
    own->line.count = 1;
  }
}

static search_outcome iterate(search *s) {
  connector *own = s->workspaces[METHOD_CONNECT];
  if (!own->is_under_way) {
    begin(own, s);
  }
  const rrt_connect_outcome outcome = rrt_connect_grow(&own->rrt_connect, &s->random, &own->line);
  own->is_under_way = outcome == RRT_CONNECT_GOES_ON;
  if (outcome == RRT_CONNECT_FOUND) {
    drive(own, s);
  } else {
    offer_miss(own, s);
  }
  return SEARCH_GOES_ON;
}

const method connect_method = {.name = "connect",
                               .proposes_seed_paths = true,
                               .starts_from_nothing = true,
                               .suits = suits,
                               .reserve = reserve,
                               .prior = prior,
                               .iterate = iterate};
