// A method of order p errs by about C h^p, so RK4 at a quarter of the step errs 256 times less than
// RK4 at the step, and serves as the truth. Where the step is too long for that estimate to hold,
// the substeps are divided by four again until two results agree. The same law gives the step to
// advise: h (wanted error / error)^(1 / p), with p = 1 for Euler's method and 4 for RK4.
#include "problem/accuracy.h"

#include "problem/default_step.h"
#include "problem/trajectory.h"
#include "support/numbers.h"
#include "validity/step_queue.h"

enum {
  // In one step. The most bound the work for a model that never converges, such as one that jumps.
  FEWEST_SUBSTEPS = 4,
  MOST_SUBSTEPS = 64,
};

// With no more drift than this, in steps of the robot's own motion, the step suits the model, and
// RK4 at a quarter of it leaves next to none of the error. Otherwise the substeps are shortened
// until two results agree to this share of the error.
static const double CONVERGED_DRIFT = 1e-4, CONVERGED_EULER_DRIFT = 3, AGREEMENT = 0.1;

// A state may ride on a bound, and other steps round differently. A share of its size and its rate.
static const double ROUNDING = 1e-9;

// The error that an advised step aims at, as a share of the goal; and the most that it is shorter.
static const double ADVISED_SHARE = 0.01, ADVISED_EULER_SHARE = 0.1, MOST_SHORTENING = 50;

static robot make_fine(const robot *r, size_t substeps) {
  robot fine = *r;
  fine.step_kind = STEP_RUNGE_KUTTA;
  fine.step /= (double)substeps;
  for (size_t i = 0; i < r->state_size; i++) {
    fine.state_min[i] -= ROUNDING * (fabs(r->state_min[i]) + r->rates[i]);
    fine.state_max[i] += ROUNDING * (fabs(r->state_max[i]) + r->rates[i]);
  }
  return fine;
}

// Holds a control from `state`, which it moves on. The steps are tested if there is a queue.
static void hold(const robot *r, const double *control, size_t steps, double *state,
                 step_queue *queue, work_meter *w) {
  const system_type *type = r->system[isa_for_one()];
  double numbers[MABRRT_MAX_DIMENSIONS][MOST_ADDED_STEPS + 1];
  const batch path = {numbers[0], COUNT_OF(numbers[0])};
  const bool is_slow = r->step_work >= POLL_INTERVAL / MOST_ADDED_STEPS;
  for (size_t count; steps > 0 && !w->stopped; steps -= count) {
    count = min_size(steps, is_slow ? MAX_LANES : MOST_ADDED_STEPS);
    batch_set(path, 0, state, r->state_size);
    for (size_t at = 0; at < count; at++) {
      type->advance(r, batch_from(path, at), batch_of_one(control), batch_from(path, at + 1), 1);
    }
    batch_get(path, count, state, r->state_size);
    if (queue) {
      step_queue_add(queue, path, count, control);
    }
    work_meter_spend(w, 4 * count * r->step_work);
  }
}

// The greatest difference in any component, each in its own unit.
static double greatest_difference(const robot *r, const double *a, const double *b,
                                  const double *units) {
  double difference[MABRRT_MAX_DIMENSIONS], most = 0;
  metric_difference(&r->metric, a, b, difference);
  for (size_t i = 0; i < r->state_size; i++) {
    most = isfinite(difference[i]) ? greater(most, fabs(difference[i]) / units[i]) : INFINITY;
  }
  return most;
}

static accuracy integrate(const mabrrt_problem *p, const mabrrt_trajectory *t, size_t substeps,
                          bool tests, double *state, work_meter *w) {
  const robot *r = &p->robot, fine = make_fine(r, substeps);
  accuracy a = {0};
  step_queue queue;
  step_queue_begin(&queue, &(validity_rules){.robot = &fine, .world = &p->world, .meter = w});
  double stored[MABRRT_MAX_DIMENSIONS], room[MABRRT_MAX_DIMENSIONS];
  metric_copy_wrapped(&r->metric, state, t->states);
  copy_numbers(stored, state, r->state_size);

  // Follow the controls with no correction, and note how far that strays from the stored states.
  for (size_t edge = 0; edge < t->edge_count; edge++) {
    hold(&fine, t->controls + edge * r->control_size,
         substeps * (size_t)trajectory_steps(r, t->durations[edge]), state, tests ? &queue : NULL,
         w);
    metric_copy_wrapped(&r->metric, stored, t->states + (edge + 1) * r->state_size);
    a.drift = greater(a.drift, greatest_difference(r, state, stored, r->rates));
  }
  a.is_valid = tests && step_queue_finish(&queue);

  // Judge the end against the goal's size.
  const goal *g = problem_goal_at(p, stored);
  metric_difference(&r->metric, stored, state, a.misses);
  for (size_t i = 0; i < r->state_size; i++) {
    room[i] = (g->max[i] - g->min[i]) / 2;
  }
  a.error = lesser(metric_distance(&r->distance, state, stored), INFINITY);
  a.goal_share = g->is_ball ? a.error / g->tolerance : greatest_difference(r, state, stored, room);
  a.arrives = goal_contains(g, r, state);
  return a;
}

static accuracy converge(const mabrrt_problem *problem, const mabrrt_trajectory *t, bool tests,
                         work_meter *w) {
  const robot *r = &problem->robot;
  if (r->step_kind == STEP_MAP || r->step_kind == STEP_EXACT) {
    return (accuracy){r->step_kind == STEP_MAP ? NAN : 0, .is_valid = true, .arrives = true};
  }
  double end[MABRRT_MAX_DIMENSIONS], earlier[MABRRT_MAX_DIMENSIONS];
  accuracy a = integrate(problem, t, FEWEST_SUBSTEPS, tests, end, w);
  bool has_converged =
      a.drift <= (r->step_kind == STEP_EULER ? CONVERGED_EULER_DRIFT : CONVERGED_DRIFT);
  for (size_t substeps = (size_t)4 * FEWEST_SUBSTEPS; substeps <= MOST_SUBSTEPS && !has_converged;
       substeps *= 4) {
    copy_numbers(earlier, end, r->state_size);
    a = integrate(problem, t, substeps, tests, end, w);
    has_converged = metric_distance(&r->distance, earlier, end) <= AGREEMENT * a.error;
  }
  return a;
}

accuracy accuracy_of(const mabrrt_problem *problem, const mabrrt_trajectory *t, work_meter *w) {
  return converge(problem, t, true, w);
}

accuracy accuracy_of_miss(const mabrrt_problem *problem, const mabrrt_trajectory *t,
                          work_meter *w) {
  const accuracy a = converge(problem, t, false, w);
  return w->stopped ? (accuracy){.error = NAN} : a;
}

double accuracy_advise_step(const mabrrt_problem *problem, accuracy a) {
  const robot *r = &problem->robot;
  const double shortening = r->step_kind == STEP_EULER ? a.goal_share / ADVISED_EULER_SHARE
                                                       : sqrt(sqrt(a.goal_share / ADVISED_SHARE));
  const double step = round_step_down(r->step / clamp(shortening, 2, MOST_SHORTENING));
  return lesser(step, default_step_of(r, problem->start, &problem->goal));
}
