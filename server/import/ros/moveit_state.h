// The joints of MoveIt's RobotState. The start is the scene's state, updated by the request's.
#ifndef SERVER_IMPORT_ROS_MOVEIT_STATE_H
#define SERVER_IMPORT_ROS_MOVEIT_STATE_H

#include "import/ros/moveit_message.h"

// Finds both states. Gives the problem its start, mount and held joints, where it has none of its
// own. `system` is the document's.
void moveit_convert_states(struct moveit *moveit, struct field system, struct arena *scratch);

// A link's frame, in the world's.
mabrrt_pose moveit_state_place(const struct moveit *moveit, const struct moveit_state *state,
                               int link);

#endif
