#include "model/world.h"

#include "support/error.h"
#include "support/numbers.h"

enum {
  MAX_POSES_PER_STEP = 1000
};

bool world_check_bounds(const mabrrt_world_spec *spec, size_t dimensions, mabrrt_error *error) {
  if (!require_vector(spec->min, dimensions, "/world/min", error) ||
      !require_vector(spec->max, dimensions, "/world/max", error)) {
    return false;
  }
  for (size_t i = 0; i < dimensions; i++) {
    if (spec->max.values[i] <= spec->min.values[i]) {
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
    usual = lesser(usual, lesser(r->parts[i].half[0], r->parts[i].half[1]) / 2);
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
                      r->position_size, error)) {
    return error_within(error, "/world/obstacles");
  }
  return set_resolution(w, spec->collision_resolution, r, error);
}

void world_free(world *w) {
  shape_set_free(&w->obstacles);
}
