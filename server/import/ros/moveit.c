#include "import/ros/moveit.h"

#include <stdio.h>
#include <string.h>

#include "import/ros/built_in_manipulator.h"
#include "import/ros/moveit_request.h"
#include "import/ros/moveit_scene.h"
#include "import/ros/problem_joints.h"
#include "import/ros/srdf.h"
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

// With no `tip`, the request's group says which joints to plan.
static void take_chain_from_group(const struct moveit *moveit, struct field system,
                                  struct arena *scratch) {
  struct field srdf = field_member(system, "srdf");
  const char *group, *root, *tip;
  if (!field_has(system, "tip") &&
      field_string(field_member(moveit->request, "group_name"), SIZE_MAX, &group) &&
      srdf_chain(srdf, xml_parse(srdf, "robot", scratch), group, &root, &tip)) {
    json_put(system.value, "tip", json_string(tip));
    json_put(system.value, "root", field_has(system, "root") ? NULL : json_string(root));
  }
}

// A manipulator's only joint of several degrees of freedom is the SRDF's virtual joint, which
// carries it.
static void convert_mount(struct moveit *moveit, struct field system) {
  struct field transforms = moveit_robot_state(moveit, "/multi_dof_joint_state/transforms");
  if (moveit_count(transforms) > 1) {
    field_fault(transforms, "may hold only the transform of the robot's base");
  }
  if (field_has(system, "mount")) {
    moveit->mount = moveit_read_pose(field_member(system, "mount"));
    return;
  }
  moveit->mount = moveit_read_pose(field_item(transforms, 0));
  json_put(system.value, "mount",
           json_pack("{soso}", "position", json_from_numbers(moveit->mount.position, 3),
                     "orientation", json_from_numbers(moveit->mount.orientation, 4)));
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
  take_chain_from_group(moveit, system, scratch);
  convert_mount(moveit, system);
  mabrrt_arm_spec spec = {0};
  bool has_chain = problem_read_chain(system, &moveit->urdf, &spec, &moveit->chain);
  moveit->tip = spec.tip;
  return has_chain;
}

json_t *moveit_convert_problem(struct field document) {
  size_t earlier_faults = document.faults->count;
  struct field messages = field_member(document, "moveit");
  struct moveit moveit = {
      .scene = open_message(field_member(messages, "scene")),
      .request = open_message(field_member(messages, "request")),
      .problem = json_copy(document.value),
  };
  expect_either(moveit.scene, "planning scene", "world", "robot_state");
  expect_either(moveit.request, "motion plan request", "start_state", "goal_constraints");
  json_object_del(moveit.problem, "moveit");

  struct arena scratch = {0};
  if (field_object(messages, NAMES("scene", "request")) &&
      document.faults->count == earlier_faults &&
      read_manipulator(&moveit, field_member(document, "system"), &scratch)) {
    moveit_convert_scene(&moveit);
    if (moveit.request.value) {
      moveit_convert_request(&moveit);
    }
  }
  arena_free(&scratch);
  json_decref(moveit.scene.value);
  json_decref(moveit.request.value);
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
      {"/system/held_joints", "request", "/start_state", true},
      {"/world/obstacles", "scene", "/world/collision_objects", true},
      {"/system/attachments", "scene", "", true},
      {"/system/disabled_pairs", "scene", "/allowed_collision_matrix", true},
  };
  struct field messages = field_member(document, "moveit");
  for (size_t i = 0; i < COUNT_OF(sources); i++) {
    if (text_starts_with(pointer, sources[i].ours) && field_has(messages, sources[i].message) &&
        !has_own(document, pointer, sources[i].is_merged ? sources[i].ours : "")) {
      return field_reach(field_member(messages, sources[i].message), sources[i].theirs);
    }
  }
  return field_extend(document, pointer);
}
