// Finds the carried parts that rest on obstacles at the start or in a goal.
#ifndef PROBLEM_RESTING_H
#define PROBLEM_RESTING_H

#include "problem/problem.h"

// For a manipulator. Fills in the world's `rests`, and exempts their pairs in the problem's own
// model. Returns false if there is no memory.
bool resting_fit(mabrrt_problem *p, warning_list *warnings, work_meter *w);

// Frees what that has made, even if it failed.
void resting_free(mabrrt_problem *p);

#endif
