// MoveIt's Constraints, as a goal or as ranges of the joints.
#ifndef SERVER_IMPORT_ROS_MOVEIT_GOAL_H
#define SERVER_IMPORT_ROS_MOVEIT_GOAL_H

#include "import/ros/moveit_message.h"

// From a request's `goal_constraints`. It may give the system a `tool`. NULL after a fault.
json_t *moveit_convert_goal(struct moveit *moveit, struct field alternatives);

// Narrows the system's `limits` to a path's `joint_constraints`.
void moveit_keep_joint_ranges(struct moveit *moveit, struct field list);

#endif
