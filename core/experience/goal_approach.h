// Where a motion that ends near a goal should enter it.
#ifndef EXPERIENCE_GOAL_APPROACH_H
#define EXPERIENCE_GOAL_APPROACH_H

#include "problem/problem.h"

// The range of one component within a goal that is a box, less some room at each end. An angle's
// is turned to lie near `value`.
void goal_inner_range(const mabrrt_problem *p, size_t i, double value, double range[2]);

// Writes a state that is inside the goal with room to spare, and about the nearest such to `from`.
// Returns false if it finds none, as may happen for a manipulator's tip.
bool goal_approach(const mabrrt_problem *p, const double *from, double *inside);

#endif
