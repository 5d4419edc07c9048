#include "model/world.h"

#include "support/error.h"
#include "support/numbers.h"

#include <stdio.h>

enum {
  MAX_POSES_PER_STEP = 1000
};

bool world_read_bounds(const mabrrt_world_spec *spec, const robot *r, double *min, double *max,
                       mabrrt_error *error) {
  const size_t dimensions = r->position_size;
  if (dimensions == 0) {
    return r->world_size > 0 || (spec->obstacle_count == 0 && spec->grid.rows == 0) ||
           error_invalid(error, "/world", "has obstacles, but the system has no body to meet them");
  }
  if (!require_vector(spec->min, dimensions, "/world/min", error) ||
      !require_vector(spec->max, dimensions, "/world/max", error)) {
    return false;
  }
  for (size_t i = 0; i < dimensions; i++) {
    min[i] = spec->min.values[i];
    max[i] = spec->max.values[i];
    if (max[i] <= min[i]) {
      error_invalid(error, "", "must be above the world's min, %g, not %g", spec->min.values[i],
                    spec->max.values[i]);
      return error_within(error, "/world/max/%zu", i);
    }
  }
  return true;
}

// By default a quarter of the body's least width. Tested poses then overlap by half of it, and no
// obstacle fits between them, however thin.
static bool set_resolution(world *w, double given, const robot *r, mabrrt_error *error) {
  const char *field = "/world/collision_resolution";
  if (given != 0 && !require_positive(given, field, error)) {
    return false;
  }
  if (r->part_count == 0) {
    return true;
  }
  double usual = INFINITY;
  for (size_t i = 0; i < r->part_count; i++) {
    const body_part *part = &r->parts[i];
    for (size_t axis = 0; axis < r->world_size; axis++) {
      usual = lesser(usual, (part->type == MABRRT_SHAPE_BOX ? part->half[axis] : part->radius) / 2);
    }
  }
  w->collision_resolution = given != 0 ? given : usual;

  double finest = r->sweep / (2 * MAX_POSES_PER_STEP);
  return w->collision_resolution >= finest ||
         error_invalid(error, given != 0 ? field : "/system/step",
                       "the body can move %g in one step, which is over %d collision tests at a "
                       "resolution of %g: take a shorter step or a coarser resolution",
                       r->sweep, MAX_POSES_PER_STEP, w->collision_resolution);
}

bool world_init(world *w, const mabrrt_world_spec *spec, const robot *r, mabrrt_error *error) {
  if (!shape_set_init(&w->obstacles, spec->obstacles, sizeof *spec->obstacles, spec->obstacle_count,
                      r->world_size, error)) {
    return error_within(error, "/world/obstacles");
  }
  return set_resolution(w, spec->collision_resolution, r, error);
}

void world_describe_collision(const world *w, size_t culprit, char *text, size_t size) {
  bool box = w->obstacles.shapes[culprit].type == MABRRT_SHAPE_BOX;
  snprintf(text, size, "collides with obstacle %zu, the %s at /world/obstacles/%zu", culprit,
           box ? "box" : "sphere", culprit);
}

void world_free(world *w) {
  shape_set_free(&w->obstacles);
}
