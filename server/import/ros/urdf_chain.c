#include "import/ros/urdf_chain.h"

#include <string.h>

#include "import/ros/pose.h"

static bool can_move(const struct urdf *urdf, int joint) {
  return urdf->joints[joint].type != MABRRT_JOINT_FIXED;
}

struct urdf_chain urdf_chain(const struct urdf *urdf, int root, int tip) {
  struct urdf_chain chain = {.root = root, .tip = tip};
  for (int link = tip; link != root && urdf_parent(urdf, link) != URDF_NONE;
       link = urdf_parent(urdf, link)) {
    int joint = urdf->link_notes[link].joint;
    if (can_move(urdf, joint)) {
      memmove(chain.joints + 1, chain.joints, chain.count++ * sizeof *chain.joints);
      chain.joints[0] = joint;
    }
  }
  return chain;
}

// The end of the way from the tree's root that has the most of the set's moving joints, and then
// the most of its fixed ones.
static int find_tip(const struct urdf *urdf, const bool *is_in_set) {
  int tip = URDF_NONE;
  size_t most = 0;
  for (int end = 0; end < (int)urdf->link_count; end++) {
    size_t weight = 0;
    for (int joint = urdf->link_notes[end].joint;
         joint != URDF_NONE && (weight || is_in_set[joint]);
         joint = urdf->link_notes[urdf->joint_notes[joint].parent].joint) {
      weight += !is_in_set[joint] ? 0 : can_move(urdf, joint) ? MABRRT_MAX_LINKS : 1;
    }
    tip = weight > most ? end : tip;
    most = weight > most ? weight : most;
  }
  return tip;
}

bool urdf_chain_of_set(const struct urdf *urdf, const bool *is_in_set, struct urdf_chain *chain) {
  *chain = (struct urdf_chain){.root = URDF_NONE, .tip = find_tip(urdf, is_in_set)};
  if (chain->tip == URDF_NONE) {
    return true;
  }
  for (int link = chain->tip; urdf_parent(urdf, link) != URDF_NONE;
       link = urdf_parent(urdf, link)) {
    chain->root = is_in_set[urdf->link_notes[link].joint] ? urdf_parent(urdf, link) : chain->root;
  }
  const struct urdf_chain way = urdf_chain(urdf, chain->root, chain->tip);
  for (size_t i = 0; i < way.count; i++) {
    if (is_in_set[way.joints[i]]) {
      chain->joints[chain->count++] = way.joints[i];
    }
  }
  for (int joint = 0; joint < (int)urdf->joint_count; joint++) {
    if (is_in_set[joint] && can_move(urdf, joint) && urdf_chain_find(chain, joint) == URDF_NONE) {
      chain->joints[0] = chain->joints[chain->count - 1];
      chain->joints[1] = joint;
      return false;
    }
  }
  return true;
}

struct urdf_chain urdf_chain_skipped(const struct urdf *urdf, const struct urdf_chain *chain) {
  struct urdf_chain way = urdf_chain(urdf, chain->root, chain->tip);
  size_t kept = 0;
  for (size_t i = 0; i < way.count; i++) {
    way.joints[kept] = way.joints[i];
    kept += urdf_chain_find(chain, way.joints[i]) == URDF_NONE;
  }
  way.count = kept;
  return way;
}

int urdf_chain_find(const struct urdf_chain *chain, int joint) {
  for (size_t i = 0; i < chain->count; i++) {
    if (chain->joints[i] == joint) {
      return (int)i;
    }
  }
  return URDF_NONE;
}

size_t urdf_chain_body_of(const struct urdf *urdf, const struct urdf_chain *chain, int link) {
  for (; link != URDF_NONE; link = urdf_parent(urdf, link)) {
    const int place = urdf_chain_find(chain, urdf->link_notes[link].joint);
    if (place != URDF_NONE) {
      return (size_t)place + 1;
    }
  }
  return 0;
}

mabrrt_pose urdf_place(const struct urdf *urdf, const double *positions, int link) {
  mabrrt_pose pose = POSE_IDENTITY;
  for (int joint; (joint = urdf->link_notes[link].joint) != URDF_NONE;) {
    if (can_move(urdf, joint)) {
      pose = pose_compose(pose_of_joint(&urdf->joints[joint], positions[joint]), pose);
    }
    pose = pose_compose(urdf->joints[joint].origin, pose);
    link = urdf->joint_notes[joint].parent;
  }
  return pose;
}
