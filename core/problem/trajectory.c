#include "problem/trajectory.h"

#include "common/interrupt.h"
#include "problem/problem.h"
#include "robots/declared/caller.h"
#include "support/error.h"
#include "support/numbers.h"

#include <stdlib.h>

static size_t number_count(const mabrrt_trajectory *t) {
  return t->state_size + t->edge_count * (t->state_size + t->control_size + 1);
}

// A trajectory with the sizes and figures of `model`, and room of its own.
static mabrrt_trajectory *allocate(mabrrt_trajectory model) {
  mabrrt_trajectory *t = malloc(sizeof *t + number_count(&model) * sizeof(double));
  if (t) {
    *t = model;
    t->states = (double *)(t + 1);
    t->controls = t->states + (t->edge_count + 1) * t->state_size;
    t->durations = t->controls + t->edge_count * t->control_size;
  }
  return t;
}

mabrrt_trajectory *trajectory_create(const robot *r, size_t edge_count) {
  return allocate((mabrrt_trajectory){.edge_count = edge_count,
                                      .state_size = r->state_size,
                                      .control_size = r->control_size,
                                      .step = r->step,
                                      .integration_error = r->step_kind == STEP_MAP ? NAN : 0});
}

mabrrt_trajectory *trajectory_copy(const mabrrt_trajectory *trajectory) {
  mabrrt_trajectory *copy = allocate(*trajectory);
  if (copy) {
    copy_numbers(copy->states, trajectory->states, (copy->edge_count + 1) * copy->state_size);
    copy_numbers(copy->controls, trajectory->controls, copy->edge_count * copy->control_size);
    copy_numbers(copy->durations, trajectory->durations, copy->edge_count);
  }
  return copy;
}

mabrrt_trajectory *mabrrt_trajectory_copy(const mabrrt_trajectory *trajectory) {
  return trajectory_copy(trajectory);
}

void mabrrt_trajectory_destroy(mabrrt_trajectory *trajectory) {
  free(trajectory);
}

double trajectory_steps(const robot *r, double duration) {
  double steps = round(duration / r->step);
  return steps >= 1 && fabs(duration / r->step - steps) <= STEP_TOLERANCE ? steps : 0;
}

static double total_steps(const robot *r, const mabrrt_trajectory *t) {
  double steps = 0;
  for (size_t edge = 0; edge < t->edge_count; edge++) {
    steps += trajectory_steps(r, t->durations[edge]);
  }
  return steps;
}

bool trajectory_check_shape(const robot *r, const mabrrt_trajectory *trajectory, const char *field,
                            mabrrt_error *error) {
  const double steps = total_steps(r, trajectory);
  if (trajectory->state_size != r->state_size) {
    error_invalid(error, "/states", "each state needs %zu numbers, not %zu", r->state_size,
                  trajectory->state_size);
  } else if (trajectory->edge_count > 0 && trajectory->control_size != r->control_size) {
    error_invalid(error, "/controls", "each control needs %zu numbers, not %zu", r->control_size,
                  trajectory->control_size);
  } else if (steps > MABRRT_MAX_TRAJECTORY_STEPS) {
    error_invalid(error, "", "has %g steps of %g s; the most is %d", steps, r->step,
                  MABRRT_MAX_TRAJECTORY_STEPS);
  } else {
    return true;
  }
  return error_within(error, "%s", field);
}

static bool all_finite(const double *values, size_t count) {
  bool finite = true;
  for (size_t i = 0; i < count; i++) {
    finite &= fabs(values[i]) <= LARGEST_NUMBER;
  }
  return finite;
}

bool trajectory_is_finite(const mabrrt_trajectory *t) {
  return all_finite(t->states, (t->edge_count + 1) * t->state_size) &&
         all_finite(t->controls, t->edge_count * t->control_size) &&
         all_finite(t->durations, t->edge_count);
}

void trajectory_retrace(const robot *r, mabrrt_trajectory *t, work_meter *w) {
  for (size_t edge = 0; edge < t->edge_count; edge++) {
    double *state = t->states + (edge + 1) * r->state_size;
    copy_numbers(state, state - r->state_size, r->state_size);
    size_t steps = (size_t)trajectory_steps(r, t->durations[edge]);
    for (; steps > 0 && !work_meter_spend(w, r->step_work); steps--) {
      robot_advance(r, state, t->controls + edge * r->control_size, state);
    }
  }
}

// False if it was interrupted.
static bool fill_steps(const robot *r, const mabrrt_trajectory *coarse, mabrrt_trajectory *fine) {
  work_meter w = {.should_stop = interrupt_is_wanted};
  double *state = fine->states;
  metric_copy_wrapped(&r->metric, state, coarse->states);
  for (size_t edge = 0, row = 0; edge < coarse->edge_count; edge++) {
    const double *control = coarse->controls + edge * r->control_size;
    size_t end = row + (size_t)trajectory_steps(r, coarse->durations[edge]);
    for (; row < end; row++, state += r->state_size) {
      if (work_meter_spend(&w, r->step_work)) {
        return false;
      }
      if (row + 1 < end) {  // the edge's last state is known
        robot_advance(r, state, control, state + r->state_size);
      }
      copy_numbers(fine->controls + row * r->control_size, control, r->control_size);
      fine->durations[row] = r->step;
    }
    metric_copy_wrapped(&r->metric, state, coarse->states + (edge + 1) * r->state_size);
  }
  return true;
}

static mabrrt_trajectory *expand(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                                 mabrrt_error *error) {
  const robot *r = &problem->robot;
  if (!trajectory_check_shape(r, trajectory, "/trajectory", error)) {
    return NULL;
  }
  for (size_t edge = 0; edge < trajectory->edge_count; edge++) {
    if (trajectory_steps(r, trajectory->durations[edge]) == 0) {
      error_invalid(error, "", "is not a positive whole multiple of the step, %g s", r->step);
      error_within(error, "/trajectory/durations/%zu", edge);
      return NULL;
    }
  }
  mabrrt_trajectory *fine = trajectory_create(r, (size_t)total_steps(r, trajectory));
  mabrrt_problem own;
  if (!fine || !problem_open(&own, problem)) {
    mabrrt_trajectory_destroy(fine);
    error_no_resources(error, "memory");
    return NULL;
  }
  fine->cost = trajectory->cost;
  fine->risk = trajectory->risk;
  fine->duration = (double)fine->edge_count * r->step;
  fine->goal_distance = trajectory->goal_distance;
  fine->integration_error = trajectory->integration_error;

  const bool is_filled =
      fill_steps(&own.robot, trajectory, fine) || error_no_resources(error, "time");
  if (!is_filled || !caller_check(&own.robot, error)) {
    mabrrt_trajectory_destroy(fine);
    fine = NULL;
  }
  problem_close(&own);
  return fine;
}

mabrrt_trajectory *mabrrt_trajectory_expand(const mabrrt_problem *problem,
                                            const mabrrt_trajectory *trajectory,
                                            mabrrt_error *error) {
  mabrrt_problem *timed = problem_at_step_of(problem, trajectory, "/trajectory", error);
  mabrrt_trajectory *fine = timed ? expand(timed, trajectory, error) : NULL;
  mabrrt_problem_destroy(timed);
  return fine;
}
