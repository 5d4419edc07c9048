// Why an execution stopped short.
#ifndef RISK_FAILURES_H
#define RISK_FAILURES_H

#include "risk/execution.h"

// In scales: a deviation that is too small to matter; and one that may by itself explain a failure.
#define NEGLIGIBLE_DEVIATION 0.005
#define HARMFUL_DEVIATION 0.5

typedef enum {
  FAILURE_NONE,
  FAILURE_HIT_OBSTACLE,  // it strayed up to a known one
  FAILURE_HIT_ITSELF,
  FAILURE_MISSED_GOAL,  // it went on to the end of its plan, but well beside it
  FAILURE_UNEXPLAINED,  // so there is something unseen ahead of it
} failure_cause;

typedef struct {
  failure_cause cause;
  double gap;  // that the report leaves to what it hit
} failure;

// `last` is the execution's last transition.
failure failure_explain(const mabrrt_problem *problem, const mabrrt_execution *e,
                        const planned_path *path, const executed_transition *last, double scale,
                        work_meter *w);

#endif
