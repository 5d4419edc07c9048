#include "planners/trajopt/policy_search.h"

#include "planners/trajopt/knots.h"
#include "planners/trajopt/long_steps.h"

#include <string.h>

// The values in this file were found by trial.

enum {
  // The choices of control in a rollout. The fewest still follow a swing, and the most fit in a
  // path.
  FEWEST_CHOICES = 100,
  MOST_CHOICES = 6000,
  CHOICES_AT_A_TIME = 16,  // in one call, so that other methods are not kept waiting

  // A search ends after so many generations, or so many in a row that gain little.
  MOST_GENERATIONS = 24,
  MOST_IDLE_GENERATIONS = 3,

  // Long steps are shortened until they suit all but so many rollouts. Random policies take some
  // where no step would.
  MOST_INACCURATE = 11,
};

// A generation gains little if it leaves more than this share of the best score.
static const double IDLE_SHARE = 0.95;

// The chance that a search begins from the policy that was kept.
static const double RESUMING_CHANCE = 0.4;

// At a squared distance d from the goal's box, in half ranges, a rollout scores
// d + near_enough (1 + LATENESS t / horizon), and ARRIVAL_SHARE of that in the box. Each search
// draws its near_enough from the range.
static const double NEAR_ENOUGH[] = {1e-3, 3e-2}, LATENESS = 0.5, ARRIVAL_SHARE = 0.9;

// The error that a long step is first allowed. It is divided by TIGHTENING whenever the true
// rollout of a best policy scores over MISMATCH times what the search found.
static const double FIRST_ALLOWED_ERROR = 4e-3, TIGHTENING = 4, MISMATCH = 1.02;

// That rollout may come nearest a little later, so it goes on for this many times as long.
static const double OVERRUN = 1.2;

static const double SCORE_WORK = 2;  // for each component and constraint of a state

void policy_search_reserve(policy_search *ps, arena *a, simulator *sim) {
  const robot *r = sim->robot;
  *ps = (policy_search){.allowed_error = FIRST_ALLOWED_ERROR};
  policy_space_reserve(&ps->space, a, sim, POLICY_POPULATION);
  ps->kept = arena_take(a, r->control_size, sizeof *ps->kept);
  ps->best = arena_take(a, r->control_size, sizeof *ps->best);
  ps->policies = arena_take(a, POLICY_POPULATION * r->control_size, sizeof *ps->policies);
  ps->states = batch_reserve(a, r->state_size, POLICY_POPULATION);
  ps->controls = batch_reserve(a, r->control_size, POLICY_POPULATION);
  ps->spare_states[0] = batch_reserve(a, r->state_size, POLICY_POPULATION);
  ps->spare_states[1] = batch_reserve(a, r->state_size, POLICY_POPULATION);
}

static const robot *robot_of(const policy_search *ps) {
  return ps->space.sim->robot;
}

static void copy_policy(const policy_search *ps, control_law *to, const control_law *from) {
  memcpy(to, from, robot_of(ps)->control_size * sizeof *to);
}

// ---- Simulating ---------------------------------------------------------------------------------

static void choose_controls(policy_search *ps, const control_law *policies, size_t count,
                            size_t steps) {
  const double time = 2 * (double)steps / (double)ps->horizon - 1;
  policies_apply(&ps->space, policies, ps->states, count, time, ps->controls);
}

static void set_stride(policy_search *ps, size_t stride) {
  ps->stride = max_size(stride, 1);
  ps->hold = round_up((ps->horizon + MOST_CHOICES - 1) / MOST_CHOICES, ps->stride);
}

static void advance(policy_search *ps, batch from, batch to, double steps) {
  if (steps == 1) {
    simulator_advance(ps->space.sim, from, ps->controls, to, POLICY_POPULATION);
  } else {
    long_step_integrate(ps->space.sim, from, ps->controls, to, POLICY_POPULATION, steps);
  }
}

// Compares the next long step with its two halves.
static bool is_stride_accurate(policy_search *ps) {
  const metric *m = &robot_of(ps)->metric;
  const batch whole = ps->spare_states[0], halves = ps->spare_states[1];
  advance(ps, ps->states, whole, (double)ps->stride / 2);
  advance(ps, whole, halves, (double)ps->stride / 2);
  advance(ps, ps->states, whole, (double)ps->stride);
  size_t inaccurate = 0;
  for (size_t at = 0; at < POLICY_POPULATION; at++) {
    double error = 0, change = 0;
    for (size_t i = 0; i < m->size; i++) {
      const double end = batch_row(halves, i)[at], scale = ps->space.scales[i];
      error += fabs(component_change(m, i, batch_row(whole, i)[at], end)) * scale;
      change += fabs(component_change(m, i, batch_row(ps->states, i)[at], end)) * scale;
    }
    inaccurate += !(error <= ps->allowed_error * change) && !ps->has_ended[at];
  }
  return inaccurate <= MOST_INACCURATE;
}

// The first generation also finds the stride.
static void hold_controls(policy_search *ps) {
  while (ps->generations == 0 && ps->stride > 1 && !is_stride_accurate(ps)) {
    set_stride(ps, ps->stride * 2 / 3);
  }
  for (size_t n = 0; n < ps->hold && !simulator_stopped(ps->space.sim); n += ps->stride) {
    const batch from = ps->states, to = ps->spare_states[0];
    advance(ps, from, to, (double)ps->stride);
    ps->states = to;
    ps->spare_states[0] = from;
  }
  ps->steps += ps->hold;
}

// ---- Scoring ------------------------------------------------------------------------------------

// Adds the squared distance of each of the first `count` states from the goal's box.
static void add_squared_distances(const policy_search *ps, size_t count, double *squares) {
  const goal *g = &ps->space.sim->problem->goal;
  for (size_t i = 0; i < robot_of(ps)->state_size; i++) {
    const double *values = batch_row(ps->states, i), low = g->min[i], high = g->max[i];
    const double half = (high - low) / 2, scale = ps->space.scales[i];
    const bool wraps = robot_of(ps)->metric.is_angle[i] && half < INFINITY;
    for (size_t at = 0; at < count; at++) {
      double gap = greater(low - values[at], values[at] - high);
      gap = wraps ? lesser(gap, fabs(2 * M_PI - half - gap) - half) : gap;
      gap = greater(gap, 0) * scale;
      squares[at] += gap * gap;
    }
  }
}

static double score_of(const policy_search *ps, double squared_distance, size_t steps) {
  const double lateness = ps->near_enough * (1 + LATENESS * (double)steps / (double)ps->horizon);
  return squared_distance > 0 ? squared_distance + lateness : ARRIVAL_SHARE * lateness;
}

// A rollout ends at a fault or in the goal's box. Returns whether any may still become the best.
static bool score_states(policy_search *ps) {
  simulator *sim = ps->space.sim;
  const robot *r = sim->robot;
  double faults[POLICY_POPULATION], squares[POLICY_POPULATION] = {0};
  KERNEL(state_faults, sim->isa, &sim->rules, ps->states, POLICY_POPULATION, faults);
  add_squared_distances(ps, POLICY_POPULATION, squares);
  simulator_charge(sim, SCORE_WORK * POLICY_POPULATION *
                            (double)(r->state_size + r->constraint_count + 1));

  bool goes_on = false;
  for (size_t at = 0; at < POLICY_POPULATION && !simulator_stopped(sim); at++) {
    const double score = score_of(ps, squares[at], ps->steps);
    ps->has_ended[at] |= faults[at] != FAULT_NONE;
    if (!ps->has_ended[at] && score < ps->approaches[at].score) {
      ps->approaches[at] = (nearest_approach){score, ps->steps};
    }
    ps->has_ended[at] |= squares[at] == 0;
    goes_on |= !ps->has_ended[at];
    if (ps->has_ended[at]) {
      // Its lane is still simulated, and a model need not work far from its valid states.
      batch_set(ps->states, at, sim->problem->start, r->state_size);
    }
  }
  return goes_on && ps->steps < ps->horizon && score_of(ps, 0, ps->steps) < ps->best_approach.score;
}

// ---- Generations --------------------------------------------------------------------------------

// With no `parent` its policies are random.
static void begin_generation(policy_search *ps, const control_law *parent, rng *random) {
  const robot *r = robot_of(ps);
  for (size_t at = 0; at < POLICY_POPULATION; at++) {
    control_law *policy = ps->policies + at * r->control_size;
    if (parent) {
      copy_policy(ps, policy, parent);
      policy_mutate(&ps->space, random, policy);
    } else {
      policy_draw(&ps->space, random, policy);
    }
    batch_set(ps->states, at, ps->space.sim->problem->start, r->state_size);
    ps->approaches[at] = (nearest_approach){INFINITY, 0};
    ps->has_ended[at] = false;
  }
  ps->steps = 0;
}

static void end_generation(policy_search *ps) {
  const double before = ps->best_approach.score;
  for (size_t at = 0; at < POLICY_POPULATION; at++) {
    if (ps->approaches[at].score < ps->best_approach.score) {
      ps->best_approach = ps->approaches[at];
      copy_policy(ps, ps->best, ps->policies + at * robot_of(ps)->control_size);
    }
  }
  ps->generations++;
  ps->idle_generations =
      ps->best_approach.score < IDLE_SHARE * before ? 0 : ps->idle_generations + 1;
}

void policy_search_begin(policy_search *ps, size_t horizon, rng *random) {
  ps->horizon = horizon;
  set_stride(ps, robot_steps_are_curved(robot_of(ps)) ? horizon / FEWEST_CHOICES : 1);
  ps->near_enough = rng_log_uniform(random, NEAR_ENOUGH[0], NEAR_ENOUGH[1]);
  ps->generations = ps->idle_generations = 0;
  ps->best_approach = (nearest_approach){INFINITY, 0};

  const bool resumes = ps->has_kept && rng_unit(random) < RESUMING_CHANCE;
  begin_generation(ps, resumes ? ps->kept : NULL, random);
  if (resumes) {
    copy_policy(ps, ps->policies, ps->kept);
  }
}

bool policy_search_continue(policy_search *ps, rng *random) {
  for (size_t n = 0; n < CHOICES_AT_A_TIME && !simulator_stopped(ps->space.sim); n++) {
    choose_controls(ps, ps->policies, POLICY_POPULATION, ps->steps);
    hold_controls(ps);
    if (!score_states(ps)) {
      end_generation(ps);
      if (ps->generations >= MOST_GENERATIONS || ps->idle_generations >= MOST_IDLE_GENERATIONS) {
        return false;
      }
      begin_generation(ps, ps->best_approach.steps > 0 ? ps->best : NULL, random);
    }
  }
  return true;
}

// ---- The result ---------------------------------------------------------------------------------

void policy_search_trace(policy_search *ps, control_path *out) {
  simulator *sim = ps->space.sim;
  const robot *r = sim->robot;
  control_path_begin(out, sim->problem->start);
  batch_set(ps->states, 0, sim->problem->start, r->state_size);
  double least = INFINITY;
  size_t nearest = 0;
  bool goes_on = true;
  while (goes_on && (double)control_path_steps(out) < OVERRUN * (double)ps->best_approach.steps) {
    double control[MABRRT_MAX_DIMENSIONS], squared_distance = 0;
    choose_controls(ps, ps->best, 1, control_path_steps(out));
    batch_get(ps->controls, 0, control, r->control_size);
    goes_on = control_path_drive(out, sim, control, ps->hold) && !out->arrives;

    batch_set(ps->states, 0, control_path_end(out), r->state_size);
    add_squared_distances(ps, 1, &squared_distance);
    const double score = score_of(ps, squared_distance, control_path_steps(out));
    nearest = score < least || out->arrives ? out->count : nearest;
    least = lesser(least, score);
  }
  out->count = nearest;
  ps->allowed_error /=
      least > MISMATCH * ps->best_approach.score && ps->stride > 1 ? TIGHTENING : 1;
}

void policy_search_keep(policy_search *ps) {
  copy_policy(ps, ps->kept, ps->best);
  ps->has_kept = true;
}
