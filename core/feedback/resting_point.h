// Where a controller holds the robot after its plan has ended.
//
// A cheap plan ends on the goal's very surface, and often at speed. So the point is a little way
// further in, and is then moved to the nearest state and control that change nothing.
#ifndef FEEDBACK_RESTING_POINT_H
#define FEEDBACK_RESTING_POINT_H

#include "feedback/local_model.h"
#include "problem/problem.h"

enum {
  RESTING_POINT_MODELS = 16  // the most local models that the search takes
};

// Returns false if it finds no such point to which the straight way from `last` is valid. It then
// gives `last` itself, and the control that moves the robot least. The problem must be open.
bool resting_point_find(const mabrrt_problem *p, lineariser *l, const double *last, work_meter *w,
                        double *state, double *control);

#endif
