// The limits of the joints: MoveIt's joint_limits.yaml, and the request's factors on them.
#ifndef SERVER_IMPORT_ROS_MOVEIT_LIMITS_H
#define SERVER_IMPORT_ROS_MOVEIT_LIMITS_H

#include "import/ros/moveit_message.h"

// The file gives the system the limits that it lacks. The factor scales whichever are in force.
void moveit_convert_limits(struct moveit *moveit);

// The entry of the system's `limits` for a joint, to add to.
json_t *moveit_own_limits(struct moveit *moveit, const char *joint);

#endif
