// A robot's scales in one problem: its timing, how far it moves, and where to draw its states. What
// neither the user nor the system says is measured, with the system as a black box.
#ifndef MODEL_SCALES_H
#define MODEL_SCALES_H

#include "model/goal.h"

// Bounds the position of an open robot by the world, and sets the rest. Error paths are relative to
// the problem.
bool scales_find(robot *r, const mabrrt_system_spec *spec, const double *world_min,
                 const double *world_max, const double *start, const goal *g, mabrrt_error *error);

#endif
