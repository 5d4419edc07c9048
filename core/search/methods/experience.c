// The method `experience`: retrieve and repair. Each iteration takes the chain of stored motions
// that its bandit finds best (experience/chain_search.h), and bridges the gaps in it: by straight
// lines for a robot that steers (line_repair.h), and by shooting for any other (shooting_repair.h).
// The simulator tests and costs the whole result, so nothing that is stored is trusted.
//
// A chain that does not become the incumbent, but might once it is optimised, is left as a seed
// path. The method leads at first, and soon gives way if it gains nothing.
#include "experience/line_repair.h"
#include "experience/shooting_repair.h"
#include "search/hindsight.h"
#include "search/screened_paths.h"

// The values in this file were found by trial. A pair is the range of a random draw.

// Priors, as portfolio.h defines them. They fall with the cube of the attempts that gained nothing.
static const double UNSOLVED_PRIOR = 3000, SOLVED_PRIOR = 100;

// What a gap counts for in a chain's price: at first, and later.
static const double FIRST_GAP_FACTOR = 2, GAP_FACTOR[] = {1.3, 4};

// A chain is not worth repairing if its estimate is this many times the best cost.
static const double HOPELESS = 1.1;

// Once there is a solution, the `haste` of the fits, if time is the cost.
static const double HASTE[] = {0.02, 0.3};

// RRT-Connect's tries for each way round: at first, and more for each attempt that gained nothing.
static const double FIRST_TRIES = 4, MOST_TRIES = 200;

typedef struct {
  chain_search chains;
  bool steers;
  line_repair lines;         // if it does
  shooting_repair shooting;  // otherwise
  size_t attempts;
  double idle_attempts;  // since the last gain
} recaller;

static void *reserve(search *s, arena *a, size_t room) {
  (void)room;
  recaller own = {.steers = line_is_drivable(&s->problem->robot)};
  chain_search_reserve(&own.chains, a, &s->sim);
  if (own.steers) {
    line_repair_reserve(&own.lines, a, &s->sim, s->trial.capacity);
  } else {
    shooting_repair_reserve(&own.shooting, a, &s->sim, s->trial.capacity);
  }
  // Its seed path is laid out here, so that a job with no experience needs no room for it.
  control_path_reserve(&s->seed_paths.from[METHOD_EXPERIENCE].path, a, &s->problem->robot,
                       s->trial.capacity);
  return arena_keep(a, &own, sizeof own);
}

// A manipulator that cannot follow lines gives a fit no distances.
static bool suits(const mabrrt_problem *problem) {
  return !problem->robot.manipulator || line_is_drivable(&problem->robot);
}

static double prior(const search *s) {
  const recaller *own = s->workspaces[METHOD_EXPERIENCE];
  const double merit = 1 / (1 + own->idle_attempts);
  return !s->roadmap ? 0
                     : (s->incumbent.bound == INFINITY ? UNSOLVED_PRIOR : SOLVED_PRIOR) * merit *
                           merit * merit;
}

static double draw_from(const double range[2], search *s) {
  return rng_log_uniform(&s->random, range[0], range[1]);
}

// Each of these two offers what it makes of a chain, and returns false after a fault.

static bool repair_by_lines(recaller *own, search *s, const motion_chain *chain,
                            chain_fault *failure) {
  const double tries = lesser(FIRST_TRIES * (1 + own->idle_attempts), MOST_TRIES);
  if (!line_repair_run(&own->lines, chain, (size_t)tries, &s->random, failure)) {
    return false;
  }
  if (polyline_drive(&own->lines.line, &s->sim, &s->trial) &&
      screened_path_offer(s, &s->trial, METHOD_EXPERIENCE, NO_METHOD)) {
    hindsight_record_path(s, &s->trial);
    seed_paths_propose(&s->seed_paths, &s->trial, METHOD_EXPERIENCE, control_path_cost(&s->trial));
  }
  return true;
}

static bool repair_by_shooting(recaller *own, search *s, const motion_chain *chain,
                               chain_fault *failure) {
  if (!shooting_repair_load(&own->shooting, chain)) {
    return true;
  }
  const bool hurries = s->incumbent.bound < INFINITY && s->problem->cost.type == &cost_duration;
  shooting_repair_run(&own->shooting, chain, hurries ? draw_from(HASTE, s) : 0, &s->random,
                      &s->trial, failure);
  const size_t version = s->incumbent.version;
  search_offer(s, &s->trial, METHOD_EXPERIENCE, NO_METHOD);
  if (s->trial.arrives) {
    hindsight_record_path(s, &s->trial);
  }
  const double estimate = chain->estimate / s->problem->cost.unit;
  if ((!s->trial.arrives || s->incumbent.version == version) && estimate < s->incumbent.bound) {
    seed_paths_propose(&s->seed_paths, s->trial.arrives ? &s->trial : &own->shooting.guess,
                       METHOD_EXPERIENCE, estimate);
  }
  return s->trial.arrives;
}

static void attempt(recaller *own, search *s, const motion_chain *chain) {
  const double bound = s->incumbent.bound;
  if (chain->estimate > HOPELESS * bound * s->problem->cost.unit) {
    chain_search_note_no_gain(&own->chains, chain);
    return;
  }
  for (size_t i = 0; i < chain->count; i++) {
    atomic_fetch_add_explicit(&chain->parts[i].motion->pulls, 1, memory_order_relaxed);
  }
  chain_fault failure;
  if (!(own->steers ? repair_by_lines : repair_by_shooting)(own, s, chain, &failure)) {
    chain_search_note_fault(&own->chains, chain, failure);
  } else if (s->incumbent.bound == bound) {
    chain_search_note_no_gain(&own->chains, chain);
  }
}

static search_outcome iterate(search *s) {
  recaller *own = s->workspaces[METHOD_EXPERIENCE];
  const double bound = s->incumbent.bound;
  if (own->attempts == 0) {
    chain_search_begin(&own->chains, s->roadmap);
  }
  const double gap_factor = own->attempts++ == 0 ? FIRST_GAP_FACTOR : draw_from(GAP_FACTOR, s);
  motion_chain chain;
  if (chain_search_find(&own->chains, gap_factor, &chain)) {
    attempt(own, s, &chain);
  }
  own->idle_attempts = s->incumbent.bound < bound ? 0 : own->idle_attempts + 1;
  return SEARCH_GOES_ON;
}

const method experience_method = {
    .name = "experience", .suits = suits, .reserve = reserve, .prior = prior, .iterate = iterate};
