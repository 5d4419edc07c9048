#include "plot/scene_primitives.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "plot/goal_primitive.h"
#include "plot/placement.h"
#include "syntax/json_syntax.h"

// Quaternions are sent to 7 decimals, which halves their text and is far less than a pixel.
#define QUATERNION_STEPS 1e7

// How much is drawn of meshes and clouds. More would hardly show, and would slow the page down.
enum {
  ROBOT_FACES = 4000,
  WORLD_FACES = 6000,
  LEAST_FACES = 48,  // of one mesh, however many there are
  CLOUD_POINTS = 8000,
};

// ---- Meshes and clouds --------------------------------------------------------------------------

static size_t count_faces(const struct shape_list *lists, size_t list_count, size_t most_each) {
  size_t sum = 0;
  for (const struct shape_list *list = lists; list < lists + list_count; list++) {
    for (size_t i = 0; i < list->count; i++) {
      sum += list->items[i].face_count < most_each ? list->items[i].face_count : most_each;
    }
  }
  return sum;
}

// The most faces that any one mesh may keep. So simple meshes stay whole, and the rest share alike.
static size_t share_faces(const struct shape_list *lists, size_t list_count, size_t budget) {
  size_t most = budget;
  while (most > LEAST_FACES && count_faces(lists, list_count, most) > budget) {
    most -= most / 16;
  }
  return most;
}

// One point from each of some equal runs. Where in its run goes by the golden ratio, so that the
// rows of a depth image make no stripes.
static struct drawn_cloud thin_cloud(const mabrrt_cloud *cloud, double share, struct arena *arena) {
  const size_t all = cloud->points.count / 3, count = (size_t)ceil(share * (double)all);
  struct drawn_cloud drawn = {arena_zeroed(arena, count, sizeof *drawn.points), count,
                              cloud->radius};
  for (size_t i = 0; i < count; i++) {
    const size_t first = i * all / count, run = (i + 1) * all / count - first;
    const size_t index = first + (size_t)(fmod((double)i * 0.6180339887, 1) * (double)run);
    memcpy(drawn.points[i], cloud->points.values + 3 * index, sizeof drawn.points[i]);
  }
  return drawn;
}

static void add_clouds(struct scene_primitives *scene, const mabrrt_world_spec *world) {
  double points = 0;
  for (size_t i = 0; i < world->cloud_count; i++) {
    points += (double)world->clouds[i].points.count / 3;
  }
  struct arena *arena = &scene->meshes.arena;
  scene->cloud_count = world->cloud_count;
  scene->clouds = arena_zeroed(arena, scene->cloud_count, sizeof *scene->clouds);
  for (size_t i = 0; i < world->cloud_count; i++) {
    scene->clouds[i] = thin_cloud(&world->clouds[i], fmin(CLOUD_POINTS / points, 1), arena);
  }
}

// ---- The robot ----------------------------------------------------------------------------------

static struct primitive *append(struct primitive_list *list) {
  list->items = memory_resize(list->items, (list->count + 1) * sizeof *list->items);
  return &list->items[list->count++];
}

// Each part of a body is one shape, about the part's own origin.
static void add_body(struct scene_primitives *scene, const mabrrt_problem *model) {
  mabrrt_body_part parts[MABRRT_MAX_BODY_PARTS];
  mabrrt_problem_place_body(model, mabrrt_problem_get_info(model).start, parts);
  for (size_t i = 0; i < scene->part_count; i++) {
    mabrrt_shape shape = {.type = parts[i].type,
                          .size = {.values = parts[i].size, .count = 3},
                          .radius = parts[i].radius,
                          .vertices = parts[i].vertices};
    *append(&scene->parts[i]) = shape_primitive(&scene->meshes, &shape);
  }
}

static void add_links(struct scene_primitives *scene, const struct shape_list *links) {
  scene->meshes.most_faces = share_faces(links, scene->part_count, ROBOT_FACES);
  for (size_t i = 0; i < scene->part_count; i++) {
    for (size_t j = 0; j < links[i].count; j++) {
      *append(&scene->parts[i]) = shape_primitive(&scene->meshes, &links[i].items[j]);
    }
  }
}

// ---- The whole ----------------------------------------------------------------------------------

static struct primitive_list list_of(size_t count) {
  return (struct primitive_list){memory_zeroed(count + 1, sizeof(struct primitive)), count};
}

static void add_obstacles(struct scene_primitives *scene, const struct problem *problem) {
  const mabrrt_world_spec *world = &problem->scene->spec.world;
  const mabrrt_world_patch *patch = &problem->patch.spec;
  const struct shape_list lists[] = {{world->obstacles, world->obstacle_count},
                                     {patch->obstacles, patch->obstacle_count}};
  scene->obstacles = list_of(lists[0].count + lists[1].count);
  scene->meshes.most_faces = share_faces(lists, COUNT_OF(lists), WORLD_FACES);
  struct primitive *next = scene->obstacles.items;
  for (const struct shape_list *list = lists; list < lists + COUNT_OF(lists); list++) {
    for (size_t i = 0; i < list->count; i++) {
      *next++ = shape_primitive(&scene->meshes, &list->items[i]);
    }
  }
}

static void add_maps(struct scene_primitives *scene, const struct scene *stored,
                     const struct world_patch *patch) {
  struct arena *arena = &scene->meshes.arena;
  scene->grid =
      thumbnail_patch_grid(stored->grid, &stored->spec, patch->model, &patch->spec, arena);
  scene->rewards =
      thumbnail_patch_rewards(stored->rewards, &stored->spec, patch->model, &patch->spec, arena);
}

struct scene_primitives scene_primitives_create(const struct problem *problem) {
  const mabrrt_scene_spec *spec = &problem->scene->spec;
  mabrrt_problem_info info = mabrrt_problem_get_info(problem->model);
  size_t x = info.position_size > 0 ? info.position[0] : 0;
  double world_length = info.sample_max[x] - info.sample_min[x];

  struct scene_primitives scene = {.meshes = mesh_set_create(info.world_size, world_length),
                                   .regions = list_of(spec->cost.region_count)};
  add_obstacles(&scene, problem);
  add_maps(&scene, problem->scene, &problem->patch);
  for (size_t i = 0; i < scene.regions.count; i++) {
    scene.regions.items[i] = shape_primitive(&scene.meshes, &spec->cost.regions[i].shape);
  }
  scene.goals = goal_primitives(&scene.meshes, problem);
  add_clouds(&scene, &spec->world);

  mabrrt_pose poses[MABRRT_MAX_LINKS];
  scene.part_count = placement_poses(problem->model, info.start, poses);
  scene.parts = memory_zeroed(scene.part_count + 1, sizeof *scene.parts);
  if (problem_has_manipulator(problem)) {
    add_links(&scene, problem->scene->link_shapes);
  } else {
    add_body(&scene, problem->model);
  }
  return scene;
}

void scene_primitives_free(struct scene_primitives *scene) {
  for (size_t i = 0; i < scene->part_count; i++) {
    free(scene->parts[i].items);
  }
  free(scene->parts);
  free(scene->obstacles.items);
  free(scene->regions.items);
  free(scene->goals.items);
  mesh_set_free(&scene->meshes);
}

// ---- JSON ---------------------------------------------------------------------------------------

static json_t *mesh_to_json(const struct mesh *mesh) {
  if (mesh->face_count == 1) {
    json_t *outline = json_array();
    for (size_t i = 0; i < mesh->face_starts[1]; i++) {
      json_array_append_new(outline, json_from_numbers(mesh->vertices[mesh->corners[i]], 2));
    }
    return json_pack("{so}", "outline", outline);
  }
  json_t *faces = json_array();
  for (size_t face = 0; face < mesh->face_count; face++) {
    json_t *corners = json_array();
    for (size_t i = mesh->face_starts[face]; i < mesh->face_starts[face + 1]; i++) {
      json_array_append_new(corners, json_from_count(mesh->corners[i]));
    }
    json_array_append_new(faces, corners);
  }
  return json_pack("{sososo}", "vertices",
                   json_from_rows((const double *)mesh->vertices, mesh->vertex_count, 3), "faces",
                   faces, "outlined", json_from_count(mesh->outlined_count));
}

// A row rather than an object, and no quaternion where there is no turn, because a world may have
// 100,000 obstacles.
static json_t *primitive_to_json(const struct primitive *primitive) {
  const double *quaternion = primitive->pose.orientation;
  json_t *row = json_array();
  json_array_append_new(row,
                        primitive->mesh ? json_from_count(primitive->mesh->index) : json_null());
  for (size_t i = 0; i < 3; i++) {
    json_array_append_new(row, json_from_number(primitive->scale[i]));
  }
  for (size_t i = 0; i < 3; i++) {
    json_array_append_new(row, json_from_number(primitive->pose.position[i]));
  }
  bool is_turned = quaternion[0] != 0 || quaternion[1] != 0 || quaternion[2] != 0;
  for (size_t i = 0; is_turned && i < 4; i++) {
    double rounded = rint(quaternion[i] * QUATERNION_STEPS) / QUATERNION_STEPS;
    json_array_append_new(row, json_from_number(rounded));
  }
  return row;
}

static json_t *list_to_json(struct primitive_list list) {
  json_t *rows = json_array();
  for (size_t i = 0; i < list.count; i++) {
    json_array_append_new(rows, primitive_to_json(&list.items[i]));
  }
  return rows;
}

static json_t *clouds_to_json(const struct scene_primitives *scene) {
  json_t *list = json_array();
  for (size_t i = 0; i < scene->cloud_count; i++) {
    const struct drawn_cloud *cloud = &scene->clouds[i];
    json_t *points = json_from_rows((const double *)cloud->points, cloud->count, 3);
    json_array_append_new(list, json_pack("{sosf}", "points", points, "radius", cloud->radius));
  }
  return list;
}

json_t *scene_primitives_to_json(const struct scene_primitives *scene,
                                 const struct problem *problem) {
  json_t *meshes = json_array(), *rewards = json_array(), *parts = json_array();
  for (size_t i = 0; i < scene->meshes.count; i++) {
    json_array_append_new(meshes, mesh_to_json(scene->meshes.meshes[i]));
  }
  for (size_t i = 0; i < scene->regions.count; i++) {
    json_array_append_new(rewards, json_from_number(problem->scene->spec.cost.regions[i].reward));
  }
  for (size_t i = 0; i < scene->part_count; i++) {
    json_array_append_new(parts, list_to_json(scene->parts[i]));
  }
  json_t *json = json_object();
  json_put(json, "meshes", meshes);
  json_put(json, "obstacles", list_to_json(scene->obstacles));
  json_put(json, "clouds", clouds_to_json(scene));
  json_put(json, "regions", list_to_json(scene->regions));
  json_put(json, "rewards", rewards);
  json_put(json, "goals", list_to_json(scene->goals));
  json_put(json, "parts", parts);
  return json;
}

// A ball is a sphere, and a mesh the box around it.
static json_t *simple_shape_to_json(const struct primitive *primitive) {
  if (!primitive->mesh) {
    return json_pack("{sssoso}", "type", "sphere", "center",
                     json_from_numbers(primitive->pose.position, 3), "radius",
                     json_from_number(primitive->scale[0]));
  }
  struct bounding_box box = primitive_bounds(primitive);
  double center[3], size[3];
  bounding_box_center(&box, center);
  for (size_t i = 0; i < 3; i++) {
    size[i] = box.max[i] - box.min[i];
  }
  return json_pack("{sssoso}", "type", "box", "center", json_from_numbers(center, 3), "size",
                   json_from_numbers(size, 3));
}

json_t *scene_primitives_parts_to_json(const struct scene_primitives *scene,
                                       const struct problem *problem) {
  mabrrt_arm_info manipulator = mabrrt_problem_get_arm_info(problem->model);
  json_t *list = json_array();
  for (size_t i = 0; i < scene->part_count; i++) {
    json_t *shapes = json_array();
    for (size_t j = 0; j < scene->parts[i].count; j++) {
      json_array_append_new(shapes, simple_shape_to_json(&scene->parts[i].items[j]));
    }
    const char *name = i < manipulator.link_count ? manipulator.link_names[i] : NULL;
    json_array_append_new(list,
                          json_pack("{soso}", "name", json_from_text(name), "shapes", shapes));
  }
  return list;
}
