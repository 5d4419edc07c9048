// The planned joints of a URDF, and where joints put its links.
#ifndef SERVER_IMPORT_ROS_URDF_CHAIN_H
#define SERVER_IMPORT_ROS_URDF_CHAIN_H

#include "import/ros/urdf.h"

// Joints that can move, in their order on the way from one link to another. It may skip some.
struct urdf_chain {
  int root, tip;  // the root is none for the tree's own
  int joints[MABRRT_MAX_LINKS];
  size_t count;
};

// With all the joints that can move. If `root` is not above `tip`, they start at the tree's root.
struct urdf_chain urdf_chain(const struct urdf *urdf, int root, int tip);

// The chain of those that can move in a set, which has a flag for each joint. Its root and its tip
// are as far out as the set's fixed joints lead. Returns false if they lie on two branches, and
// then its first two `joints` are on one each.
bool urdf_chain_of_set(const struct urdf *urdf, const bool *is_in_set, struct urdf_chain *chain);

// The joints between its root and its tip that can move, but are not its own.
struct urdf_chain urdf_chain_skipped(const struct urdf *urdf, const struct urdf_chain *chain);

// The place of a joint in the chain, or none.
int urdf_chain_find(const struct urdf_chain *chain, int joint);

// How many of its joints move a link. Links with the same number form a rigid body.
size_t urdf_chain_body_of(const struct urdf *urdf, const struct urdf_chain *chain, int link);

// A link's frame in that of the tree's root, given each joint's position.
mabrrt_pose urdf_place(const struct urdf *urdf, const double *positions, int link);

#endif
