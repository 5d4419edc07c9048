// A shape_msgs/Mesh.
#ifndef SERVER_IMPORT_ROS_MOVEIT_MESH_H
#define SERVER_IMPORT_ROS_MOVEIT_MESH_H

#include "syntax/field.h"

// A new reference to one of our shapes, with no pose. NULL after a fault.
json_t *moveit_convert_mesh(struct field message);

#endif
