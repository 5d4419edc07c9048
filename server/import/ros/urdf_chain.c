#include "import/ros/urdf_chain.h"

#include "import/ros/pose.h"

static bool can_move(const struct urdf *urdf, int joint) {
  return urdf->joints[joint].type != MABRRT_JOINT_FIXED;
}

static bool can_be_planned(const struct urdf *urdf, int joint) {
  return can_move(urdf, joint) && urdf->joint_notes[joint].leader == URDF_NONE;
}

// The next joint towards the tree's root, or none.
static int joint_above(const struct urdf *urdf, int joint) {
  return urdf->link_notes[urdf->joint_notes[joint].parent].joint;
}

struct urdf_coupling urdf_coupling(const struct urdf *urdf, int joint) {
  struct urdf_coupling coupling = {joint, .multiplier = 1};
  for (size_t hops = 0; urdf->joint_notes[coupling.leader].leader != URDF_NONE; hops++) {
    if (hops == urdf->joint_count) {
      return (struct urdf_coupling){joint, .multiplier = 0};
    }
    coupling.offset += coupling.multiplier * urdf->joints[coupling.leader].offset;
    coupling.multiplier *= urdf->joints[coupling.leader].multiplier;
    coupling.leader = urdf->joint_notes[coupling.leader].leader;
  }
  return coupling;
}

bool urdf_is_above(const struct urdf *urdf, int upper, int link) {
  while (link != upper && link != URDF_NONE) {
    link = urdf_parent(urdf, link);
  }
  return link == upper;
}

// Adds the set's joints that lie beyond one joint, or beyond none, depth first.
static void add_joints(const struct urdf *urdf, const bool *is_in_set, int above,
                       struct urdf_chain *chain) {
  for (int joint = 0; joint < (int)urdf->joint_count; joint++) {
    if (joint_above(urdf, joint) == above) {
      if (is_in_set[joint] && can_be_planned(urdf, joint)) {
        chain->joints[chain->count++] = joint;
      }
      add_joints(urdf, is_in_set, joint, chain);
    }
  }
}

struct urdf_chain urdf_chain(const struct urdf *urdf, int root, int tip) {
  bool is_leader[MABRRT_MAX_LINKS] = {0};
  for (int link = tip; link != root && urdf_parent(urdf, link) != URDF_NONE;
       link = urdf_parent(urdf, link)) {
    const int leader = urdf_coupling(urdf, urdf->link_notes[link].joint).leader;
    is_leader[leader] = urdf_is_above(urdf, root, urdf->joint_notes[leader].parent);
  }
  struct urdf_chain chain = {.root = root, .tip = tip};
  add_joints(urdf, is_leader, URDF_NONE, &chain);
  return chain;
}

// The end of the way from the tree's root that has all of the set's `count` planned joints, and the
// most of its others. None if there is no such way.
static int find_tip(const struct urdf *urdf, const bool *is_in_set, size_t count) {
  int tip = URDF_NONE;
  size_t most = 0;
  for (int end = 0; end < (int)urdf->link_count; end++) {
    size_t members = 0, planned = 0;
    for (int joint = urdf->link_notes[end].joint;
         joint != URDF_NONE && (members || is_in_set[joint]); joint = joint_above(urdf, joint)) {
      members += is_in_set[joint];
      planned += is_in_set[joint] && can_be_planned(urdf, joint);
    }
    if (planned == count && members > most) {
      tip = end;
      most = members;
    }
  }
  return tip;
}

struct urdf_chain urdf_chain_of_set(const struct urdf *urdf, const bool *is_in_set) {
  struct urdf_chain chain = {.root = URDF_NONE};
  add_joints(urdf, is_in_set, URDF_NONE, &chain);
  chain.tip = find_tip(urdf, is_in_set, chain.count);
  for (int joint = chain.tip == URDF_NONE ? URDF_NONE : urdf->link_notes[chain.tip].joint;
       joint != URDF_NONE; joint = joint_above(urdf, joint)) {
    chain.root = is_in_set[joint] ? urdf->joint_notes[joint].parent : chain.root;
  }
  return chain;
}

int urdf_chain_find(const struct urdf_chain *chain, int joint) {
  for (size_t i = 0; i < chain->count; i++) {
    if (chain->joints[i] == joint) {
      return (int)i;
    }
  }
  return URDF_NONE;
}

int urdf_chain_driver(const struct urdf *urdf, const struct urdf_chain *chain, int joint) {
  const struct urdf_coupling coupling = urdf_coupling(urdf, joint);
  return coupling.multiplier == 0 ? URDF_NONE : urdf_chain_find(chain, coupling.leader);
}

int urdf_chain_body_of(const struct urdf *urdf, const struct urdf_chain *chain, int link) {
  int joint = link == URDF_NONE ? URDF_NONE : urdf->link_notes[link].joint;
  while (joint != URDF_NONE && urdf_chain_driver(urdf, chain, joint) == URDF_NONE) {
    joint = joint_above(urdf, joint);
  }
  return joint;
}

void urdf_mark_way(const struct urdf *urdf, int link, int other, bool *is_on_way) {
  const int ends[] = {link, other};
  for (size_t i = 0; i < COUNT_OF(ends); i++) {
    for (int joint = urdf->link_notes[ends[i]].joint; joint != URDF_NONE;
         joint = joint_above(urdf, joint)) {
      is_on_way[joint] ^= true;
    }
  }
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
