// How a job's memory is shared out between its learner and its workers' trees.
#ifndef PARALLEL_ALLOWANCE_H
#define PARALLEL_ALLOWANCE_H

#include "mabrrt.h"

typedef struct {
  size_t workers;    // 0 if not even one fits
  size_t max_nodes;  // for each
} allowance;

// To fit in `bytes`, this lowers the planner's `max_transitions` first, and then the workers.
allowance allowance_for(const mabrrt_problem *problem, mabrrt_planner *planner, size_t workers,
                        size_t bytes);

#endif
