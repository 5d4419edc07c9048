// Planning with part of each control's range, so that feedback has the rest.
//
// A range shrinks towards one value, which stays in it. For a range that is even about zero, that
// is zero. For any other it is the value that keeps the robot still: a rotor can still hover, and a
// car that has no reverse can still stop. That is measured in a state that no query chooses, so all
// the problems of a scene have the same bounds. The scene's own robot keeps the full ones.
#ifndef PROBLEM_CONTROL_RESERVE_H
#define PROBLEM_CONTROL_RESERVE_H

#include "robots/robot.h"

// Narrows the control bounds of an open robot that has no scales yet.
void control_reserve_apply(robot *r, double reserve);

#endif
