// A robot's URDF: its links and joints as the library takes them, and the tree that they form.
#ifndef SERVER_IMPORT_ROS_URDF_H
#define SERVER_IMPORT_ROS_URDF_H

#include "syntax/xml.h"

#define URDF_NONE (-1)

// What the library's link and joint do not say.
struct urdf_link {
  const struct xml_element *element;
  mabrrt_shape *own_shapes;  // until others replace them; its meshes come with no faces
  const struct xml_element *unknown_geometry;  // among its collisions
  int joint;                                   // whose child it is; none for the root
};

struct urdf_joint {
  const struct xml_element *element;
  int parent;  // link
  int leader;  // that it mimics, or none
};

struct urdf {
  struct field source;
  size_t link_count, joint_count;
  mabrrt_link *links;
  mabrrt_joint *joints;
  struct urdf_link *link_notes;
  struct urdf_joint *joint_notes;
  const char **link_names, **joint_names;  // each ends in NULL
};

// False if the field is absent, and after a fault. Otherwise the links form one tree.
bool urdf_read(struct field source, struct arena *arena, struct urdf *urdf);

// The same without the links' shapes and masses, and with no warnings.
bool urdf_read_tree(struct field source, struct arena *arena, struct urdf *urdf);

// The link above, or none.
int urdf_parent(const struct urdf *urdf, int link);

#endif
