// One earlier solution, as experience keeps it. Nothing in it changes but its two counts, so any
// number of threads may share it.
#ifndef EXPERIENCE_STORED_MOTION_H
#define EXPERIENCE_STORED_MOTION_H

#include "problem/problem.h"

// The states in the outline by which motions are compared. They tell on which side of each large
// obstacle a motion passes, and more would slow every comparison.
#define OUTLINE_POINTS 8

// What motions are measured by. It is the same for every problem in a scene, and outlives them.
typedef struct {
  const struct system_type *const *system;
  size_t state_size, control_size;
  metric distance;
  size_t position_size, position[MABRRT_MAX_DIMENSIONS];
  bool cost_follows_lines;
} motion_space;

motion_space motion_space_of(const mabrrt_problem *problem);

typedef struct {
  uint64_t key;
  mabrrt_trajectory *trajectory;  // it has an edge
  double *costs;    // up to each state; estimated, by sharing out the total over length or time
  double *outline;  // OUTLINE_POINTS states
  double length;    // in the world, if the robot has a position
  size_t bytes;

  atomic_size_t references;
  atomic_uint_fast64_t pulls;  // how often jobs have tried it
} stored_motion;

// NULL if there is no memory.
stored_motion *stored_motion_create(const motion_space *space, uint64_t key,
                                    const mabrrt_trajectory *trajectory);
stored_motion *stored_motion_retain(stored_motion *m);
void stored_motion_release(stored_motion *m);

static inline const double *stored_motion_state(const stored_motion *m, size_t vertex) {
  return m->trajectory->states + vertex * m->trajectory->state_size;
}

static inline const double *stored_motion_control(const stored_motion *m, size_t edge) {
  return m->trajectory->controls + edge * m->trajectory->control_size;
}

// Writes `count` states, at least two, that are evenly spaced along the way from end to end.
void stored_motion_sample(const stored_motion *m, const motion_space *space, size_t count,
                          double *states);

#endif
