// The planned joints of a URDF, and where joints put its links.
#ifndef SERVER_IMPORT_ROS_URDF_CHAIN_H
#define SERVER_IMPORT_ROS_URDF_CHAIN_H

#include "import/ros/urdf.h"

// Joints that can move and mimic no other, in the state's order.
struct urdf_chain {
  int root, tip;  // the root is none for the tree's own, and there may be no tip
  int joints[MABRRT_MAX_LINKS];
  size_t count;
};

// A joint is at `multiplier` times the position of `leader`, plus `offset`.
struct urdf_coupling {
  int leader;  // which mimics no other; the joint itself, unless it is a mimic joint
  double multiplier, offset;
};

// The library refuses a cycle of mimic joints. Here they stand still.
struct urdf_coupling urdf_coupling(const struct urdf *urdf, int joint);

// Whether `link` is `upper` or descends from it. Every link descends from none.
bool urdf_is_above(const struct urdf *urdf, int upper, int link);

// With the leaders of all the joints from `root` to `tip`.
struct urdf_chain urdf_chain(const struct urdf *urdf, int root, int tip);

// The chain of a set, which has a flag for each joint: from the base outwards, and branch after
// branch in the URDF's order. If it has just one, its root and its tip are as far out as the set's
// fixed joints lead. Otherwise both are none.
struct urdf_chain urdf_chain_of_set(const struct urdf *urdf, const bool *is_in_set);

// The place of a joint in the chain, or none.
int urdf_chain_find(const struct urdf_chain *chain, int joint);

// The place of the joint that moves this one, which may be the same; or none.
int urdf_chain_driver(const struct urdf *urdf, const struct urdf_chain *chain, int joint);

// The nearest joint above a link that the chain moves, or none. Links with the same one form a
// rigid body.
int urdf_chain_body_of(const struct urdf *urdf, const struct urdf_chain *chain, int link);

// Flags the joints on the way from one link up to their common ancestor, and down to the other.
// They are those above just one of the two. Takes flags that are all false.
void urdf_mark_way(const struct urdf *urdf, int link, int other, bool *is_on_way);

// A link's frame in that of the tree's root, given each joint's position.
mabrrt_pose urdf_place(const struct urdf *urdf, const double *positions, int link);

#endif
