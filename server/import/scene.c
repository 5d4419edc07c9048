// We check the document's form: its names and types. What the numbers mean is the library's to
// check, except where it would take a 0 for "not given".
#include "import/scene.h"

#include <stdlib.h>
#include <string.h>

#include "base/allowance.h"
#include "import/problem_cost.h"
#include "import/problem_manipulator.h"
#include "import/problem_map.h"
#include "import/problem_shape.h"
#include "import/problem_system.h"
#include "syntax/json_syntax.h"

// ---- The parts of a document --------------------------------------------------------------------

json_t *scene_part_of(json_t *document) {
  json_t *scene = json_object();
  for (const char *const *key = NAMES(SCENE_MEMBERS); *key; key++) {
    json_t *member = json_object_get(document, *key);
    if (member && !json_is_null(member)) {
      json_object_set(scene, *key, member);
    }
  }
  return scene;
}

json_t *query_part_of(json_t *document) {
  json_t *query = json_copy(document);
  for (const char *const *key = NAMES(SCENE_MEMBERS); *key; key++) {
    if (json_object_get(query, *key)) {
      json_put(query, *key, json_null());
    }
  }
  return query;
}

// ---- The digest ---------------------------------------------------------------------------------
//
// It is taken of a canonical form, in which each value starts with a letter for its type, and
// whatever varies in length says how long it is. So two values have the same form only if they are
// equal. Stores hold these digests: after a change of the form, a scene would be stored anew.

static void add_value(struct text *form, json_t *value);

static void add_count(struct text *form, const char *type, uint64_t count) {
  char bytes[1 + sizeof count] = {*type};
  memcpy(bytes + 1, &count, sizeof count);
  text_append(form, bytes, sizeof bytes);
}

static void add_string(struct text *form, const char *string) {
  size_t length = strlen(string);
  add_count(form, "s", length);
  text_append(form, string, length);
}

static int compare_keys(const void *a, const void *b) {
  return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void add_object(struct text *form, json_t *object) {
  const char **keys = memory_zeroed(json_object_size(object), sizeof *keys), *key;
  size_t count = 0;
  json_t *member;
  json_object_foreach(object, key, member) {
    keys[count++] = key;
  }
  qsort(keys, count, sizeof *keys, compare_keys);

  add_count(form, "o", count);
  for (size_t i = 0; i < count; i++) {
    add_string(form, keys[i]);
    add_value(form, json_object_get(object, keys[i]));
  }
  free(keys);
}

static void add_value(struct text *form, json_t *value) {
  if (json_is_object(value)) {
    add_object(form, value);
  } else if (json_is_array(value)) {
    add_count(form, "l", json_array_size(value));
    for (size_t i = 0; i < json_array_size(value); i++) {
      add_value(form, json_array_get(value, i));
    }
  } else if (json_is_string(value)) {
    add_string(form, json_string_value(value));
  } else if (json_is_number(value)) {
    double number = json_number_value(value);
    text_add(form, "d");
    text_append(form, (const char *)&number, sizeof number);
  } else {
    text_add(form, json_is_true(value) ? "t" : json_is_false(value) ? "f" : "n");
  }
}

struct digest scene_digest(json_t *document, uint64_t owner) {
  json_t *scene = scene_part_of(document);
  struct text form = {0};
  text_append(&form, (const char *)&owner, sizeof owner);
  add_value(&form, scene);
  struct digest digest = digest_of("scene", form.bytes, form.length);
  text_free(&form);
  json_decref(scene);
  return digest;
}

// ---- Building -----------------------------------------------------------------------------------

static void read_world(struct field world, struct arena *arena, struct arena *scratch,
                       mabrrt_world_spec *spec, struct thresholds *thresholds) {
  if (!field_object(world, NAMES("min", "max", "obstacles", "clouds", "grid", "margin",
                                 "collision_resolution"))) {
    return;
  }
  field_vector(field_member(world, "min"), arena, &spec->min);
  field_vector(field_member(world, "max"), arena, &spec->max);
  field_non_negative(field_member(world, "margin"), &spec->margin);
  field_positive(field_member(world, "collision_resolution"), &spec->collision_resolution);
  spec->obstacles =
      problem_read_shapes(field_member(world, "obstacles"), SHAPE_AS_OBSTACLE, MABRRT_MAX_SHAPES,
                          &(struct mesh_tally){0}, arena, &spec->obstacle_count);
  problem_read_clouds(field_member(world, "clouds"), arena, spec);
  problem_read_grid(field_member(world, "grid"), scratch, spec, thresholds);
}

static const void *keep(struct arena *arena, const void *items, size_t count, size_t size) {
  return count > 0 ? memcpy(arena_zeroed(arena, count, size), items, count * size) : NULL;
}

static struct shape_list keep_shapes(struct arena *arena, const mabrrt_shape *shapes,
                                     size_t count) {
  mabrrt_shape *kept = arena_zeroed(arena, count, sizeof *kept);
  for (size_t i = 0; i < count; i++) {
    mabrrt_shape *shape = &kept[i];
    *shape = shapes[i];
    mabrrt_vector *vectors[] = {&shape->center, &shape->size, &shape->orientation,
                                &shape->vertices};
    for (size_t j = 0; j < COUNT_OF(vectors); j++) {
      vectors[j]->values = keep(arena, vectors[j]->values, vectors[j]->count, sizeof(double));
    }
    shape->faces = keep(arena, shape->faces, 3 * shape->face_count, sizeof *shape->faces);
  }
  return (struct shape_list){kept, count};
}

static struct shape_list *keep_link_shapes(struct arena *arena, const mabrrt_arm_spec *arm) {
  struct shape_list *lists =
      arena_zeroed(arena, arm->link_count + arm->attachment_count, sizeof *lists);
  for (size_t i = 0; i < arm->link_count; i++) {
    lists[i] = keep_shapes(arena, arm->links[i].shapes, arm->links[i].shape_count);
  }
  for (size_t i = 0; i < arm->attachment_count; i++) {
    const mabrrt_attachment *load = &arm->attachments[i];
    lists[arm->link_count + i] = keep_shapes(arena, load->shapes, load->shape_count);
  }
  return lists;
}

static bool has_link_meshes(const struct scene *scene) {
  const mabrrt_arm_spec *arm = &scene->spec.system.arm;
  bool has_any = false;
  for (size_t link = 0; link < arm->link_count + arm->attachment_count; link++) {
    for (size_t i = 0; i < scene->link_shapes[link].count; i++) {
      has_any |= scene->link_shapes[link].items[i].type == MABRRT_SHAPE_MESH;
    }
  }
  return has_any;
}

// The library has its own copy by now, so the spec keeps only what a plot shows.
static void trim_spec(struct scene *scene) {
  mabrrt_scene_spec *spec = &scene->spec;
  scene->grid = thumbnail_of_grid(spec, &scene->arena);
  scene->rewards = thumbnail_of_rewards(spec, &scene->arena);
  scene->link_shapes = keep_link_shapes(&scene->arena, &spec->system.arm);
  scene->has_link_meshes = has_link_meshes(scene);
  spec->system = (mabrrt_system_spec){.type = spec->system.type, .step = spec->system.step};
  spec->earlier = NULL;
  spec->world.occupied = NULL;
  spec->cost.map_rewards = NULL;
  spec->cost.expression = spec->cost.reward = NULL;
}

static bool build_model(struct scene *scene, struct field document) {
  struct field system = field_member(document, "system");
  mabrrt_error error = {0};
  allowance_fail_blocks(true);
  scene->model = mabrrt_scene_create(&scene->spec, &error);
  allowance_fail_blocks(false);
  if (allowance_is_refused()) {
    field_fault(document, FIELD_WAS_STOPPED);
    return false;
  }
  if (!scene->model) {
    if (!problem_manipulator_fault(system, &scene->spec.system.arm, &error)) {
      field_library_fault(document, &error);
    }
    return false;
  }
  if (strcmp(scene->spec.system.type, "plugin") == 0) {
    json_t *name = field_member(system, "name").value;
    scene->plugin = arena_string(&scene->arena, json_string_value(name));
    scene->proxy_model = plugins_binding_of(scene->spec.system.plugin_folder)->model;
  }
  trim_spec(scene);
  json_syntax_print_new(&scene->json, scene_part_of(document.value));
  text_shrink(&scene->json);
  return true;
}

struct scene *scene_build(struct field document, struct digest digest,
                          const struct plugins *plugins, const struct scene *earlier) {
  struct scene *scene = memory_zeroed(1, sizeof *scene);
  atomic_init(&scene->references, 1);
  scene->digest = digest;
  scene->pose_by_proxy = plugins->pose;
  document.warnings = &scene->warnings;

  // What only the library needs goes into `scratch`, or stays in the document.
  struct arena scratch = {0};
  mabrrt_scene_spec *spec = &scene->spec;
  spec->earlier = earlier ? earlier->model : NULL;
  problem_read_system(field_required(field_member(document, "system")), plugins, &scratch,
                      &spec->system);
  read_world(field_member(document, "world"), &scene->arena, &scratch, &spec->world,
             &scene->thresholds);
  problem_read_cost(field_member(document, "cost"), &scene->arena, &scratch, &spec->cost);
  if (document.faults->count > 0 || !build_model(scene, document)) {
    scene_release(scene);
    scene = NULL;
  }
  arena_free(&scratch);
  return scene;
}

struct scene *scene_retain(struct scene *scene) {
  atomic_fetch_add(&scene->references, 1);
  return scene;
}

void scene_release(struct scene *scene) {
  if (scene && atomic_fetch_sub(&scene->references, 1) == 1) {
    mabrrt_scene_destroy(scene->model);
    warnings_free(&scene->warnings);
    text_free(&scene->json);
    arena_free(&scene->arena);
    free(scene);
  }
}

size_t scene_bytes(const struct scene *scene) {
  return sizeof *scene + scene->arena.bytes + scene->json.capacity +
         scene->warnings.count * sizeof *scene->warnings.items + mabrrt_scene_bytes(scene->model);
}
