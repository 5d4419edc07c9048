// Frames in space.
#ifndef SERVER_IMPORT_ROS_POSE_H
#define SERVER_IMPORT_ROS_POSE_H

#include "mabrrt.h"

#define POSE_IDENTITY ((mabrrt_pose){.orientation = {0, 0, 0, 1}})

// Turns by roll about x, then by pitch about y, then by yaw about z, all of them fixed axes.
mabrrt_pose pose_from_angles(const double position[3], const double roll_pitch_yaw[3]);

// The columns of `rotation` are the frame's axes.
mabrrt_pose pose_from_rotation(const double position[3], double rotation[3][3]);

// What a joint at a position does to its child. The axis may have any length above 0.
mabrrt_pose pose_of_joint(const mabrrt_joint *joint, double position);

// Whether they are the same but for rounding.
bool pose_is_near(mabrrt_pose a, mabrrt_pose b);

// These take quaternions of any length above 0. `inner` is given in the frame of `outer`.
mabrrt_pose pose_compose(mabrrt_pose outer, mabrrt_pose inner);
mabrrt_pose pose_invert(mabrrt_pose pose);
mabrrt_pose pose_relative(mabrrt_pose frame, mabrrt_pose pose);  // the pose in that frame
void pose_rotation(const double quaternion[4], double rotation[3][3]);
void pose_to_local(mabrrt_pose frame, const double point[3], double local[3]);

#endif
