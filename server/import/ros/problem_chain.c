#include "import/ros/problem_chain.h"

#include <string.h>

#include "syntax/json_syntax.h"

// ---- A group ------------------------------------------------------------------------------------

static void refuse_unknown_group(struct field field, struct srdf srdf, const char *name) {
  struct arena scratch = {0};
  const char *const *names = srdf_group_names(srdf, &scratch);
  if (*names) {
    field_unknown_name(field, "group", name, names);
  } else {
    field_fault(field, "needs an SRDF that defines the group \"%.64s\"; or give a tip", name);
  }
  arena_free(&scratch);
}

static bool leads_a_mimic_joint(const struct urdf *urdf, const struct srdf_group *group) {
  for (size_t joint = 0; joint < urdf->joint_count; joint++) {
    const int leader = urdf->joint_notes[joint].leader;
    if (leader != URDF_NONE && group->has_joint[leader]) {
      return true;
    }
  }
  return false;
}

static bool have_same_joints(const struct urdf_chain *a, const struct urdf_chain *b) {
  return a->count == b->count && memcmp(a->joints, b->joints, a->count * sizeof *a->joints) == 0;
}

// A group's own <chain> says best where its ends are, unless other joints of the group go on from
// it in one line. A gripper's do not: they branch, or mimic each other.
static void take_own_ends(const struct urdf *urdf, const struct srdf_group *group,
                          struct urdf_chain *chain) {
  if (group->chain_tip == URDF_NONE) {
    return;
  }
  const struct urdf_chain own = urdf_chain(urdf, group->chain_root, group->chain_tip);
  if (have_same_joints(&own, chain)) {
    *chain = own;
  } else if ((chain->tip == URDF_NONE || leads_a_mimic_joint(urdf, group)) &&
             urdf_chain_body_of(urdf, chain, own.tip) != URDF_NONE) {
    chain->tip = own.tip;
  }
}

bool problem_read_group(struct field name, const struct urdf *urdf, struct srdf srdf,
                        struct urdf_chain *chain) {
  const char *text;
  struct srdf_group group;
  if (!field_string(name, SIZE_MAX, &text)) {
    return false;
  }
  if (!srdf_read_group(srdf, urdf, text, &group)) {
    refuse_unknown_group(name, srdf, text);
    return false;
  }
  if (group.mobile_base) {
    field_warn(name, WARNING_FIELD_IGNORED,
               "The group's virtual joint \"%.64s\" is not planned. The robot's base stands still.",
               group.mobile_base);
  }
  *chain = urdf_chain_of_set(urdf, group.has_joint);
  take_own_ends(urdf, &group, chain);
  if (chain->count == 0 && group.unknown_joint) {
    field_fault(name, "the group \"%.64s\" lists joints that the URDF lacks, such as \"%.64s\"",
                text, group.unknown_joint);
  } else if (chain->count == 0) {
    field_fault(name, "the group \"%.64s\" has no joint of the URDF that can move", text);
  }
  return chain->count > 0;
}

// ---- A list of joints ---------------------------------------------------------------------------

static bool read_joint_list(struct field list, const struct urdf *urdf, struct urdf_chain *chain) {
  struct urdf_chain listed = {0};
  bool is_listed[MABRRT_MAX_LINKS] = {0};
  if (!field_list(list, MABRRT_MAX_DIMENSIONS, &listed.count)) {
    return false;
  }
  for (size_t i = 0; i < listed.count; i++) {
    struct field item = field_required(field_item(list, i));
    int *joint = &listed.joints[i];
    if (!field_choice(item, "joint", urdf->joint_names, joint)) {
      return false;
    }
    if (is_listed[*joint] || urdf->joints[*joint].type == MABRRT_JOINT_FIXED) {
      field_fault(item, is_listed[*joint] ? "is listed twice" : "is a fixed joint");
      return false;
    }
    if (urdf->joints[*joint].leader) {
      field_fault(item, "mimics joint \"%.64s\", so it moves when that is planned",
                  urdf->joints[*joint].leader);
      return false;
    }
    is_listed[*joint] = true;
  }
  if (listed.count == 0) {
    field_fault(list, "needs at least one joint");
    return false;
  }
  *chain = urdf_chain_of_set(urdf, is_listed);
  memcpy(chain->joints, listed.joints, listed.count * sizeof *listed.joints);
  return true;
}

// ---- The whole ----------------------------------------------------------------------------------

static void ask_for_tip(struct field tip, const struct urdf *urdf) {
  bool is_parent[MABRRT_MAX_LINKS] = {0};
  for (size_t i = 0; i < urdf->joint_count; i++) {
    is_parent[urdf->joint_notes[i].parent] = true;
  }
  struct text ends = {0};
  for (size_t i = 0; i < urdf->link_count; i++) {
    if (!is_parent[i]) {
      text_printf(&ends, "%s\"%.64s\"", ends.length ? " or " : "", urdf->link_names[i]);
    }
  }
  field_fault(tip, "is required: the link at which the planned joints end, such as %s", ends.bytes);
  text_free(&ends);
}

static bool read_ends(struct field system, const struct urdf *urdf, struct urdf_chain *chain) {
  struct field root_field = field_member(system, "root"), tip_field = field_member(system, "tip");
  int root = URDF_NONE, tip = URDF_NONE;
  if (!field_is_given(tip_field)) {
    ask_for_tip(tip_field, urdf);
  }
  bool has_root = field_choice(root_field, "link", urdf->link_names, &root);
  bool has_tip = field_choice(tip_field, "link", urdf->link_names, &tip);
  if (!has_tip || has_root != field_is_given(root_field)) {
    return false;
  }
  *chain = urdf_chain(urdf, root, tip);
  return true;
}

// Beside a group or a list of joints, a tip only says which link goals are for.
static bool move_tip(struct field tip, const struct urdf *urdf, struct urdf_chain *chain) {
  if (!field_choice(tip, "link", urdf->link_names, &chain->tip)) {
    return !field_is_given(tip);
  }
  if (urdf_chain_body_of(urdf, chain, chain->tip) == URDF_NONE) {
    field_fault(tip, "must be a link that a planned joint moves");
    return false;
  }
  chain->root =
      urdf_is_above(urdf, chain->root, urdf_parent(urdf, chain->tip)) ? chain->root : URDF_NONE;
  return true;
}

bool problem_read_chain(struct field system, const struct urdf *urdf, struct srdf srdf,
                        struct urdf_chain *chain) {
  const bool has_group = field_has(system, "group"), has_joints = field_has(system, "joints");
  if (!has_group && !has_joints) {
    return read_ends(system, urdf, chain);
  }
  struct field field = field_member(system, has_group ? "group" : "joints");
  if (field_has(system, "root") || (has_group && has_joints)) {
    field_fault(field, "cannot go together with %s", field_has(system, "root") ? "root" : "joints");
    return false;
  }
  return (has_group ? problem_read_group(field, urdf, srdf, chain)
                    : read_joint_list(field, urdf, chain)) &&
         move_tip(field_member(system, "tip"), urdf, chain);
}

void problem_write_chain(json_t *system, const struct urdf *urdf, const struct urdf_chain *chain) {
  json_object_del(system, "group");
  json_object_del(system, "joints");
  if (chain->tip != URDF_NONE) {
    json_put(system, "tip", json_string(urdf->link_names[chain->tip]));
    const struct urdf_chain between_ends = urdf_chain(urdf, chain->root, chain->tip);
    if (chain->root != URDF_NONE && have_same_joints(&between_ends, chain)) {
      json_put(system, "root", json_string(urdf->link_names[chain->root]));
      return;
    }
  }
  json_t *joints = json_array();
  for (size_t i = 0; i < chain->count; i++) {
    json_array_append_new(joints, json_string(urdf->joint_names[chain->joints[i]]));
  }
  json_put(system, "joints", joints);
}
