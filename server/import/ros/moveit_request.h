// MoveIt's MotionPlanRequest, but for its start (moveit_state.h) and its speed (moveit_limits.h).
#ifndef SERVER_IMPORT_ROS_MOVEIT_REQUEST_H
#define SERVER_IMPORT_ROS_MOVEIT_REQUEST_H

#include "import/ros/moveit_message.h"

// Gives the problem its goal, unless it has its own. The scene must be converted already.
void moveit_convert_request(struct moveit *moveit);

#endif
