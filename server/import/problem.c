// As in scene.c, we check the form, and the library checks what the numbers mean.
#include "import/problem.h"

#include <stdlib.h>

#include "base/allowance.h"
#include "base/suggest.h"
#include "import/problem_goal.h"
#include "syntax/json_syntax.h"

enum {
  MAX_NAME_LENGTH = 200,
  MAX_DESCRIPTION_LENGTH = 10000,
};

// ---- Warnings -----------------------------------------------------------------------------------

// A code labels a metric, so a client may not make one up.
static void read_warnings(struct field list, struct warnings *warnings) {
  size_t count = 0;
  field_list(list, MABRRT_MAX_WARNINGS, &count);
  for (size_t i = 0; i < count; i++) {
    struct field item = field_required(field_item(list, i));
    const char *text;
    int code;
    if (field_object(item, NAMES("code", "detail", "pointer"))) {
      field_choice(field_required(field_member(item, "code")), "code", field_warning_codes, &code);
      field_string(field_required(field_member(item, "detail")), MAX_DESCRIPTION_LENGTH, &text);
      field_string(field_required(field_member(item, "pointer")), MAX_NAME_LENGTH, &text);
    }
  }
  *warnings = warnings_from_json(list.value);
}

// ---- The whole ----------------------------------------------------------------------------------

static const char *read_label(struct field field, size_t max_length, struct arena *arena) {
  const char *label;
  return field_string(field, max_length, &label) ? arena_string(arena, label) : NULL;
}

static struct problem *begin_problem(struct field root) {
  struct problem *problem = memory_zeroed(1, sizeof *problem);
  atomic_init(&problem->references, 1);
  problem->name = read_label(field_member(root, "name"), MAX_NAME_LENGTH, &problem->arena);
  problem->description =
      read_label(field_member(root, "description"), MAX_DESCRIPTION_LENGTH, &problem->arena);
  return problem;
}

static const mabrrt_scene *scene_model_of(const struct problem *problem) {
  return problem->patch.model ? problem->patch.model : problem->scene->model;
}

static bool pose(struct problem *problem, json_t *document, mabrrt_error *error) {
  const struct scene *scene = problem->scene;
  json_syntax_print_new(&problem->query_json, query_part_of(document));
  text_shrink(&problem->query_json);
  problem->model = scene->proxy_model
                       ? scene->pose_by_proxy(scene->proxy_model, &scene->json, scene_bytes(scene),
                                              &problem->query_json, scene_model_of(problem),
                                              &problem->query, error)
                       : mabrrt_scene_pose(scene_model_of(problem), &problem->query, error);
  return problem->model != NULL;
}

// Takes over a problem that has its labels and, unless there was a fault, its scene.
static struct problem *finish_problem(struct problem *problem, struct field root) {
  mabrrt_query *query = &problem->query;
  field_vector(field_required(field_member(root, "start")), &problem->arena, &query->start);
  problem_read_goal(field_required(field_member(root, "goal")), &problem->arena, &query->goal);
  read_warnings(field_member(root, "warnings"), &problem->warnings);
  if (problem->scene) {
    root.warnings = &problem->warnings;
    world_patch_read(&problem->patch, root, problem->scene, &problem->arena);
  }

  mabrrt_error error = {0};
  if (problem->scene && root.faults->count == 0 && !pose(problem, root.value, &error)) {
    field_library_fault(root, &error);
  }
  if (!problem->model) {
    problem_release(problem);
    return NULL;
  }
  warnings_put_all(&problem->warnings, &problem->scene->warnings);
  return problem;
}

struct problem *problem_read(struct field document, struct scene_cache *scenes, uint64_t owner) {
  // A `moveit` has been converted by now, unless it is null.
  struct field root = field_required(document);
  if (!field_object(root, NAMES("name", "description", SCENE_MEMBERS, "start", "goal",
                                "world_patch", "warnings", "moveit"))) {
    return NULL;
  }
  struct problem *problem = begin_problem(root);
  problem->scene = scene_cache_read(scenes, root, owner);
  return finish_problem(problem, root);
}

struct problem *problem_pose(struct scene *scene, json_t *query, struct faults *faults) {
  struct field root = field_of_body(query, faults);
  struct problem *problem = begin_problem(root);
  problem->scene = scene_retain(scene);
  return finish_problem(problem, root);
}

struct problem *problem_pose_again(struct scene *scene, const struct text *query_json,
                                   struct text *error) {
  json_t *query = json_syntax_parse_own(query_json->bytes);
  struct faults faults = {0};
  struct problem *problem = problem_pose(scene, query, &faults);
  if (!problem) {
    text_printf(error, "%s: %s", faults.listed[0].pointer, faults.listed[0].detail);
  }
  faults_free(&faults);
  json_decref(query);
  return problem;
}

struct problem *problem_retain(struct problem *problem) {
  atomic_fetch_add(&problem->references, 1);
  return problem;
}

void problem_release(struct problem *problem) {
  if (problem && atomic_fetch_sub(&problem->references, 1) == 1) {
    mabrrt_problem_destroy(problem->model);
    mabrrt_scene_destroy(problem->patch.model);
    scene_release(problem->scene);
    warnings_free(&problem->warnings);
    text_free(&problem->query_json);
    arena_free(&problem->arena);
    free(problem);
  }
}

json_t *problem_join(const struct text *scene_json, const struct text *query_json) {
  json_t *document = json_syntax_parse_own(query_json->bytes);
  if (allowance_permits(2 * syntax_bytes_to_parse(scene_json))) {  // a reply is made of a copy
    json_object_update_new(document, json_syntax_parse_own(scene_json->bytes));
  }
  return document;
}

json_t *problem_to_json(const struct problem *problem) {
  return problem_join(&problem->scene->json, &problem->query_json);
}

void problem_print(struct text *out, const struct problem *problem) {
  json_t *query = json_syntax_parse_own(problem->query_json.bytes);
  for (const char *const *key = NAMES(SCENE_MEMBERS, "warnings"); *key; key++) {
    json_object_del(query, *key);
  }

  // Neither object is empty, so the two join at a comma in place of their inner braces.
  const struct text *scene = &problem->scene->json;
  json_syntax_print_new(out, query);
  out->bytes[out->length - 1] = ',';
  text_append(out, scene->bytes + 1, scene->length - 1);
}

// A null in a list stays, since it stands for a free side or an unknown cell.
static void drop_null_members(json_t *value) {
  const char *key;
  json_t *member;
  void *next;
  json_object_foreach_safe(value, next, key, member) {
    if (json_is_null(member)) {
      json_object_del(value, key);
    } else {
      drop_null_members(member);
    }
  }
  for (size_t i = 0; i < json_array_size(value); i++) {
    drop_null_members(json_array_get(value, i));
  }
}

json_t *problem_document_to_reply(json_t *document) {
  json_t *reply = json_with_integers(document);
  drop_null_members(reply);
  return reply;
}

json_t *problem_to_reply(const struct problem *problem) {
  json_t *document = problem_to_json(problem);
  json_t *reply = problem_document_to_reply(document);
  json_decref(document);
  return reply;
}

json_t *problem_summary_to_json(const struct problem *problem, const char *id) {
  json_t *json = json_object();
  json_put(json, "id", json_string(id));
  json_put(json, "name", json_from_text(problem->name));
  json_put(json, "system", json_string(problem->scene->spec.system.type));
  return json;
}

const mabrrt_goal_spec *problem_goal(const struct problem *problem, size_t index) {
  const mabrrt_goal_spec *goal = &problem->query.goal;
  return index < goal->any_count ? &goal->any[index] : index == 0 ? goal : NULL;
}

bool problem_has_manipulator(const struct problem *problem) {
  return mabrrt_problem_get_arm_info(problem->model).link_count > 0;
}

bool problem_measures_step(const struct problem *problem) {
  const mabrrt_system_spec *system = &problem->scene->spec.system;
  return system->step == 0 &&
         name_index(system->type, NAMES("single_integrator", "equations", "network")) >= 0;
}

json_t *problem_e_max_to_json(const struct problem *problem) {
  double e_max = mabrrt_problem_get_arm_info(problem->model).e_max;
  return e_max > 0 ? json_from_number(e_max) : NULL;
}

size_t problem_query_bytes(const struct problem *problem) {
  // The model counts the scene in which it is posed. A patched one is the problem's own.
  const size_t shared = problem->patch.model ? 0 : mabrrt_scene_bytes(problem->scene->model);
  return sizeof *problem + problem->arena.bytes + problem->query_json.capacity +
         problem->warnings.count * sizeof *problem->warnings.items +
         mabrrt_problem_get_info(problem->model).bytes - shared;
}
