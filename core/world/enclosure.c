#include "world/enclosure.h"

#include "geometry/hull_tree.h"
#include "geometry/patches.h"
#include "robots/manipulator/manipulator.h"

// The first closed mesh that encloses a point, among `count` shapes; or NO_SHAPE. Their further
// patches lie from `next` to `end`.
static size_t find_mesh_among(const shape *shapes, size_t count, size_t next, size_t end,
                              const double *point) {
  for (size_t i = 0; i < count; i++) {
    if (!shapes[i].tree) {
      continue;
    }
    unsigned odd = patch_crossings(&shapes[i], point);
    uint64_t boundary = shapes[i].tree->boundary;
    for (; next < end && shapes[next].source == i; next++) {
      odd ^= patch_crossings(&shapes[next], point);
      boundary ^= shapes[next].tree->boundary;
    }
    if (boundary == 0 && odd == ODD_CROSSINGS_ON_ALL_AXES) {
      return i;
    }
  }
  return NO_SHAPE;
}

static size_t find_mesh_around(const world *environment, const double *point) {
  const shape_set *set = &environment->obstacles;
  const size_t stored = environment->stored_count, count = environment->shape_count;
  size_t found =
      find_mesh_among(set->shapes, count, count + environment->cloud_count, stored, point);
  if (found == NO_SHAPE && shape_set_is_overlay(set)) {
    const size_t added = environment->added_shape_count;
    found = find_mesh_among(set->added->shapes, added, added, set->added->count, point);
    found += found == NO_SHAPE ? 0 : stored;
  }
  return found;
}

// A link that touches no surface is on one side of it, so the last sphere stands for them all.
static size_t find_mesh_around_links(const world *environment, const manipulator_model *m,
                                     const double *start) {
  if (m->sphere_model.sphere_count == 0) {
    return NO_SHAPE;
  }
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(m, start, bodies);
  const mabrrt_arm_sphere last =
      manipulator_place_sphere(m, bodies, m->sphere_model.sphere_count - 1);
  const size_t found = find_mesh_around(environment, last.center);
  return found == NO_SHAPE || collision_filter_allows(&m->collision_filter, last.link, found)
             ? NO_SHAPE
             : found;
}

void warn_if_enclosed(const world *environment, const robot *r, const double *start,
                      warning_list *warnings) {
  if (!environment->has_meshes) {
    return;
  }
  double position[MABRRT_MAX_DIMENSIONS];
  robot_position(r, start, position);
  const size_t found = r->manipulator ? find_mesh_around_links(environment, r->manipulator, start)
                                      : find_mesh_around(environment, position);
  if (found != NO_SHAPE) {
    char field[48];
    world_obstacle_path(environment, found, field, sizeof field);
    warnings_add(warnings, warning_of("start_inside_mesh", field,
                                      "The robot starts inside this closed mesh. A mesh is only a "
                                      "surface, so the plan stays inside it."));
  }
}
