// Reconciles a manipulator's start and goal with its joints' ranges.
//
// A robot can really be beyond a soft limit, so there the start stays where it is, and the limit
// gives way. For hard limits, see measured_start.h.
#ifndef PROBLEM_JOINT_RANGES_H
#define PROBLEM_JOINT_RANGES_H

#include "problem/problem.h"

// Changes the robot's bounds, and warns of that and of ends that are too heavy to hold.
void joint_ranges_fit(mabrrt_problem *p, warning_list *warnings);

// How far a joint is from the bound that it moves towards, in a state that has speeds.
double joint_room_ahead(const robot *r, const double *state, size_t joint);

#endif
