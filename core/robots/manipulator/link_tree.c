#include "robots/manipulator/link_tree.h"

#include "robots/manipulator/mimic_joints.h"
#include "support/error.h"

// An axis is normalised, and one shorter than 1e-12 is taken to be zero.
#define MIN_AXIS_SQUARED 1e-24

static name_list first_links(const link_tree *tree, size_t count) {
  return (name_list){"link", &tree->spec->links->name, count, sizeof(mabrrt_link)};
}

static name_list first_joints(const link_tree *tree, size_t count) {
  return (name_list){"joint", &tree->joints->spec.name, count, sizeof(tree_joint)};
}

static size_t find_link(const link_tree *tree, const char *name, const char *field,
                        mabrrt_error *error) {
  return name_list_find(first_links(tree, tree->spec->link_count), name, field, error);
}

static tree_joint *find_moving_joint(link_tree *tree, const char *name, mabrrt_error *error) {
  size_t i = name_list_find(link_tree_joint_names(tree), name, "/joint", error);
  if (i != NOT_FOUND && tree->joints[i].spec.type == MABRRT_JOINT_FIXED) {
    error_invalid(error, "/joint", "joint \"%.*s\" is fixed", SHOWN(name));
    return NULL;
  }
  return i == NOT_FOUND ? NULL : &tree->joints[i];
}

static const char *link_name(const link_tree *tree, size_t link) {
  return tree->spec->links[link].name;
}

static size_t parent_of(const link_tree *tree, size_t link) {
  size_t joint = tree->joint_above[link];
  return joint == NOT_FOUND ? NOT_FOUND : tree->joints[joint].parent;
}

// ---- The shape of the tree ----------------------------------------------------------------------

static bool read_links(link_tree *tree, mabrrt_error *error) {
  const mabrrt_arm_spec *spec = tree->spec;
  if (spec->link_count < 1 || spec->link_count > MABRRT_MAX_LINKS) {
    return error_invalid(error, "/links", "an arm needs 1 to %d links, not %zu", MABRRT_MAX_LINKS,
                         spec->link_count);
  }
  for (size_t i = 0; i < spec->link_count; i++) {
    if (!name_list_require_new(first_links(tree, i), spec->links[i].name, "/name", error)) {
      return error_within(error, "/links/%zu", i);
    }
    tree->joint_above[i] = NOT_FOUND;
  }
  return true;
}

// Error paths are relative to the joint.
static bool read_soft_limits(mabrrt_joint *joint, mabrrt_error *error) {
  if (joint->soft_min == joint->soft_max || joint->type == MABRRT_JOINT_CONTINUOUS) {
    joint->soft_min = -INFINITY;
    joint->soft_max = INFINITY;
  }
  return joint->soft_min < joint->soft_max ||
         error_invalid(error, "/soft_min", "its soft limits, %g and %g, are not in order",
                       joint->soft_min, joint->soft_max);
}

// Error paths are relative to the joint.
static bool connect_joint(link_tree *tree, size_t index, mabrrt_error *error) {
  tree_joint *joint = &tree->joints[index];
  const mabrrt_joint *spec = &joint->spec;
  if ((unsigned)spec->type > MABRRT_JOINT_PRISMATIC) {
    return error_invalid(error, "/type", "is not fixed, revolute, continuous or prismatic");
  }
  joint->parent = find_link(tree, spec->parent, "/parent", error);
  joint->child = find_link(tree, spec->child, "/child", error);
  if (joint->parent == NOT_FOUND || joint->child == NOT_FOUND) {
    return false;
  }
  const size_t rival = tree->joint_above[joint->child];
  if (rival != NOT_FOUND) {
    return error_invalid(error, "/child",
                         "link \"%.*s\" is already the child of joint \"%.*s\", and the links must "
                         "form a tree, with no cycle",
                         SHOWN(spec->child), SHOWN(tree->joints[rival].spec.name));
  }
  tree->joint_above[joint->child] = index;
  if (!transform_read(&joint->origin, &spec->origin, error)) {
    return error_within(error, "/origin");
  }
  return spec->type == MABRRT_JOINT_FIXED ||
         (require_vector((mabrrt_vector){spec->axis, 3}, 3, "/axis", error) &&
          (dot3(spec->axis, spec->axis) > MIN_AXIS_SQUARED ||
           error_invalid(error, "/axis", "its axis cannot be zero")));
}

static bool read_joints(link_tree *tree, mabrrt_error *error) {
  const mabrrt_arm_spec *spec = tree->spec;
  if (spec->joint_count > MABRRT_MAX_LINKS) {
    return error_invalid(error, "/joints", "an arm may have %d joints, not %zu", MABRRT_MAX_LINKS,
                         spec->joint_count);
  }
  for (size_t i = 0; i < spec->joint_count; i++) {
    const char *name = spec->joints[i].name;
    tree->joints[i] = (tree_joint){.spec = spec->joints[i]};
    if (!name_list_require_new(first_joints(tree, i), name, "/name", error) ||
        !((connect_joint(tree, i, error) && read_soft_limits(&tree->joints[i].spec, error)) ||
          error_about(error, "joint", name))) {
      return error_within(error, "/joints/%zu", i);
    }
  }
  return true;
}

// Going up from any link ends at a top, or else goes round a cycle for ever.
static bool find_top(link_tree *tree, mabrrt_error *error) {
  for (size_t link = 0; link < tree->spec->link_count; link++) {
    size_t top = link;
    for (size_t climbed = 0; parent_of(tree, top) != NOT_FOUND; top = parent_of(tree, top)) {
      if (climbed++ == tree->spec->link_count) {
        error_invalid(error, "", "link \"%.*s\" is its own ancestor: the joints form a cycle",
                      SHOWN(link_name(tree, top)));
        return error_within(error, "/joints/%zu", tree->joint_above[top]);
      }
    }
    if (link > 0 && top != tree->order[0]) {
      error_invalid(error, "", "links \"%.*s\" and \"%.*s\" are both roots: no joint connects them",
                    SHOWN(link_name(tree, tree->order[0])), SHOWN(link_name(tree, top)));
      return error_within(error, "/links/%zu", top);
    }
    tree->order[0] = top;
  }
  return true;
}

static void sort_links(link_tree *tree) {
  for (size_t done = 0, count = 1; done < count; done++) {
    for (size_t i = 0; i < tree->spec->joint_count; i++) {
      if (tree->joints[i].parent == tree->order[done]) {
        tree->order[count++] = tree->joints[i].child;
      }
    }
  }
}

// ---- The planned joints -------------------------------------------------------------------------

static bool descends_from(const link_tree *tree, size_t link, size_t ancestor) {
  while (link != ancestor && link != NOT_FOUND) {
    link = parent_of(tree, link);
  }
  return link == ancestor;
}

// Whether a link's own joint is one of those whose end the tip is taken to be.
static bool leads_to_tip(const link_tree *tree, size_t link) {
  const tree_joint *joint = &tree->joints[tree->joint_above[link]];
  if (tree->planned_count > 0) {
    return joint->is_planned;
  }
  return joint->spec.type != MABRRT_JOINT_FIXED && !joint->spec.leader && link != tree->root &&
         descends_from(tree, link, tree->root);
}

// The one last link that every such joint carries. If there is none, the tip is the root if those
// joints lie on two branches, and otherwise the link at which the branches part.
static bool guess_tip(link_tree *tree, mabrrt_error *error) {
  const size_t count = tree->spec->link_count;

  // Find the last link that a joint moves. All such links must lie on one branch.
  size_t moved = tree->tip = tree->root;
  for (size_t n = 1; n < count; n++) {
    const size_t link = tree->order[n];
    if (leads_to_tip(tree, link)) {
      if (!descends_from(tree, link, moved)) {
        return error_invalid(error, "/tip",
                             "is required, as links \"%.*s\" and \"%.*s\" move on two branches",
                             SHOWN(link_name(tree, moved)), SHOWN(link_name(tree, link)));
      }
      moved = link;
    }
  }

  // Follow the links beyond it, which must not branch either.
  tree->tip = moved;
  for (size_t n = 1; n < count; n++) {
    const size_t link = tree->order[n], rival = tree->tip;
    if (link != moved && descends_from(tree, link, moved)) {
      if (parent_of(tree, link) != rival) {
        tree->tip = parent_of(tree, link);
        return error_invalid(error, "/tip",
                             "is required, as the arm ends in both \"%.*s\" and \"%.*s\"",
                             SHOWN(link_name(tree, rival)), SHOWN(link_name(tree, link)));
      }
      tree->tip = link;
    }
  }
  return true;
}

static bool read_tip(link_tree *tree, mabrrt_error *error) {
  const mabrrt_arm_spec *spec = tree->spec;
  tree->tip = find_link(tree, spec->tip, "/tip", error);
  return tree->tip != NOT_FOUND &&
         (descends_from(tree, tree->tip, tree->root) ||
          error_invalid(error, "/tip", "link \"%.*s\" does not descend from the root, \"%.*s\"",
                        SHOWN(spec->tip), SHOWN(link_name(tree, tree->root))));
}

static bool can_be_planned(const link_tree *tree, const tree_joint *joint) {
  return joint->spec.type != MABRRT_JOINT_FIXED && descends_from(tree, joint->parent, tree->root);
}

// Plans the leaders of the joints from the root to the tip, those nearest the root first.
static bool plan_chain(link_tree *tree, mabrrt_error *error) {
  for (size_t link = tree->tip; link != tree->root; link = parent_of(tree, link)) {
    tree_joint *leader = &tree->joints[tree->joints[tree->joint_above[link]].leader];
    leader->is_planned = can_be_planned(tree, leader);
  }
  for (size_t n = 1; n < tree->spec->link_count; n++) {
    const size_t index = tree->joint_above[tree->order[n]];
    if (tree->joints[index].is_planned) {
      tree->planned[tree->planned_count++] = index;
    }
  }
  return (tree->planned_count >= 1 && tree->planned_count <= MABRRT_MAX_DIMENSIONS) ||
         error_invalid(error, "/tip",
                       "1 to %d joints must move between links \"%.*s\" and \"%.*s\", not %zu",
                       MABRRT_MAX_DIMENSIONS, SHOWN(link_name(tree, tree->root)),
                       SHOWN(link_name(tree, tree->tip)), tree->planned_count);
}

// Error paths are relative to the name.
static bool plan_joint(link_tree *tree, const char *name, mabrrt_error *error) {
  const size_t index = name_list_find(link_tree_joint_names(tree), name, "", error);
  if (index == NOT_FOUND) {
    return false;
  }
  tree_joint *joint = &tree->joints[index];
  const char *fault = joint->is_planned    ? "is listed twice"
                      : joint->spec.leader ? "mimics another, so it cannot be planned"
                      : joint->spec.type == MABRRT_JOINT_FIXED ? "is fixed"
                      : !can_be_planned(tree, joint)           ? "does not descend from the root"
                                                               : NULL;
  if (fault) {
    return error_invalid(error, "", "joint \"%.*s\" %s", SHOWN(name), fault);
  }
  joint->is_planned = true;
  tree->planned[tree->planned_count++] = index;
  return true;
}

static bool choose_joints(link_tree *tree, mabrrt_error *error) {
  const mabrrt_arm_spec *spec = tree->spec;
  tree->root = spec->root ? find_link(tree, spec->root, "/root", error) : tree->order[0];
  if (tree->root == NOT_FOUND) {
    return false;
  }
  tree->planned_count = 0;
  if (spec->tip && !read_tip(tree, error)) {
    return false;
  }
  for (size_t i = 0; i < spec->planned_joint_count; i++) {
    if (!plan_joint(tree, spec->planned_joints ? spec->planned_joints[i] : NULL, error)) {
      return error_within(error, "/planned_joints/%zu", i);
    }
  }
  if (tree->planned_count == 0) {
    if (!(spec->tip || guess_tip(tree, error)) || !plan_chain(tree, error)) {
      return false;
    }
  } else if (!spec->tip) {
    guess_tip(tree, NULL);
  }
  size_t moving = 0;
  for (size_t i = 0; i < spec->joint_count; i++) {
    moving += link_tree_moves(tree, &tree->joints[i]);
  }
  return moving <= MABRRT_MAX_DIMENSIONS ||
         error_invalid(error, spec->planned_joint_count > 0 ? "/planned_joints" : "/tip",
                       "%d joints may move, mimic ones included, not %zu", MABRRT_MAX_DIMENSIONS,
                       moving);
}

// ---- Limits and positions -----------------------------------------------------------------------

// Error paths are relative to the joint, or to the limits that replaced its own.
static bool check_range(const mabrrt_joint *joint, mabrrt_error *error) {
  return joint->type == MABRRT_JOINT_FIXED || joint->type == MABRRT_JOINT_CONTINUOUS ||
         (require_range(joint->min, -LARGEST_NUMBER, LARGEST_NUMBER, "/min", error) &&
          require_range(joint->max, -LARGEST_NUMBER, LARGEST_NUMBER, "/max", error) &&
          (joint->min <= joint->max ||
           error_invalid(error, "", "its lower limit, %g, is above its upper limit, %g", joint->min,
                         joint->max)));
}

static bool replace_limits(mabrrt_joint *joint, const mabrrt_joint_limits *given,
                           mabrrt_error *error) {
  const bool has_range = given->has_min || given->has_max;
  if (joint->type == MABRRT_JOINT_CONTINUOUS && has_range) {
    if (given->has_min != given->has_max) {
      return error_invalid(error, "", "is continuous, so it needs both min and max, or neither");
    }
    joint->type = MABRRT_JOINT_REVOLUTE;
  }
  joint->min = given->has_min ? given->min : joint->min;
  joint->max = given->has_max ? given->max : joint->max;
  joint->soft_min = given->has_min ? -INFINITY : joint->soft_min;
  joint->soft_max = given->has_max ? INFINITY : joint->soft_max;
  joint->speed = given->has_speed ? given->speed : joint->speed;
  joint->acceleration = given->acceleration != 0 ? given->acceleration : joint->acceleration;
  joint->effort = given->effort != 0 ? given->effort : joint->effort;
  return (!has_range || check_range(joint, error)) &&
         require_range(given->acceleration, 0, LARGEST_NUMBER, "/acceleration", error) &&
         require_range(given->effort, 0, LARGEST_NUMBER, "/effort", error) &&
         (!given->has_speed || require_positive(joint->speed, "/speed", error));
}

static bool require_limit(double limit, const char *field, const char *name, mabrrt_error *error) {
  return limit == 0
             ? error_invalid(
                   error, field,
                   "is planned, so it needs %s limit above 0, of its own or in \"limits\"", name)
             : require_positive(limit, field, error);
}

static bool check_planned_limits(const mabrrt_arm_spec *arm, const mabrrt_joint *joint,
                                 mabrrt_error *error) {
  const bool accelerates = arm->dynamics == MABRRT_DYNAMICS_ACCELERATION;
  return require_limit(joint->speed, "/speed", "a speed", error) &&
         (!accelerates ||
          require_limit(joint->acceleration, "/acceleration", "an acceleration", error)) &&
         (!accelerates || !arm->limit_effort ||
          require_limit(joint->effort, "/effort", "an effort", error));
}

static bool read_limits(link_tree *tree, mabrrt_error *error) {
  for (size_t i = 0; i < tree->spec->limit_count; i++) {
    const mabrrt_joint_limits *given = &tree->spec->limits[i];
    tree_joint *joint = find_moving_joint(tree, given->joint, error);
    if (!joint || !(replace_limits(&joint->spec, given, error) ||
                    error_about(error, "joint", given->joint))) {
      return error_within(error, "/limits/%zu", i);
    }
  }
  for (size_t i = 0; i < tree->spec->joint_count; i++) {
    tree_joint *joint = &tree->joints[i];

    // As in ROS, the range of a mimic joint that stands still does not bind it.
    const bool is_bound = !joint->spec.leader || link_tree_moves(tree, joint);
    if ((is_bound && !check_range(&joint->spec, error)) ||
        (joint->is_planned && !check_planned_limits(tree->spec, &joint->spec, error))) {
      error_about(error, "joint", joint->spec.name);
      return error_within(error, "/joints/%zu", i);
    }
    if (joint->spec.type == MABRRT_JOINT_CONTINUOUS) {
      joint->spec.min = -LARGEST_NUMBER;
      joint->spec.max = LARGEST_NUMBER;
    }
    joint->position = clamp(0, joint->spec.min, joint->spec.max);
  }
  return true;
}

static bool hold_joint(tree_joint *joint, double position, mabrrt_error *error) {
  if (joint->is_planned) {
    return error_invalid(error, "/joint", "is planned, so it cannot be held");
  }
  if (joint->spec.leader) {
    return error_invalid(error, "/joint", "mimics joint \"%.*s\", so it cannot be held",
                         SHOWN(joint->spec.leader));
  }
  joint->position = position;
  return require_range(position, joint->spec.min, joint->spec.max, "/position", error);
}

static bool read_held_joints(link_tree *tree, mabrrt_error *error) {
  for (size_t i = 0; i < tree->spec->held_joint_count; i++) {
    const mabrrt_held_joint *given = &tree->spec->held_joints[i];
    tree_joint *joint = find_moving_joint(tree, given->joint, error);
    if (!joint ||
        !(hold_joint(joint, given->position, error) || error_about(error, "joint", given->joint))) {
      return error_within(error, "/held_joints/%zu", i);
    }
  }
  return true;
}

bool link_tree_read(link_tree *tree, const mabrrt_arm_spec *spec, mabrrt_error *error) {
  tree->spec = spec;
  if (!read_links(tree, error) || !read_joints(tree, error) || !find_top(tree, error)) {
    return false;
  }
  sort_links(tree);
  return mimic_joints_find_leaders(tree, error) && choose_joints(tree, error) &&
         read_limits(tree, error) && read_held_joints(tree, error) &&
         mimic_joints_couple(tree, error);
}
