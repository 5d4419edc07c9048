// A robot's SRDF: the links that may touch, and its named groups of joints. As in MoveIt, an entry
// is passed over if it names a link or a joint that the URDF lacks.
#ifndef SERVER_IMPORT_ROS_SRDF_H
#define SERVER_IMPORT_ROS_SRDF_H

#include "import/ros/urdf.h"

struct srdf {
  struct field source;
  const struct xml_element *robot;  // NULL if there is no SRDF, and after a fault
  const char *parent_frame;         // in which its virtual joint places the robot; or NULL
};

struct srdf srdf_open(struct field source, struct arena *arena);

// The link that an element names in an attribute, or none with a warning.
int srdf_link(struct srdf srdf, const struct xml_element *element, const char *attribute,
              const struct urdf *urdf);

// For a pair that may touch. Passing over one is safe, and SRDFs often list links of other variants
// of the robot, so there is no warning. But the attribute is required.
int srdf_link_quietly(struct srdf srdf, const struct xml_element *element, const char *attribute,
                      const struct urdf *urdf);

struct srdf_group {
  bool has_joint[MABRRT_MAX_LINKS];  // fixed ones too
  int chain_root, chain_tip;  // of its own <chain> down the tree, if it has just one; or none
  const char *mobile_base;    // a virtual joint that it holds, and that can move; or NULL
  const char *unknown_joint;  // the last one that it lists and the URDF lacks; or NULL
};

// Gathers the joints of a group's chains, links, joints and subgroups. False if there is no such
// group.
bool srdf_read_group(struct srdf srdf, const struct urdf *urdf, const char *name,
                     struct srdf_group *group);

// Ends in NULL.
const char *const *srdf_group_names(struct srdf srdf, struct arena *arena);

#endif
