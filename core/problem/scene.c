#include "problem/scene.h"

#include "costs/reward_field.h"
#include "problem/systems.h"
#include "support/error.h"
#include "support/reserved.h"
#include "world/manipulator_in_world.h"

#include <stdlib.h>

static size_t dimensions_of(const mabrrt_world_spec *spec) {
  return map_is_given(&spec->grid) ? 2 : spec->min.count > 0 ? spec->min.count : spec->max.count;
}

static bool build(mabrrt_scene *scene, const mabrrt_scene_spec *spec, mabrrt_error *error) {
  robot *r = &scene->robot;
  const robot *earlier = spec->earlier ? &spec->earlier->robot : NULL;
  const system_type *const *system = systems_find(spec->system.type, error);
  if (!system ||
      !robot_init(r, system, &spec->system, dimensions_of(&spec->world), earlier, error) ||
      !world_init(&scene->world, &scene->bounds, &spec->world, r, error)) {
    return false;
  }
  if (r->manipulator) {
    if (!manipulator_check_exemptions(&scene->world, &spec->system.arm, error)) {
      return false;
    }
    manipulator_exempt_patches(r->model, &scene->world);
    manipulator_enter_world(r->model, &scene->world);
    if (!(scene->screen = screen_model_create(r->manipulator, &scene->world))) {
      return error_no_resources(error, "memory");
    }
  }
  scene->max_duration = spec->system.max_duration;
  scene->control_reserve = spec->system.control_reserve;
  if (!(scene->control_reserve >= 0 && scene->control_reserve < 1)) {
    return error_invalid(error, "/system/control_reserve", "must be at least 0 and below 1, not %g",
                         scene->control_reserve);
  }
  return cost_init(&scene->cost, spec, r, error);
}

mabrrt_scene *mabrrt_scene_create(const mabrrt_scene_spec *spec, mabrrt_error *error) {
  if (!reserved_check_scene(spec, error)) {
    return NULL;
  }
  mabrrt_scene *scene = calloc(1, sizeof *scene);
  if (!scene) {
    error_no_resources(error, "memory");
    return NULL;
  }
  atomic_init(&scene->references, 1);
  if (!build(scene, spec, error)) {
    mabrrt_scene_destroy(scene);
    return NULL;
  }
  scene->bytes = sizeof *scene + scene->robot.model_bytes + scene->world.bytes +
                 scene->cost.model_bytes + (scene->screen ? scene->screen->bytes : 0);
  return scene;
}

mabrrt_scene *scene_retain(const mabrrt_scene *scene) {
  mabrrt_scene *shared = (mabrrt_scene *)scene;
  atomic_fetch_add(&shared->references, 1);
  return shared;
}

void mabrrt_scene_destroy(mabrrt_scene *scene) {
  if (!scene || atomic_fetch_sub(&scene->references, 1) > 1) {
    return;
  }
  if (scene->base) {
    scene_free_patch(scene);
  } else {
    free(scene->screen);
    world_free(&scene->world);
    cost_free(&scene->cost);
    robot_free(&scene->robot);
  }
  free(scene);
}

size_t mabrrt_scene_bytes(const mabrrt_scene *scene) {
  return scene->bytes;
}

bool mabrrt_scene_cell_is_occupied(const mabrrt_scene *scene, size_t row, size_t column) {
  const grid *g = scene->world.grid;
  return g && row < g->frame.rows && column < g->frame.columns &&
         cell_set_has(&g->occupied, column, row);
}

float mabrrt_scene_cell_reward(const mabrrt_scene *scene, size_t row, size_t column) {
  const reward_map *map = reward_field_map(&scene->cost);
  return map && row < map->frame.rows && column < map->frame.columns
             ? reward_map_at(map, row, column)
             : NAN;
}
