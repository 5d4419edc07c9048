// The frames that MoveIt's messages name: links, objects and their subframes, the scene's fixed
// frames, and the world. Names are sought in that order.
#ifndef SERVER_IMPORT_ROS_MOVEIT_FRAMES_H
#define SERVER_IMPORT_ROS_MOVEIT_FRAMES_H

#include "import/ros/moveit_message.h"

struct moveit_frame {
  int link;  // in whose frame the pose is; none for the world's
  mabrrt_pose pose;
};

// Lists the scene's `fixed_frame_transforms`, before any frame is sought.
void moveit_index_fixed_frames(struct moveit *moveit);

// The `header.frame_id` of a message; empty if it has none.
const char *moveit_frame_name(struct field message);

bool moveit_is_world(const struct moveit *moveit, const char *name);

// The frame that a field names. If it is absent or empty, and after a fault, the world.
struct moveit_frame moveit_read_frame(const struct moveit *moveit, struct field field);

// Where a frame is in that of a link, or in the world if the link is none.
mabrrt_pose moveit_frame_in(const struct moveit *moveit, const struct moveit_state *state,
                            struct moveit_frame frame, int link);

#endif
