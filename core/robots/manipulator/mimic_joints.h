// Joints whose position follows another's, as the rods of a linkage or a gripper's fingers do.
#ifndef ROBOTS_MANIPULATOR_MIMIC_JOINTS_H
#define ROBOTS_MANIPULATOR_MIMIC_JOINTS_H

#include "robots/manipulator/link_tree.h"

// Sets each joint's `leader`, `multiplier` and `offset`. Error paths are relative to the system.
bool mimic_joints_find_leaders(link_tree *tree, mabrrt_error *error);

// Narrows the limits of the planned joints to what their followers allow, and holds the followers
// of the others where those put them. Error paths are relative to the system.
bool mimic_joints_couple(link_tree *tree, mabrrt_error *error);

#endif
