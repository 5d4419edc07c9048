// A manipulator's links and joints as the user gave them, checked and sorted into a tree.
#ifndef ROBOTS_MANIPULATOR_LINK_TREE_H
#define ROBOTS_MANIPULATOR_LINK_TREE_H

#include "geometry/transform.h"
#include "robots/manipulator/name_list.h"

typedef struct {
  mabrrt_joint spec;  // with the user's limits in place of its own
  size_t parent, child;
  transform origin;
  bool is_planned;
  double position;  // where it is held, if it follows no planned joint

  // It is at `multiplier` times the position of joint `leader`, plus `offset`. That joint mimics no
  // other, and is this one itself unless this is a mimic joint.
  size_t leader;
  double multiplier, offset;
} tree_joint;

typedef struct {
  const mabrrt_arm_spec *spec;
  tree_joint joints[MABRRT_MAX_LINKS];
  size_t joint_above[MABRRT_MAX_LINKS];  // of each link; NOT_FOUND for the one at the top
  size_t order[MABRRT_MAX_LINKS];        // the links, each after its parent
  size_t root, tip;                      // the tip is the root if there is none
  size_t planned_count, planned[MABRRT_MAX_LINKS];  // joints, in the state's order
} link_tree;

// Error paths are relative to the system.
bool link_tree_read(link_tree *tree, const mabrrt_arm_spec *spec, mabrrt_error *error);

// Whether a joint is planned, or follows one that is.
static inline bool link_tree_moves(const link_tree *tree, const tree_joint *joint) {
  return tree->joints[joint->leader].is_planned && joint->multiplier != 0;
}

static inline name_list link_tree_joint_names(const link_tree *tree) {
  return (name_list){"joint", &tree->joints->spec.name, tree->spec->joint_count,
                     sizeof(tree_joint)};
}

#endif
