#include "import/problem_input.h"

#include <string.h>

#include "import/dynobench.h"
#include "import/ros/moveit.h"
#include "syntax/json_syntax.h"
#include "syntax/xml.h"

// Finds the field of `source` from which the one at `pointer` in our document was made.
typedef struct field trace_function(struct field source, const char *pointer);

static struct field trace_variation(struct field body, const char *pointer) {
  bool is_new = false;
  for (const char *const *key = NAMES(VARIATION_MEMBERS); *key; key++) {
    is_new |= *pointer && text_starts_with(pointer + 1, *key) && field_has(body, *key);
  }
  return is_new ? field_extend(body, pointer) : field_member(body, "problem_id");
}

// A copy of a goal, with the tolerance in every part that has one. Counts those.
static json_t *with_tolerance(json_t *goal, double tolerance, size_t *count) {
  const char *key = json_object_get(goal, "all") ? "all" : "any";
  json_t *copy = json_copy(goal), *list = json_object_get(goal, key);
  if (json_is_array(list)) {
    json_t *items = json_array();
    for (size_t i = 0; i < json_array_size(list); i++) {
      json_array_append_new(items, with_tolerance(json_array_get(list, i), tolerance, count));
    }
    json_object_set_new(copy, key, items);
  } else if (json_object_get(goal, "state") || json_object_get(goal, "position")) {
    json_object_set_new(copy, "tolerance", json_real(tolerance));
    ++*count;
  }
  return copy;
}

// Returns whether it did.
static bool set_goal_tolerance(json_t *document, struct field option) {
  double tolerance;
  json_t *goal = json_object_get(document, "goal");
  if (!field_positive(option, &tolerance) || !json_is_object(goal)) {
    return false;
  }
  size_t count = 0;
  json_object_set_new(document, "goal", with_tolerance(goal, tolerance, &count));
  if (count == 0) {
    field_fault(option, "is only for a goal that has a state or a position");
  }
  return count > 0;
}

// Takes over the faults `found` in our document, and adds each at its place in the request.
// `goal_tolerance` is NULL unless it has changed that document.
static void trace_faults(struct faults *found, struct field source, trace_function *trace,
                         const struct field *goal_tolerance) {
  for (size_t i = 0; i < found->count; i++) {
    const struct request_fault *fault = &found->listed[i];
    bool in_option = goal_tolerance && strcmp(fault->pointer, "/goal/tolerance") == 0;
    field_fault_at(in_option ? *goal_tolerance : trace(source, fault->pointer), fault->place,
                   fault->detail);
  }
  source.faults->out_of_resources |= found->out_of_resources;
  faults_free(found);
}

bool problem_input_is_bare(struct field body) {
  if (field_has(body, "problem") || field_has(body, "problem_id")) {
    return false;
  }
  return field_has(body, "system") || field_has(body, "world") || dynobench_is_problem(body) ||
         moveit_is_problem(body) || moveit_message_kind(body);
}

struct problem *problem_input_read(struct field source, struct field goal_tolerance,
                                   struct scene_cache *scenes, uint64_t owner) {
  const char *message_kind = moveit_message_kind(source);
  if (message_kind && !field_has(source, "system")) {
    field_fault(source,
                "this is a MoveIt %s, which has no robot; put it under moveit.%s in a problem "
                "whose system is an arm",
                message_kind, message_kind);
    return NULL;
  }
  json_t *document;
  trace_function *trace;
  struct xml_trees trees = {0};
  if (moveit_is_problem(source)) {
    // The conversion needs the URDF and the SRDF, and so will the scene.
    struct field sharing = source;
    sharing.xml_trees = &trees;
    document = moveit_convert_problem(sharing);
    trace = moveit_trace;
  } else if (dynobench_is_problem(source)) {
    document = dynobench_convert_problem(source);
    trace = dynobench_trace;
  } else {
    document = json_copy(field_required(source).value);
    trace = field_extend;
  }
  if (!document) {
    xml_trees_free(&trees);
    return NULL;
  }

  bool has_option = set_goal_tolerance(document, goal_tolerance);
  struct faults found = {0};
  struct field root = field_of_body(document, &found);
  root.xml_trees = trees.count > 0 ? &trees : NULL;
  struct problem *problem = problem_read(root, scenes, owner);
  xml_trees_free(&trees);
  trace_faults(&found, source, trace, has_option ? &goal_tolerance : NULL);
  json_decref(document);
  return problem;
}

// A warning's code starts with the member that it is about, as "goal_narrowed" does.
static void drop_warnings_about(json_t *query, const char *member) {
  json_t *list = json_object_get(query, "warnings");
  for (size_t i = json_array_size(list); i-- > 0;) {
    json_t *code = json_object_get(json_array_get(list, i), "code");
    if (text_starts_with(json_string_value(code), member)) {
      json_array_remove(list, i);
    }
  }
}

struct problem *problem_input_vary(struct problem *stored, struct field body,
                                   struct field goal_tolerance) {
  bool varies = field_is_given(goal_tolerance);
  for (const char *const *key = NAMES(VARIATION_MEMBERS); *key; key++) {
    varies |= field_has(body, *key);
  }
  if (!varies) {
    return problem_retain(stored);
  }
  json_t *query = json_syntax_parse_own(stored->query_json.bytes);
  for (const char *const *key = NAMES(VARIATION_MEMBERS); *key; key++) {
    if (field_has(body, *key)) {
      json_object_set(query, *key, json_object_get(body.value, *key));
      drop_warnings_about(query, *key);
    }
  }

  bool has_option = set_goal_tolerance(query, goal_tolerance);
  struct faults found = {0};
  struct problem *problem = problem_pose(stored->scene, query, &found);
  trace_faults(&found, body, trace_variation, has_option ? &goal_tolerance : NULL);
  json_decref(query);
  return problem;
}
