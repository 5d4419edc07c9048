#include "import/problem_manipulator.h"

#include <stdlib.h>
#include <string.h>

#include "import/problem_contacts.h"
#include "import/problem_goal.h"
#include "import/problem_shape.h"
#include "import/ros/built_in_manipulator.h"
#include "import/ros/problem_chain.h"
#include "import/ros/problem_dynamics.h"
#include "import/ros/problem_joints.h"
#include "import/urdf_meshes.h"

// ---- Shapes -------------------------------------------------------------------------------------

static void read_link_shapes(struct field object, struct mesh_tally *meshes, struct arena *scratch,
                             struct urdf *urdf) {
  size_t count;
  if (!field_dictionary(object, MABRRT_MAX_LINKS, &count)) {
    return;
  }
  const char *name;
  json_t *value;
  json_object_foreach(object.value, name, value) {
    struct field list = field_member(object, name);
    int index = field_find_name(list, "link", name, urdf->link_names);
    if (index != URDF_NONE && field_is_given(list)) {
      mabrrt_link *link = &urdf->links[index];
      link->shapes = problem_read_shapes(list, SHAPE_AS_BODY_PART, MABRRT_MAX_ARM_SPHERES, meshes,
                                         scratch, &link->shape_count);
      urdf->link_notes[index].own_shapes = NULL;
    }
  }
}

static void read_link_padding(struct field object, struct urdf *urdf) {
  size_t count;
  if (!field_dictionary(object, MABRRT_MAX_LINKS, &count)) {
    return;
  }
  const char *name;
  json_t *value;
  json_object_foreach(object.value, name, value) {
    struct field padding = field_member(object, name);
    int index = field_find_name(padding, "link", name, urdf->link_names);
    if (index != URDF_NONE) {
      field_non_negative(padding, &urdf->links[index].padding);
    }
  }
}

static void read_attachments(struct field list, struct mesh_tally *meshes, struct arena *scratch,
                             mabrrt_arm_spec *spec) {
  if (!field_list(list, MABRRT_MAX_LINKS, &spec->attachment_count)) {
    return;
  }
  mabrrt_attachment *attachments =
      arena_zeroed(scratch, spec->attachment_count, sizeof *attachments);
  for (size_t i = 0; i < spec->attachment_count; i++) {
    struct field item = field_required(field_item(list, i));
    mabrrt_attachment *attachment = &attachments[i];
    if (field_object(item, NAMES("name", "link", "shapes", "mass"))) {
      attachment->name = field_required_name(field_member(item, "name"));
      attachment->link = field_required_name(field_member(item, "link"));
      attachment->shapes =
          problem_read_shapes(field_required(field_member(item, "shapes")), SHAPE_AS_BODY_PART,
                              MABRRT_MAX_ARM_SPHERES, meshes, scratch, &attachment->shape_count);
      field_non_negative(field_member(item, "mass"), &attachment->mass);
    }
  }
  spec->attachments = attachments;
}

// ---- The whole ----------------------------------------------------------------------------------

static void read_members(struct field system, struct arena *scratch, mabrrt_arm_spec *spec) {
  problem_read_pose(field_member(system, "mount"), &spec->mount);
  problem_read_pose(field_member(system, "tool"), &spec->tool);
  field_non_negative(field_member(system, "padding"), &spec->padding);
  field_non_negative(field_member(system, "self_padding"), &spec->self_padding);
  struct mesh_tally meshes = {0};
  read_attachments(field_member(system, "attachments"), &meshes, scratch, spec);
  problem_read_orientation_constraints(field_member(system, "orientation_constraints"), scratch,
                                       spec);

  struct urdf urdf;
  if (!urdf_read(field_required(field_member(system, "urdf")), scratch, &urdf)) {
    return;
  }
  spec->links = urdf.links;
  spec->link_count = urdf.link_count;
  read_link_shapes(field_member(system, "link_shapes"), &meshes, scratch, &urdf);
  read_link_padding(field_member(system, "link_padding"), &urdf);
  problem_read_dynamics(system, &urdf, spec);

  struct srdf srdf = srdf_open(field_member(system, "srdf"), scratch);
  problem_release_held_mimics(system.value, &urdf);
  struct urdf_chain storage;
  const struct urdf_chain *chain =
      problem_read_chain(system, &urdf, srdf, &storage) ? &storage : NULL;
  problem_read_joints(system, &urdf, chain, scratch, spec);
  urdf_fill_meshes(&urdf, field_member(system, "meshes"), &meshes, scratch);
  problem_read_contacts(system, &urdf, srdf, chain, scratch, spec);
}

void problem_read_manipulator(struct field system, struct arena *scratch, mabrrt_arm_spec *spec) {
  // The copy shares the document's values, and `spec` points to none of its own.
  system.value = built_in_manipulator_expand(system);
  if (system.value) {
    read_members(system, scratch, spec);
    json_decref(system.value);
  }
}

// ---- The library's errors -----------------------------------------------------------------------

// If a path starts with `prefix` and an index below `count`, returns the rest of it.
static const char *after_index(const char *path, const char *prefix, size_t count, size_t *index) {
  if (!text_starts_with(path, prefix)) {
    return NULL;
  }
  char *rest;
  *index = strtoul(path + strlen(prefix), &rest, 10);
  return *index < count ? rest : NULL;
}

// What a URDF calls the part of a link or a joint at the library's `path`. NULL for the whole.
static const char *urdf_term(const char *path) {
  static const struct {
    const char *ours, *theirs;
  } terms[] = {
      {"/min", "lower limit"},
      {"/max", "upper limit"},
      {"/speed", "velocity"},
      {"/axis", "axis"},
      {"/origin", "origin"},
      {"/center", "origin"},
      {"/mass_frame", "origin"},
      {"/mass", "mass"},
      {"/inertia", "inertia"},
      {"/radius", "radius"},
      {"/height", "length"},
      {"/size", "size"},
      {"/leader", "mimic"},
      {"/multiplier", "mimic"},
      {"/offset", "mimic"},
      {"/effort", "effort"},
      {"/acceleration", "acceleration"},
  };
  for (size_t i = 0; i < COUNT_OF(terms); i++) {
    if (strstr(path, terms[i].ours)) {
      return terms[i].theirs;
    }
  }
  return NULL;
}

// Errors are rare, so we parse the URDF again to find the line.
static void fault_in_urdf(struct field system, const char *kind, size_t index, const char *rest,
                          const char *message) {
  struct arena scratch = {0};
  system.value = built_in_manipulator_expand(system);
  struct field source = field_member(system, "urdf");
  const struct xml_element *element = xml_child(xml_parse(source, "robot", &scratch), kind);
  for (size_t i = 0; i < index; i++) {
    element = xml_next(element);
  }
  if (element && urdf_term(rest) && strcmp(urdf_term(rest), "mimic") == 0) {
    xml_fault(source, xml_child(element, "mimic"), "%s", message);
  } else if (element && urdf_term(rest)) {
    xml_fault(source, element, "%s (see its %s)", message, urdf_term(rest));
  } else if (element) {
    xml_fault(source, element, "%s", message);
  }
  json_decref(system.value);
  arena_free(&scratch);
}

static void fault_in_link(struct field system, const mabrrt_arm_spec *spec, size_t index,
                          const char *rest, const char *message) {
  struct field own = field_member(field_member(system, "link_shapes"), spec->links[index].name);
  if (field_is_given(own) && text_starts_with(rest, "/shapes")) {
    field_fault(field_follow(own, rest + strlen("/shapes")), "%s", message);
  } else if (strcmp(rest, "/padding") == 0) {
    field_fault(field_member(field_member(system, "link_padding"), spec->links[index].name), "%s",
                message);
  } else {
    fault_in_urdf(system, "link", index, rest, message);
  }
}

bool problem_manipulator_fault(struct field system, const mabrrt_arm_spec *spec,
                               const mabrrt_error *error) {
  const char *path = error->field, *message = error->message, *rest;
  size_t i;
  if ((rest = after_index(path, "/system/links/", spec->link_count, &i))) {
    fault_in_link(system, spec, i, rest, message);
  } else if ((rest = after_index(path, "/system/joints/", spec->joint_count, &i))) {
    fault_in_urdf(system, "joint", i, rest, message);
  } else if ((rest = after_index(path, "/system/limits/", spec->limit_count, &i))) {
    struct field limits = field_member(field_member(system, "limits"), spec->limits[i].joint);
    field_fault(field_follow(limits, rest), "%s", message);
  } else if (after_index(path, "/system/held_joints/", spec->held_joint_count, &i)) {
    field_fault(field_member(field_member(system, "held_joints"), spec->held_joints[i].joint), "%s",
                message);
  } else if (text_starts_with(path, "/system/planned_joints")) {
    const char *chooser = field_has(system, "group") ? "group" : "joints";
    field_fault(field_member(system, field_has(system, chooser) ? chooser : "tip"), "%s", message);
  } else if (strcmp(path, "/system/links") == 0 || strcmp(path, "/system/joints") == 0) {
    field_fault(field_member(system, "urdf"), "%s", message);
  } else {
    return false;
  }
  return true;
}
