// MoveIt's PositionConstraints and OrientationConstraints.
#ifndef SERVER_IMPORT_ROS_MOVEIT_POSE_CONSTRAINTS_H
#define SERVER_IMPORT_ROS_MOVEIT_POSE_CONSTRAINTS_H

#include "import/ros/moveit_message.h"

// The goal in which all of two lists hold. It may give the system a `tool`.
json_t *moveit_convert_pose_goal(struct moveit *moveit, struct field positions,
                                 struct field orientations);

// Adds to the system's `orientation_constraints`.
void moveit_keep_orientations(struct moveit *moveit, struct field list);

#endif
