// MoveIt's MotionPlanRequest: the start, the goal and the speed.
#ifndef SERVER_FORMATS_MOVEIT_REQUEST_H
#define SERVER_FORMATS_MOVEIT_REQUEST_H

#include "formats/moveit_message.h"

// Gives them to the problem, where it has none of its own.
void moveit_convert_request(struct moveit *moveit);

#endif
