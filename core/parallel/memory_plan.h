// How a job's memory is shared out between its clusterer and its workers' trees.
#ifndef PARALLEL_MEMORY_PLAN_H
#define PARALLEL_MEMORY_PLAN_H

#include "mabrrt.h"

typedef struct {
  size_t workers;    // 0 if not even one fits
  size_t max_nodes;  // for each
} memory_plan;

// To fit in `total`, this lowers the planner's `max_transitions` first, and then the workers.
memory_plan memory_plan_for(const mabrrt_problem *problem, mabrrt_planner *planner, size_t workers,
                            size_t total);

#endif
