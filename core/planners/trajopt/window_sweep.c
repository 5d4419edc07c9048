#include "planners/trajopt/window_sweep.h"

// The values in this file were found by trial. A pair is the range of a random draw.

enum {
  MOST_FAILURES = 4,  // of one window
};

// Shares of a window: what is kept of its result, the least that it takes from the old path, and
// the most by which the last one may be longer.
static const double KEPT_SHARE = 0.75, LEAST_NEW_SHARE = 0.2, LAST_EXTRA_SHARE = 0.25;

// The half side of a window's goal, in steps of each component. The next guess has a gap of that
// size, and in a smaller box the result would bend to meet the old path.
static const double GOAL_STEPS = 1;

// The `relative_penalty` of trajopt_begin. After a failure it is multiplied by a draw, and so is
// the window's length.
static const double PENALTY = 20, RETRY_PENALTY[] = {1, 10}, RETRY_LENGTH[] = {0.5, 1.1};

// A window may cost this share more than its guess, as much again for each failure, and so many of
// its steps. The rest of the sweep may yet make up for that.
static const double ALLOWANCE = 0.07, ALLOWED_STEPS = 3;
static const double MISS_ALLOWANCE = 1;  // more, for the window that has to complete a miss

void window_sweep_reserve(window_sweep *w, arena *a, simulator *sim, size_t max_edges) {
  w->sim = sim;
  trajopt_reserve(&w->solver, a, sim, WINDOW_INTERVALS);
  knots_reserve(&w->guess, a, sim->robot, WINDOW_INTERVALS);
  control_path_reserve(&w->old, a, sim->robot, max_edges);
  control_path_reserve(&w->done, a, sim->robot, max_edges);
  control_path_reserve(&w->piece, a, sim->robot, max_edges);
}

void window_sweep_begin(window_sweep *w, const control_path *old, double window_steps,
                        bool only_completes) {
  control_path_copy(&w->old, old, old->count);
  w->window_steps = window_steps;
  w->only_completes = only_completes;
  w->joined = !only_completes
                  ? 0
                  : control_path_edge_at(old, (double)control_path_steps(old) - window_steps);
  control_path_copy(&w->done, old, w->joined);
  w->piece.count = w->kept = w->failures = 0;
  w->solver.outcome = TRAJOPT_INTERRUPTED;
}

// The rest of the last result, and then the old path up to the window's `end`.
static bool join_guess(window_sweep *w, rng *random, control_path *guess) {
  control_path_begin(guess, control_path_end(&w->done));
  if (!control_path_extend(guess, &w->piece, w->kept, w->piece.count)) {
    return false;
  }
  const double length =
      w->window_steps *
      (w->failures > 0 ? rng_between(random, RETRY_LENGTH[0], RETRY_LENGTH[1]) : 1);
  const double end = (double)w->old.vertices[w->joined].steps +
                     greater(length - (double)control_path_steps(guess), LEAST_NEW_SHARE * length);
  const bool is_last =
      w->only_completes || end + LAST_EXTRA_SHARE * length > (double)control_path_steps(&w->old);
  w->end = is_last ? w->old.count : control_path_edge_at(&w->old, end) + 1;
  return control_path_extend(guess, &w->old, w->joined, w->end);
}

static void begin_run(window_sweep *w, rng *random, const control_path *guess) {
  const robot *r = w->sim->robot;
  const double steps = (double)control_path_steps(guess);
  knots_from_control_path(&w->guess, r, guess, (size_t)clamp(steps, 2, WINDOW_INTERVALS));
  const bool is_open_ended = w->end == w->old.count && !w->old.arrives;
  w->bound = w->only_completes
                 ? INFINITY
                 : control_path_cost(guess) *
                       (1 + (is_open_ended ? MISS_ALLOWANCE : 0) +
                        ALLOWANCE * (double)(1 + w->failures) + ALLOWED_STEPS / steps);
  const run_history history = {.begun = w->failures};
  measured_rates rates = measured_rates_create(r);
  measured_rates_update(&rates, r, &w->guess, true);
  const nlp_scaling scaling = scaling_draw(&w->guess, &rates, w->sim, history, w->bound, random);
  const double factor =
      w->failures > 0 ? rng_log_uniform(random, RETRY_PENALTY[0], RETRY_PENALTY[1]) : 1;
  if (!w->only_completes) {
    trajopt_begin(&w->solver, &w->guess, &scaling, factor * PENALTY, true);
  } else {
    trajopt_begin_feasibility(&w->solver, &w->guess, &scaling);
  }
}

static sweep_outcome begin_window(window_sweep *w, rng *random, control_path *scratch) {
  if (!join_guess(w, random, scratch)) {
    return SWEEP_FAILED;
  }
  copy_numbers(w->problem.start, control_path_end(&w->done), scratch->state_size);
  if (w->end < w->old.count) {
    w->problem.goal = goal_around(w->sim->robot, control_path_end(scratch), GOAL_STEPS);
  }
  begin_run(w, random, scratch);
  return SWEEP_GOES_ON;
}

static sweep_outcome keep_result(window_sweep *w, const control_path *result) {
  const bool is_last = w->end == w->old.count;
  control_path_copy(&w->piece, result, result->count);
  w->kept = is_last ? result->count : (size_t)(KEPT_SHARE * (double)result->count);
  w->joined = w->end;
  w->failures = 0;
  if (!control_path_extend(&w->done, result, 0, w->kept)) {
    return SWEEP_FAILED;
  }
  w->done.arrives = is_last;
  return is_last ? SWEEP_SOLVED : SWEEP_GOES_ON;
}

static sweep_outcome step_window(window_sweep *w, control_path *scratch) {
  const trajopt_outcome outcome = trajopt_iterate(&w->solver, w->bound, scratch);
  if (outcome == TRAJOPT_RUNNING) {
    return SWEEP_GOES_ON;
  }
  if (outcome == TRAJOPT_SOLVED) {
    return keep_result(w, scratch);
  }
  return ++w->failures > (!w->only_completes ? MOST_FAILURES : 0) ? SWEEP_FAILED : SWEEP_GOES_ON;
}

// The solver sees the problem only through the simulator, which has the window's for the while.
sweep_outcome window_sweep_iterate(window_sweep *w, rng *random, control_path *scratch) {
  const mabrrt_problem *whole = w->sim->problem;
  const bool is_running = trajopt_is_running(&w->solver);
  if (!is_running) {
    problem_copy_shallowly(&w->problem, whole);
  }
  w->sim->problem = &w->problem;
  const sweep_outcome outcome =
      is_running ? step_window(w, scratch) : begin_window(w, random, scratch);
  w->sim->problem = whole;
  return outcome;
}
