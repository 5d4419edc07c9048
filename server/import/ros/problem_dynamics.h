// A manipulator's `dynamics` and `limit_effort`, and the limits that only they put in force.
#ifndef SERVER_IMPORT_ROS_PROBLEM_DYNAMICS_H
#define SERVER_IMPORT_ROS_PROBLEM_DYNAMICS_H

#include "import/ros/urdf.h"

// Why a limit is ignored.
#define SPEEDS_JUMP "Unless system.dynamics is \"acceleration\", a plan's speeds jump."
#define ACCELERATIONS_JUMP "A plan's accelerations jump."
#define EFFORTS_ARE_FREE "Plans keep to efforts only with system.limit_effort."

// What a system says, before it is checked.
bool problem_accelerates(json_t *system);
bool problem_limits_effort(json_t *system);

// The lesser of a joint's limits on acceleration and deceleration in the URDF, or 0 for none.
double urdf_acceleration_limit(const struct urdf *urdf, size_t joint);

// Gives the URDF's joints those of their limits that are in force, and warns of the others.
void problem_read_dynamics(struct field system, struct urdf *urdf, mabrrt_arm_spec *spec);

#endif
