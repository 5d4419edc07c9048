// Orientations that some of a manipulator's frames keep along the whole path, as a cup that stays
// upright does. validity/orientation_limits.h tests them.
#ifndef ROBOTS_MANIPULATOR_ORIENTATION_CONSTRAINTS_H
#define ROBOTS_MANIPULATOR_ORIENTATION_CONSTRAINTS_H

#include "geometry/orientation_region.h"
#include "robots/manipulator/carried_frame.h"

typedef struct {
  carried_frame frame;
  orientation_region region;
  double sines[3], cosines[3];  // of the tolerance on each axis
} orientation_constraint;

typedef struct {
  size_t count;
  orientation_constraint items[MABRRT_MAX_TARGETS];
  double tightest;  // of all the tolerances

  // The most that any of the frames turns for a unit of each joint's position.
  double turn_rates[MABRRT_MAX_DIMENSIONS];
} orientation_constraints;

// Takes a zeroed list. Error paths are relative to the system.
bool orientation_constraints_init(orientation_constraints *list, const kinematic_chain *chain,
                                  const mabrrt_arm_spec *spec, mabrrt_error *error);

#endif
