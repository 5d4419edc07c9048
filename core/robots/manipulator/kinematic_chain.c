#include "robots/manipulator/kinematic_chain.h"

#include "robots/manipulator/link_tree.h"
#include "robots/manipulator/masses.h"
#include "support/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

name_list chain_link_names(const kinematic_chain *chain) {
  return (name_list){"link", (const char *const *)chain->link_names, chain->link_count,
                     sizeof(char *)};
}

static bool copy_name(char **copy, const char *name, const char *suffix, mabrrt_error *error) {
  const size_t size = strlen(name) + strlen(suffix) + 1;
  *copy = malloc(size);
  if (!*copy) {
    return error_no_resources(error, "memory");
  }
  snprintf(*copy, size, "%s%s", name, suffix);
  return true;
}

// Soft limits that leave nothing of the range, as when the user has replaced that, do not apply.
static void set_soft_limits(chain_joint *joint, const mabrrt_joint *spec) {
  const double min = greater(joint->min, spec->soft_min), max = lesser(joint->max, spec->soft_max);
  joint->soft_min = min < max ? min : joint->min;
  joint->soft_max = min < max ? max : joint->max;
}

static bool set_planned_joint(kinematic_chain *chain, size_t j, const mabrrt_joint *spec,
                              mabrrt_error *error) {
  const bool is_continuous = spec->type == MABRRT_JOINT_CONTINUOUS;
  chain->joints[j] = (chain_joint){.is_continuous = is_continuous,
                                   .min = is_continuous ? -M_PI : spec->min,
                                   .max = is_continuous ? M_PI : spec->max,
                                   .speed = spec->speed,
                                   .acceleration = spec->acceleration,
                                   .effort = spec->effort};
  set_soft_limits(&chain->joints[j], spec);
  char **names = chain->joint_names + j;
  return copy_name(names, spec->name, "", error) &&
         copy_name(names + chain->joint_count, spec->name, "_speed", error) &&
         copy_name(names + 2 * chain->joint_count, spec->name, "_acceleration", error);
}

static size_t add_body(kinematic_chain *chain, const link_tree *tree, const tree_joint *joint,
                       transform origin) {
  size_t driver = 0;
  while (tree->planned[driver] != joint->leader) {
    driver++;
  }
  const bool is_prismatic = joint->spec.type == MABRRT_JOINT_PRISMATIC;
  if (joint->offset != 0) {
    origin = transform_compose(origin, transform_of_joint(is_prismatic, joint->offset));
  }
  const size_t body = chain->body_count++, parent = chain->links[joint->parent].body;
  const double a = joint->multiplier * chain->joints[driver].min;
  const double b = joint->multiplier * chain->joints[driver].max;
  chain->bodies[body] =
      (chain_body){.origin = origin,
                   .parent = parent,
                   .driver = driver,
                   .multiplier = joint->multiplier,
                   .is_prismatic = is_prismatic,
                   .min = lesser(a, b),
                   .max = greater(a, b),
                   .lineage = chain->bodies[parent].lineage | (body_set)1 << body};
  return body;
}

// Places a joint's child, whose parent is placed already. A joint that moves starts a new body.
static void follow_joint(kinematic_chain *chain, const link_tree *tree, const tree_joint *joint) {
  const mabrrt_joint *spec = &joint->spec;
  const chain_link *parent = &chain->links[joint->parent];
  chain_link *child = &chain->links[joint->child];
  *child = (chain_link){parent->body, .frame = transform_compose(parent->frame, joint->origin)};
  if (spec->type == MABRRT_JOINT_FIXED) {
    return;
  }

  const bool is_prismatic = spec->type == MABRRT_JOINT_PRISMATIC;
  const transform facing = transform_facing(spec->axis);
  const transform on_axis = transform_compose(child->frame, facing);
  if (link_tree_moves(tree, joint)) {
    *child = (chain_link){add_body(chain, tree, joint, on_axis), .frame = transform_invert(facing)};
  } else {
    transform moved = transform_compose(on_axis, transform_of_joint(is_prismatic, joint->position));
    child->frame = transform_compose(moved, transform_invert(facing));
  }
}

bool chain_require_tip(const kinematic_chain *chain, const char *field, mabrrt_error *error) {
  return chain->tip_body > 0 ||
         error_invalid(error, field,
                       "needs a tip, and the planned joints lie on several branches: name the link "
                       "in the system's \"tip\"");
}

static bool place_tip(kinematic_chain *chain, const link_tree *tree, mabrrt_error *error) {
  chain->root = tree->root;
  chain->tip = tree->tip;
  chain->tip_body = chain->tip == chain->root ? 0 : chain->links[chain->tip].body;
  if (tree->spec->tip && chain->tip_body == 0) {
    return error_invalid(error, "/tip", "no planned joint moves link \"%.*s\"",
                         SHOWN(tree->spec->tip));
  }
  const mabrrt_pose tool = transform_to_pose(&chain->tool);
  const bool has_tool =
      dot3(tool.position, tool.position) + dot3(tool.orientation, tool.orientation) > 0;
  chain->tool = transform_compose(chain->links[chain->tip].frame, chain->tool);
  return !has_tool || chain_require_tip(chain, "/tool", error);
}

// The link of a rigid body that is farthest from its joint.
static size_t outermost_link(const kinematic_chain *chain, const link_tree *tree, size_t body) {
  size_t outermost = 0;
  double most = 0;
  for (size_t n = 0; n < tree->spec->link_count; n++) {
    const chain_link *link = &chain->links[tree->order[n]];
    const double squared = dot3(link->frame.origin, link->frame.origin);
    if (link->body == body && squared >= most) {
      outermost = tree->order[n];
      most = squared;
    }
  }
  return outermost;
}

static void find_other_tips(kinematic_chain *chain, const link_tree *tree) {
  body_set planned = 0, traced = chain->bodies[chain->tip_body].lineage;
  for (size_t j = 0; j < tree->planned_count; j++) {
    planned |= (body_set)1 << chain->links[tree->joints[tree->planned[j]].child].body;
  }
  for (int depth = MAX_RIGID_BODIES; depth > 0; depth--) {
    for (size_t body = 1; body < chain->body_count; body++) {
      const body_set lineage = chain->bodies[body].lineage;
      const bool is_beyond_tip = chain->tip_body > 0 && lineage >> chain->tip_body & 1;
      if (__builtin_popcountll(lineage) == depth && (planned & ~traced) >> body & 1 &&
          !is_beyond_tip) {
        chain->other_tips[chain->other_tip_count++] = outermost_link(chain, tree, body);
        traced |= lineage;
      }
    }
  }
}

static bool place_links(kinematic_chain *chain, const link_tree *tree, mabrrt_error *error) {
  const mabrrt_arm_spec *spec = tree->spec;
  if (!transform_read(&chain->links[tree->order[0]].frame, &spec->mount, error)) {
    return error_within(error, "/mount");
  }
  if (!transform_read(&chain->tool, &spec->tool, error)) {
    return error_within(error, "/tool");
  }
  chain->joint_count = tree->planned_count;
  for (size_t j = 0; j < tree->planned_count; j++) {
    if (!set_planned_joint(chain, j, &tree->joints[tree->planned[j]].spec, error)) {
      return false;
    }
  }
  chain->bodies[chain->body_count++].lineage = 1;
  for (size_t n = 1; n < spec->link_count; n++) {
    follow_joint(chain, tree, &tree->joints[tree->joint_above[tree->order[n]]]);
  }
  if (!place_tip(chain, tree, error)) {
    return false;
  }
  find_other_tips(chain, tree);
  return true;
}

static bool read_links(kinematic_chain *chain, const mabrrt_arm_spec *spec, mabrrt_error *error) {
  for (size_t i = 0; i < spec->link_count; i++) {
    const mabrrt_link *link = &spec->links[i];
    chain->links[i].padding = link->padding;
    if (!masses_add_link(chain, &chain->links[i], link, error) ||
        !require_range(link->padding, 0, LARGEST_NUMBER, "/padding", error) ||
        !copy_name(&chain->link_names[chain->link_count++], link->name, "", error)) {
      error_about(error, "link", link->name);
      return error_within(error, "/links/%zu", i);
    }
  }
  return true;
}

// Error paths are relative to the attachment.
static bool attach(kinematic_chain *chain, const mabrrt_attachment *spec, mabrrt_error *error) {
  if (chain->link_count == MABRRT_MAX_LINKS) {
    return error_invalid(error, "", "an arm may have %d links and attachments in all",
                         MABRRT_MAX_LINKS);
  }
  const size_t holder = name_list_find(chain_link_names(chain), spec->link, "/link", error);
  if (holder == NOT_FOUND ||
      !name_list_require_new(chain_link_names(chain), spec->name, "/name", error) ||
      !require_range(spec->mass, 0, LARGEST_NUMBER, "/mass", error)) {
    return false;
  }
  chain->carried_mass += spec->mass;
  chain->links[chain->link_count] = chain->links[holder];
  return copy_name(&chain->link_names[chain->link_count++], spec->name, "", error);
}

bool kinematic_chain_init(kinematic_chain *chain, const mabrrt_arm_spec *spec,
                          mabrrt_error *error) {
  link_tree tree;
  if (!link_tree_read(&tree, spec, error) || !place_links(chain, &tree, error) ||
      !read_links(chain, spec, error)) {
    return false;
  }
  chain->first_attachment = chain->link_count;
  for (size_t i = 0; i < spec->attachment_count; i++) {
    if (!attach(chain, &spec->attachments[i], error)) {
      return error_within(error, "/attachments/%zu", i);
    }
  }
  return true;
}

void kinematic_chain_free(kinematic_chain *chain) {
  for (size_t i = 0; i < chain->link_count; i++) {
    free(chain->link_names[i]);
  }
  for (size_t j = 0; j < 3 * chain->joint_count; j++) {
    free(chain->joint_names[j]);
  }
}
