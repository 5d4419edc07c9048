// Problems in which the robot has to move something else, as when a finger pushes a box.
//
// Until they touch, the controls have no effect on what the goal bounds, so an optimiser has no
// slope to follow. And most of the state is transient: under friction, speeds and small tilts last
// for a step or two. A grid over all of it would spend its cells on those, so the grid here covers
// only what persists, like the projection of KPIECE (Sucan and Kavraki, 2008).
#ifndef PLANNERS_BEST_FIRST_PASSIVE_OBJECT_H
#define PLANNERS_BEST_FIRST_PASSIVE_OBJECT_H

#include "simulation/simulator.h"

// Tries some controls from the start, to see whether the goal's components often ignore them. Only
// a "simulator" is tried, since that is where contacts are.
bool passive_object_is_in(simulator *sim);

// The sides of cells for edges of so many steps. They are infinite for a transient component.
void passive_object_find_sides(const mabrrt_problem *problem, double steps, double *sides);

#endif
