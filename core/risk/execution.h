// One execution, laid beside its plan.
//
// Each reported state is matched with the nearest point of the plan (planned_path.h), and its error
// is the difference. The plan is then cut into short *transitions*. Each has the mean of the errors
// that fall on it, which evens out noise, or else one between those of its neighbours.
#ifndef RISK_EXECUTION_H
#define RISK_EXECUTION_H

#include "risk/planned_path.h"

// Refuses one that does not fit the robot or its own plan, and otherwise lays out that plan, which
// the caller frees. Error paths are relative to the execution.
bool execution_open(const mabrrt_problem *problem, const mabrrt_execution *e, planned_path *path,
                    work_meter *w, mabrrt_error *error);

// The part of those tests that needs no path.
bool execution_check(const robot *r, const mabrrt_execution *e, mabrrt_error *error);

// The robot's size or, for one that has none, a small share of its plan's extent.
double execution_scale(const robot *r, double extent);

// One reported state, with its angles wrapped.
void execution_state(const robot *r, const mabrrt_execution *e, size_t index, double *state);

typedef struct {
  double planned[MABRRT_MAX_DIMENSIONS], actual[MABRRT_MAX_DIMENSIONS];
  double along;  // the path
  double deviation;
} executed_transition;

#define MAX_EXECUTED_TRANSITIONS 1024

// Writes the transitions, which are about `spacing` long, and returns their number. The last is the
// last reported state by itself.
size_t execution_transitions(const robot *r, const mabrrt_execution *e, const planned_path *path,
                             double spacing, executed_transition *out, work_meter *w);

#endif
