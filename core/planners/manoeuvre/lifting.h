// Makes a robot follow a path of its kinematic model (kinematic_model.h).
//
// Wherever the model's control changes, the robot stands still and sets its actuators that are not
// speeds. Then all its speeds rise and fall together, as a share of the model's: a trapezoid, whose
// area is the time that the model took. That is slow, but it keeps exactly to the path, and the
// optimiser soon removes the needless stops.
//
// These functions simulate but test nothing, so a path is valid only once it has been driven.
#ifndef PLANNERS_MANOEUVRE_LIFTING_H
#define PLANNERS_MANOEUVRE_LIFTING_H

#include "planners/manoeuvre/hold_sequence.h"
#include "planners/manoeuvre/kinematic_model.h"

typedef struct {
  simulator *sim;  // of the robot itself
  const kinematic_model *model;
  const robot *reduced;            // the model as a robot
  const manoeuvre_scales *scales;  // and its scales
} lifter;

// Each adds to a path of the robot, and returns false if there is no room.

bool lift_stop(const lifter *l, control_path *c);

// From a standstill where `kinematic` begins. In the end it sets the actuators as `end` has them.
bool lift_path(const lifter *l, const control_path *kinematic, const target_box *end,
               control_path *c);

#endif
