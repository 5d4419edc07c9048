// A scene with a patch. Each part starts as its base's, and is replaced only if the patch changes
// it. So the scene owns a part if, and only if, that differs from the base's.
#include "problem/scene.h"

#include "costs/reward_field.h"
#include "support/error.h"
#include "support/reserved.h"
#include "world/manipulator_in_world.h"

#include <stdlib.h>

// Its model and its screen both list the obstacles within reach.
static bool patch_manipulator(mabrrt_scene *scene) {
  robot *r = &scene->robot;
  manipulator_model *own = malloc(sizeof *own);
  if (!own) {
    return false;
  }
  *own = *r->manipulator;
  r->manipulator = r->model = own;
  manipulator_enter_patched_world(own, &scene->world);
  scene->screen = screen_model_extend(scene->base->screen, own, &scene->world);
  if (!scene->screen) {
    return false;
  }
  scene->bytes += sizeof *own + scene->screen->bytes - scene->base->screen->bytes;
  return true;
}

static bool apply(mabrrt_scene *scene, const mabrrt_world_patch *patch, mabrrt_error *error) {
  if (!world_patch(&scene->world, &scene->changes, patch, &scene->robot, error)) {
    return false;
  }
  scene->bytes += scene->world.bytes;
  if (patch->cost_window_count > 0) {
    if (!reward_field_patch(&scene->cost, patch->cost_cells, patch->cost_window_count, error)) {
      return error_within(error, "/cost_cells");
    }
    scene->bytes += scene->cost.model_bytes;
  }
  return !scene->robot.manipulator || patch->obstacle_count == 0 || patch_manipulator(scene) ||
         error_no_resources(error, "memory");
}

mabrrt_scene *mabrrt_scene_patch(const mabrrt_scene *scene, const mabrrt_world_patch *patch,
                                 mabrrt_error *error) {
  if (scene->base) {
    error_invalid(error, "/world_patch", "the scene is patched already; patch the original");
    return NULL;
  }
  if (!reserved_check_world_patch(patch, error)) {
    return NULL;
  }
  mabrrt_scene *patched = malloc(sizeof *patched);
  if (!patched) {
    error_no_resources(error, "memory");
    return NULL;
  }
  *patched = (mabrrt_scene){.robot = scene->robot,
                            .world = scene->world,
                            .cost = scene->cost,
                            .bounds = scene->bounds,
                            .screen = scene->screen,
                            .max_duration = scene->max_duration,
                            .control_reserve = scene->control_reserve,
                            .bytes = sizeof *patched,
                            .base = scene_retain(scene)};
  atomic_init(&patched->references, 1);
  if (!apply(patched, patch, error)) {
    error_within(error, "/world_patch");
    mabrrt_scene_destroy(patched);
    return NULL;
  }
  return patched;
}

void scene_free_patch(mabrrt_scene *scene) {
  mabrrt_scene *base = scene->base;
  if (scene->screen != base->screen) {
    free(scene->screen);
  }
  if (scene->robot.model != base->robot.model) {
    free(scene->robot.model);
  }
  if (scene->cost.model != base->cost.model) {
    cost_free(&scene->cost);
  }
  world_changes_free(&scene->changes);
  mabrrt_scene_destroy(base);
}
