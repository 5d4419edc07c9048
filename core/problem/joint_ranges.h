// Reconciles a manipulator's start and goal with its joints' ranges.
//
// A sensor may put a joint that rests on its limit a little beyond it. Such a start is moved onto
// the limit. A robot can really be beyond a soft limit, so there the start stays where it is, and
// the limit gives way.
#ifndef PROBLEM_JOINT_RANGES_H
#define PROBLEM_JOINT_RANGES_H

#include "problem/problem.h"

// Changes the problem's start and its robot's bounds, and warns of each kind of change.
void joint_ranges_fit(mabrrt_problem *p, warning_list *warnings);

// How far a joint is from the bound that it moves towards, in a state that has speeds.
double joint_room_ahead(const robot *r, const double *state, size_t joint);

#endif
