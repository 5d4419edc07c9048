// Gathers the steps of a trajectory, so that they are tested a whole register at a time even where
// each has its own control. It only learns whether all are valid.
#ifndef VALIDITY_STEP_QUEUE_H
#define VALIDITY_STEP_QUEUE_H

#include "validity/faults.h"

#define MOST_ADDED_STEPS 64  // at a time

typedef struct {
  validity_rules rules;
  bool is_valid;  // as far as it has tested

  size_t count, capacity;
  batch steps;  // each one's first state, and under that its control
  double numbers[MABRRT_MAX_DIMENSIONS * (4 * MOST_ADDED_STEPS + 1 + MAX_LANES)];
} step_queue;

void step_queue_begin(step_queue *q, const validity_rules *rules);

// Adds the `count` steps between the states of `path`. With no control they are straight.
void step_queue_add(step_queue *q, batch path, size_t count, const double *control);

// Tests those that wait, and returns whether every step so far is valid. The answer means nothing
// if the work meter has stopped.
bool step_queue_finish(step_queue *q);

#endif
