#include "robots/manipulator/mimic_joints.h"

#include "support/error.h"

// Error paths are relative to the joint.
static bool read_leader(const link_tree *tree, const mabrrt_joint *spec, size_t *leader,
                        mabrrt_error *error) {
  if (spec->type == MABRRT_JOINT_FIXED) {
    return error_invalid(error, "/leader", "is fixed, so it cannot mimic a joint");
  }
  *leader = name_list_find(link_tree_joint_names(tree), spec->leader, "/leader", error);
  return *leader != NOT_FOUND &&
         require_range(spec->multiplier, -LARGEST_NUMBER, LARGEST_NUMBER, "/multiplier", error) &&
         require_range(spec->offset, -LARGEST_NUMBER, LARGEST_NUMBER, "/offset", error);
}

// Goes from a joint to the one that it mimics, and on to one that mimics none.
static bool follow_leaders(link_tree *tree, const size_t *mimicked, size_t index,
                           mabrrt_error *error) {
  tree_joint *joint = &tree->joints[index];
  joint->leader = index;
  joint->multiplier = 1;
  for (size_t followed = 0; tree->joints[joint->leader].spec.leader; followed++) {
    if (followed == tree->spec->joint_count) {
      return error_invalid(error, "/leader", "the joints that it mimics form a cycle");
    }
    const mabrrt_joint *spec = &tree->joints[joint->leader].spec;
    joint->offset += joint->multiplier * spec->offset;
    joint->multiplier *= spec->multiplier;
    joint->leader = mimicked[joint->leader];
  }
  return require_range(joint->multiplier, -LARGEST_NUMBER, LARGEST_NUMBER, "/multiplier", error) &&
         require_range(joint->offset, -LARGEST_NUMBER, LARGEST_NUMBER, "/offset", error);
}

static bool blame_joint(const link_tree *tree, size_t index, mabrrt_error *error) {
  error_about(error, "joint", tree->joints[index].spec.name);
  return error_within(error, "/joints/%zu", index);
}

bool mimic_joints_find_leaders(link_tree *tree, mabrrt_error *error) {
  size_t mimicked[MABRRT_MAX_LINKS] = {0};
  for (size_t i = 0; i < tree->spec->joint_count; i++) {
    const mabrrt_joint *spec = &tree->joints[i].spec;
    if (spec->leader && !read_leader(tree, spec, &mimicked[i], error)) {
      return blame_joint(tree, i, error);
    }
  }
  for (size_t i = 0; i < tree->spec->joint_count; i++) {
    if (!follow_leaders(tree, mimicked, i, error)) {
      return blame_joint(tree, i, error);
    }
  }
  return true;
}

// Narrows a range of the leader to where its follower is between `min` and `max`.
static void narrow(const tree_joint *follower, double min, double max, double *leader_min,
                   double *leader_max) {
  const double a = (min - follower->offset) / follower->multiplier;
  const double b = (max - follower->offset) / follower->multiplier;
  *leader_min = greater(*leader_min, lesser(a, b));
  *leader_max = lesser(*leader_max, greater(a, b));
}

// Error paths are relative to the follower.
static bool bound_leader(mabrrt_joint *leader, const tree_joint *follower, mabrrt_error *error) {
  const mabrrt_joint *own = &follower->spec;
  if (own->speed != 0) {
    if (!require_positive(own->speed, "/speed", error)) {
      return false;
    }
    leader->speed = lesser(leader->speed, own->speed / fabs(follower->multiplier));
  }
  if (own->acceleration > 0) {
    leader->acceleration =
        lesser(leader->acceleration, own->acceleration / fabs(follower->multiplier));
  }
  if (own->type == MABRRT_JOINT_CONTINUOUS) {
    return true;
  }
  const bool had_room = leader->min < leader->max;
  leader->type = leader->type == MABRRT_JOINT_CONTINUOUS ? MABRRT_JOINT_REVOLUTE : leader->type;
  narrow(follower, own->min, own->max, &leader->min, &leader->max);
  narrow(follower, own->soft_min, own->soft_max, &leader->soft_min, &leader->soft_max);
  return (had_room ? leader->min < leader->max : leader->min == leader->max) ||
         error_invalid(error, "",
                       "its range, %g to %g, leaves its leader \"%.*s\" no room to move: give it "
                       "other limits",
                       own->min, own->max, SHOWN(leader->name));
}

// When a leader's angle wraps, a follower must be back where it was.
static bool check_wrapping(const mabrrt_joint *leader, const tree_joint *follower,
                           mabrrt_error *error) {
  return leader->type != MABRRT_JOINT_CONTINUOUS ||
         follower->multiplier == floor(follower->multiplier) ||
         error_invalid(error, "/multiplier",
                       "makes %g turns for one of the continuous joint \"%.*s\", which therefore "
                       "needs a min and a max",
                       follower->multiplier, SHOWN(leader->name));
}

bool mimic_joints_couple(link_tree *tree, mabrrt_error *error) {
  for (size_t i = 0; i < tree->spec->joint_count; i++) {
    tree_joint *joint = &tree->joints[i], *leader = &tree->joints[joint->leader];
    if (joint != leader && !link_tree_moves(tree, joint)) {
      const double led = leader->spec.type == MABRRT_JOINT_FIXED ? 0 : leader->position;
      joint->position = joint->multiplier * led + joint->offset;
    } else if (joint != leader && !bound_leader(&leader->spec, joint, error)) {
      return blame_joint(tree, i, error);
    }
  }
  for (size_t i = 0; i < tree->spec->joint_count; i++) {
    const tree_joint *joint = &tree->joints[i];
    if (link_tree_moves(tree, joint) &&
        !check_wrapping(&tree->joints[joint->leader].spec, joint, error)) {
      return blame_joint(tree, i, error);
    }
  }
  return true;
}
