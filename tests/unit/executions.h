// Plans, and made-up executions of them.
#ifndef TESTS_EXECUTIONS_H
#define TESTS_EXECUTIONS_H

#include "common.h"
#include "problem/trajectory.h"

#include <stdlib.h>

// Holds one control from the start.
static inline mabrrt_trajectory *hold(const mabrrt_problem *p, mabrrt_vector control,
                                      size_t steps) {
  const robot *r = &p->robot;
  mabrrt_trajectory *t = trajectory_create(r, 1);
  copy_numbers(t->states, p->start, r->state_size);
  copy_numbers(t->controls, control.values, control.count);
  double *end = t->states + r->state_size;
  copy_numbers(end, p->start, r->state_size);
  for (size_t i = 0; i < steps; i++) {
    robot_advance(r, end, t->controls, end);
  }
  t->cost = t->duration = t->durations[0] = (double)steps * r->step;
  return t;
}

// It reports each step of a plan, and a test may change what it says.
typedef struct {
  mabrrt_execution e;
  mabrrt_trajectory *steps;  // whose states it reports
  double *times;
} recording;

static inline recording follow_exactly(const mabrrt_problem *p, const mabrrt_trajectory *plan) {
  recording r = {.steps = mabrrt_trajectory_expand(p, plan, NULL)};
  const size_t count = r.steps->edge_count + 1;
  r.times = calloc(count, sizeof *r.times);
  for (size_t i = 0; i < count; i++) {
    r.times[i] = (double)i * plan->step;
  }
  r.e =
      (mabrrt_execution){.plan = plan, .count = count, .times = r.times, .states = r.steps->states};
  return r;
}

static inline double *reported(const recording *r, size_t index) {
  return r->steps->states + index * r->steps->state_size;
}

// Adds to one component of the states from `first` up to `end`.
static inline void push(recording *r, size_t first, size_t end, size_t component, double by) {
  for (size_t i = first; i < min_size(end, r->e.count); i++) {
    reported(r, i)[component] += by;
  }
}

static inline void stop_at(recording *r, size_t index) {
  r->e.count = index + 1;
  r->e.failed = true;
}

static inline void discard(recording *r) {
  mabrrt_trajectory_destroy(r->steps);
  free(r->times);
}

static const mabrrt_problem_spec OPEN_AVENUE = {.system = {.type = "unicycle1_v0", .step = 0.1},
                                                .world = {.min = LIST(0, 0), .max = LIST(10, 6)},
                                                .start = LIST(1, 2, 0),
                                                .goal = {.state = LIST(9, 2, 0), .tolerance = 0.1}};

// A unicycle that drives along y = 2 from x = 1, by 0.05 a step, and is at its goal after 160.
static inline mabrrt_problem_spec avenue(const mabrrt_shape *obstacles, size_t count) {
  mabrrt_problem_spec own = OPEN_AVENUE;
  own.world.obstacles = obstacles;
  own.world.obstacle_count = count;
  return own;
}

#endif
