// What may touch what in a scene: its AllowedCollisionMatrix, and the `touch_links` of its attached
// objects.
#ifndef SERVER_IMPORT_ROS_MOVEIT_MATRIX_H
#define SERVER_IMPORT_ROS_MOVEIT_MATRIX_H

#include "import/ros/moveit_message.h"

// Adds to the system's pairs and exemptions. The solids of the world's objects are the obstacles
// from `first_obstacle` on.
void moveit_convert_matrix(struct moveit *moveit, size_t first_obstacle);

// Whether a link has collision geometry, in the URDF or in the system's `link_shapes`.
bool moveit_link_has_shapes(const struct moveit *moveit, size_t link);

#endif
