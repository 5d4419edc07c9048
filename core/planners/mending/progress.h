// How far a robot has come along an earlier plan.
#ifndef PLANNERS_MENDING_PROGRESS_H
#define PLANNERS_MENDING_PROGRESS_H

#include "simulation/control_path.h"

// The distance between two states, in steps at the robot's rates.
double steps_apart(const robot *r, const double *from, const double *to);

// Within so many steps of a plan's state, a robot can go on with that plan's controls.
#define NEGLIGIBLE_GAP 1e-6

// The step of the plan at which it is nearest to the problem's start, but not its last. If it comes
// about as near more than once, as around a reversal, this is the earliest time.
size_t progress_along(const control_path *plan, simulator *sim);

// Adds a plan's steps from `first` up to `end` to a path, on trust. Returns false if there is no
// room.
bool control_path_add_steps(control_path *c, simulator *sim, const control_path *plan, size_t first,
                            size_t end);

// Makes `rest` what is left of a plan after so many steps. Both must have the same capacity.
void control_path_skip(control_path *rest, simulator *sim, const control_path *plan, size_t steps);

#endif
