// The method `parabolic`, for a manipulator under `acceleration`. It drafts a profile
// (planners/parabolic/drafter.h), and improves it in rounds (improver.h) for as long as it may win:
//
//   go on while   cost - HORIZON_ROUNDS * (recent gain in a round) < the incumbent's cost
//
// Most drafts have long ticks, which are halved when they stop gaining near the incumbent's cost.
// The incumbent itself gets a share of the rounds, and the rest go to new drafts.
#include "planners/parabolic/drafter.h"
#include "planners/parabolic/improver.h"
#include "search/hindsight.h"
#include "search/screened_paths.h"

// The numbers below were found by trial.

enum {
  MOST_NODES = 1 << 16,  // in each of a route's trees

  EDITS = 24,  // in a round
  FEWEST_ROUNDS = 3,
  MOST_ROUNDS = 200,
  HORIZON_ROUNDS = 30,

  // RRT-Connect's tries: before a near miss is first shown; for a route, times the drafts so far,
  // since another way to brake may do better; and once there is a solution.
  FIRST_MISS_TRIES = 256,
  FIRST_TRIES = 2000,
  LATER_TRIES = 1000,
};

static const double PRIOR = 10;

// The share of the work that the incumbent gets, and the chance that a draft goes straight.
static const double BEST_SHARE = 0.25, STRAIGHT_CHANCE = 0.4;

// The least share of its cost that a profile must hope to save, if it is to go on.
static const double LEAST_HOPE = 0.02;

// A profile that has stopped gaining gets a shorter tick if it is within this factor of the best.
static const double REFINING_PROMISE = 1.15;

// The weight of the last round in the recent gain.
static const double PACE_WEIGHT = 0.25;

typedef enum {
  CHOOSING,
  ROUTING,
  IMPROVING,
} activity;

typedef struct {
  drafter *drafter;  // its draft is the profile that is being improved
  activity activity;
  size_t drafts;
  double best_work, other_work;

  // While it improves.
  bool is_best;  // the profile began as the incumbent
  int rounds;
  double cost, pace;
} parabolic;

static bool suits(const mabrrt_problem *problem) {
  return robot_accelerates_joints(&problem->robot);
}

static void *reserve(search *s, arena *a, size_t room) {
  const parabolic own = {
      .drafter = drafter_reserve(a, &s->sim, s->trial.capacity, min_size(room, MOST_NODES))};
  return arena_keep(a, &own, sizeof own);
}

static double prior(const search *s) {
  (void)s;
  return PRIOR;
}

// Returns false if the profile is not valid after all.
static bool offer(parabolic *own, search *s) {
  return profile_drive(&own->drafter->draft, &s->sim, &s->trial) &&
         screened_path_offer(s, &s->trial, METHOD_PARABOLIC, NO_METHOD);
}

static void begin_improving(parabolic *own, search *s, bool is_best) {
  own->is_best = is_best;
  own->cost = profile_cost(&own->drafter->draft, &s->sim, 0, own->drafter->draft.ticks);
  own->pace = own->rounds = 0;
  const bool matters = !is_best && (own->cost < s->incumbent.bound || s->counts_solutions);
  // Where the cost is that of the way alone, the shortcutter has left a route little to gain.
  const bool is_hopeless = !is_best && !matters && s->problem->cost.type->follows_lines;
  own->activity = !is_hopeless && (!matters || offer(own, s)) ? IMPROVING : CHOOSING;
}

// ---- Choosing -----------------------------------------------------------------------------------

// A warm start that does not work as it is may do so once it is shaped. If not, it starts both
// trees of a route.
static void follow_warm_start(parabolic *own, search *s, seed_path *warm) {
  warm->is_waiting = false;
  if (drafter_imitate(own->drafter, &s->random, &warm->path)) {
    begin_improving(own, s, false);
  } else if (drafter_begin_route(own->drafter, &s->random)) {
    rrt_connect_follow(&own->drafter->rrt_connect, &s->random, &warm->path);
    own->activity = ROUTING;
  }
}

static void begin_draft(parabolic *own, search *s) {
  drafter *d = own->drafter;
  const bool is_first = own->drafts++ == 0;
  own->is_best = false;
  if (s->seed_paths.from[WARM_START].is_waiting) {
    follow_warm_start(own, s, &s->seed_paths.from[WARM_START]);
  } else if (s->seed_paths.from[METHOD_EXPERIENCE].is_waiting) {
    seed_path *seed = &s->seed_paths.from[METHOD_EXPERIENCE];
    seed->is_waiting = false;
    if (profile_load(&d->draft, &s->problem->robot, d->tick_steps, &seed->path)) {
      begin_improving(own, s, false);
    }
  } else if (is_first || rng_unit(&s->random) < STRAIGHT_CHANCE) {
    if (drafter_go_straight(d, &s->random)) {
      begin_improving(own, s, false);
    }
  } else if (drafter_begin_route(d, &s->random)) {
    const bool is_solved = s->incumbent.bound < INFINITY;
    d->rrt_connect.max_tries = is_solved ? LATER_TRIES : FIRST_TRIES * own->drafts;
    d->least_route_cost = is_solved ? d->least_route_cost : INFINITY;
    own->activity = ROUTING;
  }
}

static void choose(parabolic *own, search *s) {
  drafter_begin(own->drafter, &s->random);
  const bool is_due = own->best_work <= BEST_SHARE * (own->best_work + own->other_work);
  if (is_due && incumbent_has_path(&s->incumbent) &&
      profile_load(&own->drafter->draft, &s->problem->robot, own->drafter->tick_steps,
                   &s->incumbent.best)) {
    begin_improving(own, s, true);
  } else {
    begin_draft(own, s);
  }
}

// ---- Working ------------------------------------------------------------------------------------

// A route that is taking long shows how near it has come, whenever its tries have doubled.
static void route(parabolic *own, search *s) {
  drafter *d = own->drafter;
  const rrt_connect_outcome outcome = drafter_grow_route(d, &s->random);
  const size_t tries = d->rrt_connect.tries;
  if (outcome == RRT_CONNECT_FOUND) {
    begin_improving(own, s, false);
  } else if (outcome == RRT_CONNECT_FAILED) {
    own->activity = CHOOSING;
  } else if (s->incumbent.bound == INFINITY && tries >= FIRST_MISS_TRIES &&
             (tries & (tries - 1)) == 0 && drafter_trace_nearest(d)) {
    profile_drive(&own->drafter->draft, &s->sim, &s->trial);
    screened_path_offer(s, &s->trial, METHOD_PARABOLIC, NO_METHOD);
  }
}

static bool may_win(const parabolic *own, double bound) {
  const double hope = HORIZON_ROUNDS * own->pace;
  return own->cost - hope < bound * (1 - LEAST_GAIN) && hope > LEAST_HOPE * own->cost;
}

// Returns whether the profile gets more rounds, at half the tick.
static bool refine(parabolic *own, double bound) {
  profile *p = &own->drafter->draft;
  if (p->tick_steps <= own->drafter->tick_steps || own->cost > REFINING_PROMISE * bound ||
      !profile_halve_tick(p)) {
    return false;
  }
  own->rounds = 0;
  return true;
}

static void improve(parabolic *own, search *s) {
  profile *p = &own->drafter->draft;
  for (int i = 0; i < EDITS && !simulator_stopped(&s->sim); i++) {
    improve_profile(p, &own->drafter->shaper, &s->random);
  }
  const double before = own->cost, bound = s->incumbent.bound;
  own->cost = profile_cost(p, &s->sim, 0, p->ticks);
  own->pace += (own->rounds++ == 0 ? 1 : PACE_WEIGHT) * (before - own->cost - own->pace);

  // One that only equals the incumbent may be smoother, but that can wait for its last round.
  const bool is_last =
      own->rounds >= (may_win(own, bound) ? MOST_ROUNDS : FEWEST_ROUNDS) && !refine(own, bound);
  const bool is_offered = own->cost < bound || (is_last && own->cost == bound);
  const bool is_sound = !is_offered || offer(own, s);
  if (is_offered && is_sound && is_last) {
    hindsight_record_path(s, &s->trial);
  }
  own->activity = is_last || !is_sound ? CHOOSING : IMPROVING;
}

static search_outcome iterate(search *s) {
  parabolic *own = s->workspaces[METHOD_PARABOLIC];
  const double before = s->sim.work;
  (own->activity == CHOOSING ? choose : own->activity == ROUTING ? route : improve)(own, s);
  *(own->is_best ? &own->best_work : &own->other_work) += s->sim.work - before;
  return SEARCH_GOES_ON;
}

const method parabolic_method = {.name = "parabolic",
                                 .starts_from_nothing = true,
                                 .suits = suits,
                                 .reserve = reserve,
                                 .prior = prior,
                                 .iterate = iterate};
