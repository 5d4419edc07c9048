// How quickly each component of a robot's state changes, and which control keeps it still. Planners
// measure in these, so that a problem's units do not matter to them.
#ifndef ROBOTS_RATES_H
#define ROBOTS_RATES_H

#include "robots/robot.h"

// Completes `rates`, which may hold changes that were seen already, and sets `rest`: the control
// that changes `still` the least. The robot needs its step and its range of samples, and each of
// the two searches takes about `tries` steps at most.
void rates_find(robot *r, const double *still, size_t tries);

// The second search alone, from the `rest` that the robot has, and in its `rates`.
void rates_improve_rest(robot *r, const double *still, size_t tries);

#endif
