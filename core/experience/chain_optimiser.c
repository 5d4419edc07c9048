#include "experience/chain_optimiser.h"

#include "planners/trajopt/initial_guess.h"

// The values in this file were found by trial.

enum {
  FEWEST_INTERVALS = 40,
  MOST_INTERVALS = 128,
};

// An interval lasts no more than so many steps at top speed, so that it cannot skip an obstacle,
// and each swing has several.
static const double FAST_STEPS_PER_INTERVAL = 9, INTERVALS_PER_SWING = 6;

// The `relative_penalty` of trajopt_begin.
static const double PENALTY = 50;

// A run has settled once a step changes the cost by less than this share, and leaves less than this
// violation, in units.
static const double SETTLED_CHANGE = 0.007, SETTLED_VIOLATION = 0.025;

// Nor has it settled while reshaping the terminal box may save more than this share of the cost.
// That takes a few rounds, so they are kept short meanwhile.
static const double UNUSED_GOAL = 0.025;

void chain_optimiser_reserve(chain_optimiser *o, arena *a, simulator *sim) {
  o->sim = sim;
  trajopt_reserve(&o->solver, a, sim, MOST_INTERVALS);
  o->solver.hurries_large_gains = true;
  knots_reserve(&o->guess, a, sim->robot, MOST_INTERVALS);
}

static double needed_intervals(const robot *r, const control_path *c) {
  double travel = 0;
  for (size_t edge = 0; edge < c->count; edge++) {
    travel += robot_travel(r, control_path_state(c, edge), control_path_state(c, edge + 1));
  }
  const double fast_steps = r->sweep > 0 ? travel / r->sweep : 0;
  return greater(greater(fast_steps / FAST_STEPS_PER_INTERVAL, FEWEST_INTERVALS),
                 INTERVALS_PER_SWING * guess_count_swings(r, c));
}

void chain_optimiser_begin(chain_optimiser *o, const control_path *guess, double bound,
                           rng *random) {
  const robot *r = o->sim->robot;
  const double intervals = lesser(needed_intervals(r, guess), (double)control_path_steps(guess));
  if (!(intervals <= MOST_INTERVALS)) {
    return;
  }
  knots_from_control_path(&o->guess, r, guess, (size_t)greater(intervals, 2));
  measured_rates rates = measured_rates_create(r);
  measured_rates_update(&rates, r, &o->guess, true);
  const nlp_scaling scaling =
      scaling_draw(&o->guess, &rates, o->sim, o->solver.history, bound, random);
  trajopt_begin(&o->solver, &o->guess, &scaling, PENALTY, false);
  o->solver.has_short_rounds = false;
  o->last_cost = INFINITY;
}

trajopt_outcome chain_optimiser_iterate(chain_optimiser *o, double bound, control_path *out) {
  const trajopt_outcome outcome = trajopt_iterate(&o->solver, bound, out);
  if (outcome != TRAJOPT_RUNNING || o->solver.phase != TRAJOPT_COARSE) {
    return outcome;
  }
  const double before = o->last_cost;
  o->last_cost = o->solver.lagrangian.current.cost;
  const bool uses_goal = lagrangian_unused_goal(&o->solver.lagrangian) <= UNUSED_GOAL;
  o->solver.has_short_rounds = !uses_goal;
  const bool has_settled = uses_goal && fabs(o->last_cost / before - 1) < SETTLED_CHANGE &&
                           lagrangian_measure(&o->solver.lagrangian).violation < SETTLED_VIOLATION;
  return has_settled ? trajopt_restore_now(&o->solver, bound) : outcome;
}
