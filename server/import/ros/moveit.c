#include "import/ros/moveit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "import/ros/built_in_manipulator.h"
#include "import/ros/moveit_limits.h"
#include "import/ros/moveit_objects.h"
#include "import/ros/moveit_request.h"
#include "import/ros/moveit_scene.h"
#include "import/ros/moveit_state.h"
#include "import/ros/problem_chain.h"
#include "import/ros/problem_joints.h"
#include "syntax/document.h"
#include "syntax/json_syntax.h"

bool moveit_is_problem(struct field document) {
  return field_has(document, "moveit");
}

const char *moveit_message_kind(struct field document) {
  return field_has(document, "robot_state")        ? "scene"
         : field_has(document, "goal_constraints") ? "request"
                                                   : NULL;
}

// ---- Converting ---------------------------------------------------------------------------------

// A message is a document or the text of one. Pointers lead on into either. The value is a new
// reference, or NULL.
static struct field open_message(struct field field) {
  if (!json_is_string(field.value)) {
    field.value = field_object(field, NULL) ? json_incref(field.value) : NULL;
    return field;
  }
  struct syntax_error error = {0};
  const char *text = json_string_value(field.value);
  field.value = document_parse_terminated(text, strlen(text), &error);
  if (!field.value) {
    field_fault_in_text(field, error.place,
                        strchr(text, ':') ? error.message
                                          : "must be the YAML itself; the daemon opens no file");
  }
  field_object(field, NULL);
  return field;
}

// So that the two are not mistaken for each other, or for some other file.
static void expect_either(struct field message, const char *kind, const char *first,
                          const char *second) {
  if (message.value && !json_object_get(message.value, first) &&
      !json_object_get(message.value, second)) {
    field_fault(message, "is no %s: it has neither %s nor %s", kind, first, second);
  }
}

// Our YAML has no tags, so 180 degrees would pass for as many radians.
static void refuse_degrees(struct field text) {
  if (json_is_string(text.value) && strstr(json_string_value(text.value), ": !degrees")) {
    field_fault(text, "has the tag !degrees, which only xacro reads; write radians");
  }
}

// A system that says itself which joints to plan overrides the request's group.
static void warn_of_other_group(const struct moveit *moveit, struct field name) {
  struct srdf_group group;
  if (!json_is_string(name.value) ||
      !srdf_read_group(moveit->srdf, &moveit->urdf, json_string_value(name.value), &group)) {
    return;
  }
  for (int joint = 0; joint < (int)moveit->urdf.joint_count; joint++) {
    const bool is_planned = urdf_chain_find(&moveit->chain, joint) != URDF_NONE;
    if (moveit->urdf.joints[joint].type != MABRRT_JOINT_FIXED &&
        !moveit->urdf.joints[joint].leader && is_planned != group.has_joint[joint]) {
      field_warn(name, WARNING_FIELD_IGNORED,
                 "The request's group_name is ignored, since the system says what to plan. They "
                 "differ on joint \"%.64s\", which is %s.",
                 moveit->urdf.joint_names[joint], is_planned ? "planned" : "held");
    }
  }
}

// Unless the system names its tip, that is the link which the goal is for. Returns whether the tip
// has changed.
static bool take_tip_from_goal(struct moveit *moveit, struct field system) {
  const json_t *name =
      field_reach(moveit->request, "/goal_constraints/0/position_constraints/0/link_name").value;
  if (field_has(system, "tip") || moveit_is_given(moveit->problem, "goal") ||
      !json_is_string(name)) {
    return false;
  }
  struct urdf_chain *chain = &moveit->chain;
  const int link = name_index(json_string_value(name), moveit->urdf.link_names);
  const int body = urdf_chain_body_of(&moveit->urdf, chain, link);
  if (body == URDF_NONE || body == urdf_chain_body_of(&moveit->urdf, chain, chain->tip)) {
    return false;
  }
  chain->tip = link;
  return true;
}

// The scene may replace the SRDF, so no group is left for the converted problem to look up.
static bool read_chain(struct moveit *moveit, struct field system) {
  const struct urdf *urdf = &moveit->urdf;
  struct field name = field_member(moveit->request, "group_name");
  const bool says_itself =
      field_has(system, "tip") || field_has(system, "group") || field_has(system, "joints");
  if (says_itself || !moveit->srdf.robot || json_string_length(name.value) == 0) {
    if (!problem_read_chain(system, urdf, moveit->srdf, &moveit->chain)) {
      return false;
    }
    warn_of_other_group(moveit, name);
    if (take_tip_from_goal(moveit, system) || field_has(system, "group")) {
      problem_write_chain(system.value, urdf, &moveit->chain);
    }
    return true;
  }
  if (!problem_read_group(name, urdf, moveit->srdf, &moveit->chain)) {
    return false;
  }
  take_tip_from_goal(moveit, system);
  if (field_has(system, "root") && moveit->chain.tip == URDF_NONE) {
    field_fault(field_member(system, "root"),
                "cannot go together with a group of several branches");
    return false;
  }
  if (field_has(system, "root")) {
    json_put(system.value, "tip", json_string(urdf->link_names[moveit->chain.tip]));
    return problem_read_chain(system, urdf, moveit->srdf, &moveit->chain);
  }
  problem_write_chain(system.value, urdf, &moveit->chain);
  return true;
}

// False after a fault.
static bool read_manipulator(struct moveit *moveit, struct field system, struct arena *scratch) {
  struct field type = field_member(system, "type");
  if (!json_is_string(type.value) || strcmp(json_string_value(type.value), "arm") != 0) {
    field_fault(type, "must be \"arm\" in a problem that has moveit");
    return false;
  }
  system.value = moveit->system = built_in_manipulator_expand(system);
  json_put(moveit->problem, "system", moveit->system);
  if (!system.value ||
      !urdf_read_tree(field_required(field_member(system, "urdf")), scratch, &moveit->urdf)) {
    return false;
  }
  moveit->srdf = srdf_open(field_member(system, "srdf"), scratch);
  problem_release_held_mimics(system.value, &moveit->urdf);
  return read_chain(moveit, system);
}

// The pointers of warnings lead into the problem, wherever in the request that lies.
static void add_warnings(json_t *problem, struct warnings *warnings, const char *prefix) {
  for (size_t i = 0; i < warnings->count; i++) {
    char *pointer = warnings->items[i].field;
    const char *rest = pointer + (*pointer ? strlen(prefix) : 0);
    memmove(pointer, rest, strlen(rest) + 1);
  }
  if (warnings->count > 0) {
    json_t *list = warnings_to_json(warnings);
    json_array_extend(moveit_own(problem, "warnings", json_array()), list);
    json_decref(list);
  }
}

json_t *moveit_convert_problem(struct field document) {
  size_t earlier_faults = document.faults->count;
  struct warnings warnings = {0};
  document.warnings = &warnings;
  struct field messages = field_member(document, "moveit");
  struct field system = field_member(document, "system");
  struct moveit moveit = {
      .scene = open_message(field_member(messages, "scene")),
      .request = open_message(field_member(messages, "request")),
      .joint_limits = open_message(field_member(messages, "joint_limits")),
      .problem = json_copy(document.value),
  };
  expect_either(moveit.scene, "planning scene", "world", "robot_state");
  expect_either(moveit.request, "motion plan request", "start_state", "goal_constraints");
  expect_either(moveit.joint_limits, "joint_limits.yaml", "joint_limits",
                "default_velocity_scaling_factor");
  refuse_degrees(field_member(messages, "joint_limits"));
  json_object_del(moveit.problem, "moveit");

  struct arena scratch = {0};
  if (field_object(messages, NAMES("scene", "request", "joint_limits")) &&
      document.faults->count == earlier_faults && read_manipulator(&moveit, system, &scratch)) {
    moveit_convert_limits(&moveit);
    moveit_convert_states(&moveit, system, &scratch);
    moveit_convert_scene(&moveit);
    moveit_convert_request(&moveit);
    add_warnings(moveit.problem, &warnings, document.pointer);
  }
  arena_free(&scratch);
  warnings_free(&warnings);
  moveit_objects_free(&moveit.world);
  moveit_objects_free(&moveit.attached);
  json_decref(moveit.fixed_frames);
  json_decref(moveit.scene.value);
  json_decref(moveit.request.value);
  json_decref(moveit.joint_limits.value);
  if (document.faults->count > earlier_faults || faults_are_full(document.faults)) {
    json_decref(moveit.problem);
    return NULL;
  }
  return moveit.problem;
}

// ---- Tracing ------------------------------------------------------------------------------------

// Whether the document itself has the entry of `pointer` that lies just below `prefix`.
static bool has_own(struct field document, const char *pointer, const char *prefix) {
  char entry[sizeof document.pointer];
  size_t length = strlen(prefix);
  length += pointer[length] ? 1 + strcspn(pointer + length + 1, "/") : 0;
  snprintf(entry, sizeof entry, "%.*s", (int)length, pointer);
  return field_is_given(field_reach(document, entry));
}

struct field moveit_trace(struct field document, const char *pointer) {
  static const struct {
    const char *ours, *message, *theirs;
    bool is_merged;  // entry by entry; otherwise the document's own replaces the message's
  } sources[] = {
      {"/start", "request", "/start_state", false},
      {"/goal", "request", "/goal_constraints/0", false},
      {"/system/orientation_constraints", "request", "/path_constraints/orientation_constraints",
       true},
      {"/system/held_joints", "request", "/start_state", true},
      {"/system/limits", "joint_limits", "/joint_limits", true},
      {"/system/link_padding", "scene", "/link_padding", true},
      {"/world/obstacles", "scene", "/world/collision_objects", true},
      {"/system/attachments", "scene", "", true},
      {"/system/disabled_pairs", "scene", "/allowed_collision_matrix", true},
  };
  struct field messages = field_member(document, "moveit");
  const char *const listed = "/goal/any/";
  if (text_starts_with(pointer, listed) && !field_has(document, "goal")) {
    return field_item(field_reach(messages, "/request/goal_constraints"),
                      strtoul(pointer + strlen(listed), NULL, 10));
  }
  for (size_t i = 0; i < COUNT_OF(sources); i++) {
    if (text_starts_with(pointer, sources[i].ours) && field_has(messages, sources[i].message) &&
        !has_own(document, pointer, sources[i].is_merged ? sources[i].ours : "")) {
      return field_reach(field_member(messages, sources[i].message), sources[i].theirs);
    }
  }
  return field_extend(document, pointer);
}
