#include "search/methods/policy_guesses.h"

#include "planners/geometric/line.h"
#include "validity/path_constraints.h"

// The values in this file were found by trial. A pair is the range of a random draw.

// Their share of the optimiser's work before the first solution, and after it. While no run has
// converged it rises towards MOST_SHARE, and is halfway there after RISE_RUNS runs.
static const double UNSOLVED_SHARE = 0.5, SOLVED_SHARE = 0.25, MOST_SHARE = 0.9, RISE_RUNS = 6;

// While there is no solution, the shortest horizon is a multiple of the steps to the goal at top
// speed, kept within a range. The longest is HORIZON_GROWTH times that for each search so far.
static const double HORIZON_OVER_FASTEST = 8, SHORTEST_HORIZON[] = {200, 5000}, HORIZON_GROWTH = 3;

// After that it is a multiple of the best solution's steps: if the cost is the duration, and if it
// is not. One that is too short to arrive gives a guess with fewer swings.
static const double QUICKEST_HORIZON[] = {0.6, 1.05}, CHEAPEST_HORIZON[] = {0.6, 1.6};

enum {
  FEWEST_STEPS = 8  // in a guess; a shorter rollout shows nothing
};

// No simple rule finds a way among obstacles, and a robot that steers needs none.
bool policy_guesses_suit(const mabrrt_problem *problem) {
  return contact_rows(&problem->robot, &problem->world) == 0 && !problem->robot.steers;
}

// The first run is from a straight line, which is quicker where it works.
bool policy_guesses_are_due(const policy_guesses *pg, const search *s, run_history history,
                            double total_work) {
  if (!policy_guesses_suit(s->problem) || history.begun == 0) {
    return false;
  }
  const double least = s->incumbent.bound == INFINITY ? UNSOLVED_SHARE : SOLVED_SHARE;
  const double failures = history.converged > 0 ? 0 : (double)history.begun;
  return pg->work < (least + (MOST_SHARE - least) * failures / (failures + RISE_RUNS)) * total_work;
}

static double draw_horizon(const policy_guesses *pg, search *s) {
  const mabrrt_problem *p = s->problem;
  if (incumbent_has_path(&s->incumbent)) {
    const double *range = p->cost.type == &cost_duration ? QUICKEST_HORIZON : CHEAPEST_HORIZON;
    return (double)control_path_steps(&s->incumbent.best) *
           rng_between(&s->random, range[0], range[1]);
  }
  const double fastest =
      greater(line_steps(&p->robot, p->start, pg->search.space.target), (double)p->robot.max_steps);
  return clamp(HORIZON_OVER_FASTEST * fastest, SHORTEST_HORIZON[0], SHORTEST_HORIZON[1]) *
         rng_log_uniform(&s->random, 1, HORIZON_GROWTH * (double)pg->searches);
}

void policy_guesses_begin(policy_guesses *pg, search *s) {
  pg->is_searching = true;
  pg->searches++;
  const double horizon = clamp(draw_horizon(pg, s), 1, MABRRT_MAX_TRAJECTORY_STEPS);
  policy_search_begin(&pg->search, (size_t)horizon, &s->random);
}

const control_path *policy_guesses_continue(policy_guesses *pg, search *s) {
  pg->is_searching = policy_search_continue(&pg->search, &s->random);
  if (pg->is_searching) {
    return NULL;
  }
  const size_t version = s->incumbent.version;
  policy_search_trace(&pg->search, &s->trial);
  search_offer(s, &s->trial, METHOD_OPTIMISE, NO_METHOD);
  const bool is_best = s->incumbent.version != version;  // as a solution, or as a miss
  if (is_best) {
    policy_search_keep(&pg->search);
  }

  // A new best solution is polished anyway.
  const bool is_guess =
      control_path_steps(&s->trial) >= FEWEST_STEPS && !(is_best && s->trial.arrives);
  return is_guess ? &s->trial : NULL;
}
