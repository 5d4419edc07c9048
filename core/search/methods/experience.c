// The method `experience`: retrieve and repair. An attempt takes the chain of stored motions that
// its bandit finds best (experience/chain_search.h), and closes the gaps in it:
//
// - by straight lines, for a robot that steers (line_repair.h);
// - by imitation, for a manipulator under `acceleration` (imitation.h);
// - for any other, by shooting (shooting_repair.h), which is quick but leaves the parts as they
//   are; and then by the optimiser (chain_optimiser.h), if the chain promises more than that gave.
//
// The simulator tests and costs every result, so nothing that is stored is trusted. The method
// leads at first, and soon gives way if it gains little.
#include "experience/chain_optimiser.h"
#include "experience/imitation.h"
#include "experience/line_repair.h"
#include "experience/shooting_repair.h"
#include "search/hindsight.h"
#include "search/screened_paths.h"

// The values in this file were found by trial. A pair is the range of a random draw.

// Priors, as portfolio.h defines them. They fall with the fourth power of the attempts that are
// made, counting from the last that saved this share of the cost.
static const double UNSOLVED_PRIOR = 1000, SOLVED_PRIOR = 100, WORTHY_GAIN = 0.03;

// The other methods mostly have a first solution within this work. So they go first where a repair
// would take about as long: if the first chain's gaps are more than a share of it. For a robot with
// many components, that is any gap but what a repeated query has.
static const double DELAY = 1.5e6, STEERING_DELAY = 3e5, NARROW_GAPS = 0.22, SLIGHT_GAPS = 0.004;

enum {
  MOST_QUICK_COMPONENTS = 5,
  QUICK_ATTEMPTS = 2,  // at shooting alone
};

// For `chain_search_find`. Each link is one more gap to bridge, so few are taken while in a hurry
// for a first solution. After the first attempt the factor is multiplied by a draw.
typedef struct {
  double gap_factor, link_toll, hurried_link_toll;
} chain_prices;
static const chain_prices STEERED_PRICES = {4, 0.02, 1}, DYNAMIC_PRICES = {12, 0.05, 0.2};
static const double GAP_FACTOR_CHANGE[] = {0.4, 1.5};

// Once there is a solution, a chain is repaired only if its gaps are less than this share of it,
// and it is expected to cost less than a multiple of the best. A route of lines gets shorter than
// its parts. The optimiser takes the most work, so it needs the most promise.
static const double WIDE_GAPS = 0.4, STEERED_PROMISE = 1.1, PROMISE = 0.99,
                    OPTIMISER_PROMISE = 0.97;

// A robot with dynamics pays this many times a gap's length more than the estimate says.
static const double GAP_SURCHARGE = 3;

// Once there is a solution, the `haste` of the fits, if time is the cost.
static const double HASTE[] = {0.05, 0.3};

// RRT-Connect's tries for each way round: at first, and more for each attempt that gained nothing.
static const double FIRST_TRIES = 4, MOST_TRIES = 200;

typedef struct {
  chain_search chains;
  bool steers;
  line_repair lines;         // if it does
  drafter *drafter;          // if it is a manipulator under `acceleration`
  shooting_repair shooting;  // these two for any other
  chain_optimiser optimiser;

  size_t attempts;
  double idle_attempts;
  bool has_deferred;  // its first attempt, until after the delay

  // Of the present attempt.
  motion_chain chain;
  double bound_before;
} recaller;

static void *reserve(search *s, arena *a, size_t room) {
  (void)room;
  const robot *r = &s->problem->robot;
  recaller own = {.steers = line_is_drivable(r)};
  chain_search_reserve(&own.chains, a, &s->sim);
  if (own.steers || r->manipulator) {
    // Its seed path is laid out here, so that a job with no experience needs no room for it.
    control_path_reserve(&s->seed_paths.from[METHOD_EXPERIENCE].path, a, r, s->trial.capacity);
  }
  if (own.steers) {
    line_repair_reserve(&own.lines, a, &s->sim, s->trial.capacity);
  } else if (r->manipulator) {
    own.drafter = drafter_reserve(a, &s->sim, s->trial.capacity, 1);
  } else {
    shooting_repair_reserve(&own.shooting, a, &s->sim, s->trial.capacity);
    chain_optimiser_reserve(&own.optimiser, a, &s->sim);
  }
  return arena_keep(a, &own, sizeof own);
}

static bool shoots_quickly(const search *s) {
  return s->problem->robot.state_size <= MOST_QUICK_COMPONENTS || simulator_is_slow(&s->sim);
}

static bool is_solved(const search *s) {
  return s->incumbent.bound < INFINITY;
}

static double prior(const search *s) {
  const recaller *own = s->workspaces[METHOD_EXPERIENCE];
  const bool defers = !is_solved(s) && own->has_deferred;
  if (!s->roadmap || (defers && s->sim.work < (own->steers ? STEERING_DELAY : DELAY))) {
    return 0;
  }
  const double merit = 1 / ((1 + own->idle_attempts) * (1 + own->idle_attempts));
  return (is_solved(s) ? SOLVED_PRIOR : UNSOLVED_PRIOR) * merit * merit;
}

static double draw_from(const double range[2], search *s) {
  return rng_log_uniform(&s->random, range[0], range[1]);
}

// Whether the chain is expected to cost less than a share of the best solution. A slow model leaves
// the other methods little time, so with one it is given the benefit of the doubt.
static bool promises(const recaller *own, const search *s, double share) {
  const double surcharge = own->steers || simulator_is_slow(&s->sim) ? 0 : GAP_SURCHARGE;
  return own->chain.estimate + surcharge * own->chain.gaps <
         share * s->incumbent.bound * s->problem->cost.unit;
}

// ---- Repairs ------------------------------------------------------------------------------------

static void offer_screened(search *s) {
  if (screened_path_offer(s, &s->trial, METHOD_EXPERIENCE, NO_METHOD)) {
    hindsight_record_path(s, &s->trial);
    seed_paths_propose(&s->seed_paths, &s->trial, METHOD_EXPERIENCE, control_path_cost(&s->trial));
  }
}

static void repair_by_imitation(recaller *own, search *s) {
  drafter_begin(own->drafter, &s->random);
  if (imitation_run(own->drafter, &own->chain, &s->random, &s->trial)) {
    offer_screened(s);
  }
}

static void repair_by_lines(recaller *own, search *s) {
  const double tries = lesser(FIRST_TRIES * (1 + own->idle_attempts), MOST_TRIES);
  chain_fault failure;
  if (!line_repair_run(&own->lines, &own->chain, (size_t)tries, &s->random, &failure)) {
    chain_search_note_fault(&own->chains, &own->chain, failure);
  } else if (polyline_drive(&own->lines.line, &s->sim, &s->trial)) {
    offer_screened(s);
  }
}

static void offer_trial(search *s) {
  search_offer(s, &s->trial, METHOD_EXPERIENCE, NO_METHOD);
  if (s->trial.arrives) {
    hindsight_record_path(s, &s->trial);
  }
}

// The stored controls may reach the goal as they are. Returns whether that is an improvement.
static bool replay_unchanged(recaller *own, search *s) {
  control_path_begin(&s->trial, s->problem->start);
  control_path_follow(&s->trial, &s->sim, &own->shooting.guess, 0);
  offer_trial(s);
  return s->incumbent.bound < own->bound_before;
}

static void repair_by_shooting(recaller *own, search *s) {
  const bool hurries = is_solved(s) && s->problem->cost.type == &cost_duration;
  chain_fault failure;
  shooting_repair_run(&own->shooting, &own->chain, hurries ? draw_from(HASTE, s) : 0, &s->random,
                      &s->trial, &failure);
  offer_trial(s);
  if (!s->trial.arrives) {
    chain_search_note_fault(&own->chains, &own->chain, failure);
  }
}

// While shooting may soon give a first solution, the optimiser waits. Its first run is made on
// trust, since it takes from the chain's gaps whatever they may save.
static bool wants_optimiser(const recaller *own, const search *s) {
  const bool is_due = is_solved(s) || !shoots_quickly(s) || own->attempts > QUICK_ATTEMPTS;
  return is_due && search_has_method(s, METHOD_OPTIMISE) &&
         (own->optimiser.solver.runs == 0 || promises(own, s, OPTIMISER_PROMISE));
}

// A slow model leaves the optimiser too few steps, and makes a fit dear beside a plain replay.
static void repair_dynamics(recaller *own, search *s) {
  if (simulator_is_slow(&s->sim)) {
    if (!replay_unchanged(own, s)) {
      repair_by_shooting(own, s);
    }
    return;
  }
  if (shoots_quickly(s) || !is_solved(s)) {
    repair_by_shooting(own, s);
  }
  if (wants_optimiser(own, s)) {
    chain_optimiser_begin(&own->optimiser, &own->shooting.guess, s->incumbent.bound, &s->random);
  }
}

// ---- Attempts -----------------------------------------------------------------------------------

static bool has_gaps_within(const motion_chain *chain, double share) {
  return chain->gaps < share * chain->estimate;
}

static bool find_chain(recaller *own, search *s, bool is_first) {
  const chain_prices *prices = own->steers ? &STEERED_PRICES : &DYNAMIC_PRICES;
  const double change = is_first ? 1 : draw_from(GAP_FACTOR_CHANGE, s);
  return chain_search_find(
      &own->chains, change * prices->gap_factor,
      is_first && !is_solved(s) ? prices->hurried_link_toll : prices->link_toll, &own->chain);
}

// Returns whether it has found a chain that is worth repairing now.
static bool choose_chain(recaller *own, search *s) {
  const bool is_first = own->attempts++ == 0;
  if (!own->chains.map) {
    chain_search_begin(&own->chains, s->roadmap);
  }
  const bool is_found = find_chain(own, s, is_first);
  if (is_solved(s)) {
    return is_found && has_gaps_within(&own->chain, WIDE_GAPS) &&
           (is_first || promises(own, s, own->steers ? STEERED_PROMISE : PROMISE));
  }
  if (is_first && !own->has_deferred) {
    // A chain with narrow gaps is only put off, and will be the first attempt again.
    const bool is_narrow = is_found && has_gaps_within(&own->chain, NARROW_GAPS);
    const bool is_quick = is_narrow && (own->steers || own->drafter || shoots_quickly(s) ||
                                        has_gaps_within(&own->chain, SLIGHT_GAPS));
    own->has_deferred = !is_quick;
    own->attempts = is_narrow && !is_quick ? 0 : own->attempts;
    own->chain.count = is_quick ? own->chain.count : 0;
    return is_quick;
  }
  return is_found;
}

static void begin_attempt(recaller *own, search *s) {
  own->bound_before = s->incumbent.bound;
  if (!choose_chain(own, s)) {
    return;
  }
  for (size_t i = 0; i < own->chain.count; i++) {
    atomic_fetch_add_explicit(&own->chain.parts[i].motion->pulls, 1, memory_order_relaxed);
  }
  if (own->steers) {
    repair_by_lines(own, s);
  } else if (own->drafter) {
    repair_by_imitation(own, s);
  } else if (shooting_repair_load(&own->shooting, &own->chain)) {
    repair_dynamics(own, s);
  }
}

static void end_attempt(recaller *own, const search *s) {
  const bool has_gained = s->incumbent.bound < (1 - WORTHY_GAIN) * own->bound_before;
  own->idle_attempts = (has_gained ? 0 : own->idle_attempts) + 1;
  chain_search_note_pull(&own->chains, &own->chain);
}

static search_outcome iterate(search *s) {
  recaller *own = s->workspaces[METHOD_EXPERIENCE];
  if (!trajopt_is_running(&own->optimiser.solver)) {
    begin_attempt(own, s);
  } else if (chain_optimiser_iterate(&own->optimiser, s->incumbent.bound, &s->trial) ==
             TRAJOPT_SOLVED) {
    offer_trial(s);
  }
  if (own->attempts > 0 && !trajopt_is_running(&own->optimiser.solver)) {
    end_attempt(own, s);
  }
  return SEARCH_GOES_ON;
}

const method experience_method = {.name = "experience",
                                  .suits = repair_is_possible,
                                  .reserve = reserve,
                                  .prior = prior,
                                  .iterate = iterate};
