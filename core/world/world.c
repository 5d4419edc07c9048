#include "world/world.h"

#include "robots/manipulator/manipulator.h"
#include "support/error.h"
#include "support/numbers.h"

#include <stdio.h>
#include <stdlib.h>

enum {
  // Collision tests in one step. It bounds the work of a step whose resolution is very fine.
  MAX_POSES_PER_STEP = 1000
};

// A quarter of the body's least width. A body's proofs are mostly far finer than that. Of polygons
// the widest counts, since the others may be slivers of the same outline.
static double default_resolution(const robot *r) {
  double least = r->manipulator ? MANIPULATOR_RESOLUTION : INFINITY, widest_polygon = 0;
  for (const body_part *part = r->parts; part < r->parts + r->part_count; part++) {
    const double quarter = part_inner_radius(part, r->world_size) / 2;
    if (part->polygon) {
      widest_polygon = greater(widest_polygon, quarter);
    } else {
      least = lesser(least, quarter);
    }
  }
  least = widest_polygon > 0 ? lesser(least, widest_polygon) : least;
  return least;
}

static bool read_resolution(world *w, double given, const robot *r, mabrrt_error *error) {
  w->resolution_is_given = given != 0;
  if (r->part_count > 0 || r->manipulator) {
    w->collision_resolution = given != 0 ? given : default_resolution(r);
  }
  return given == 0 || require_positive(given, "/world/collision_resolution", error);
}

static void note_walls(world *w, const wall_list *walls) {
  for (size_t i = 0; i < walls->count; i++) {
    w->wall_sides[i] = walls->sides[i];
  }
}

static bool read_meshes(mesh *meshes, const mabrrt_world_spec *spec, mabrrt_error *error) {
  size_t faces = 0, points = 0;
  for (size_t i = 0; i < spec->obstacle_count; i++) {
    if (spec->obstacles[i].type == MABRRT_SHAPE_MESH &&
        !mesh_read(meshes++, &spec->obstacles[i], &faces, error)) {
      return error_within(error, "/obstacles/%zu", i);
    }
  }
  for (size_t i = 0; i < spec->cloud_count; i++) {
    if (!mesh_read_cloud(meshes++, &spec->clouds[i], &points, error)) {
      return error_within(error, "/clouds/%zu", i);
    }
  }
  return true;
}

bool world_read_shapes(shape_set *set, const mabrrt_world_spec *spec, const wall_list *walls,
                       size_t dimensions, bool *has_meshes, mabrrt_error *error) {
  if (spec->cloud_count > 0 && dimensions != 3) {
    return error_invalid(error, "/clouds", "a cloud needs a world of 3 dimensions, not %zu",
                         dimensions);
  }
  if (spec->cloud_count > MABRRT_MAX_SHAPES) {
    return error_invalid(error, "/clouds", "has %zu clouds; the most is %d", spec->cloud_count,
                         MABRRT_MAX_SHAPES);
  }
  shape_specs all = {spec->obstacles,      sizeof *spec->obstacles,
                     spec->obstacle_count, walls->shapes,
                     walls->count,         .cloud_count = spec->cloud_count};
  const bool takes_meshes = dimensions == 3 && spec->obstacle_count <= MABRRT_MAX_SHAPES;
  for (size_t i = 0; takes_meshes && i < spec->obstacle_count; i++) {
    all.mesh_count += spec->obstacles[i].type == MABRRT_SHAPE_MESH;
  }
  mesh *meshes = NULL;
  if (takes_meshes && all.mesh_count + all.cloud_count > 0 &&
      !(all.meshes = meshes = malloc((all.mesh_count + all.cloud_count) * sizeof *meshes))) {
    return error_no_resources(error, "memory");
  }
  const bool is_read =
      (!meshes || read_meshes(meshes, spec, error)) &&
      (shape_set_init(set, all, dimensions, error) || error_within(error, "/obstacles"));
  free(meshes);
  *has_meshes |= all.mesh_count > 0;
  return is_read;
}

bool world_init(world *w, world_bounds *bounds, const mabrrt_world_spec *spec, const robot *r,
                mabrrt_error *error) {
  const bool has_grid = map_is_given(&spec->grid);
  if (!require_range(spec->margin, 0, LARGEST_NUMBER, "/world/margin", error)) {
    return false;
  }
  if (r->world_size == 0 && (spec->obstacle_count > 0 || has_grid)) {
    return error_invalid(error, "/world", "has obstacles, but the system has no body to meet them");
  }
  if (!world_bounds_read(bounds, spec, r, error)) {
    return false;
  }
  w->margin = spec->margin;

  // The walls join the user's obstacles.
  wall_list walls;
  if (r->manipulator) {
    walls_around_manipulator(&walls, bounds, r->manipulator);
  } else {
    walls_around_grid(&walls, bounds, w->margin, r, NULL);
  }
  if (!world_read_shapes(&w->obstacles, spec, &walls, r->world_size, &w->has_meshes, error)) {
    return error_within(error, "/world");
  }
  w->shape_count = spec->obstacle_count;
  w->cloud_count = spec->cloud_count;
  w->stored_count = w->first_wall = w->obstacles.count - walls.count;
  note_walls(w, &walls);
  w->bytes = w->obstacles.bytes;

  if (has_grid) {
    w->grid = grid_create(&spec->grid, spec->occupied, r->world_size, error);
    if (!w->grid) {
      return error_within(error, "/world/grid");
    }
    w->bytes += grid_bytes(w->grid);
  }
  return read_resolution(w, spec->collision_resolution, r, error);
}

bool world_replace_walls(world *copy, const wall_list *walls, mabrrt_error *error) {
  const shape_set shared = copy->obstacles;
  note_walls(copy, walls);
  const shape_specs own = {.extra = walls->shapes, .extra_count = walls->count};
  return shape_set_extend(&copy->obstacles, &shared, copy->first_wall, own, error) ||
         error_within(error, "/world/obstacles");
}

bool world_check_resolution(const world *w, const robot *r, mabrrt_error *error) {
  return w->collision_resolution == 0 ||
         w->collision_resolution >= r->sweep / (2 * MAX_POSES_PER_STEP) ||
         error_invalid(error,
                       w->resolution_is_given ? "/world/collision_resolution" : "/system/step",
                       "the body can move %g in one step, which is over %d collision tests at a "
                       "resolution of %g: take a shorter step or a coarser resolution",
                       r->sweep, MAX_POSES_PER_STEP, w->collision_resolution);
}

size_t world_obstacle_number(const world *w, size_t index) {
  const size_t i = shape_set_source(&w->obstacles, index);
  return i < w->stored_count ? i : w->shape_count + w->cloud_count + (i - w->stored_count);
}

void world_obstacle_path(const world *w, size_t index, char *text, size_t size) {
  const size_t i = world_obstacle_number(w, index), stored = w->shape_count + w->cloud_count;
  if (i < w->shape_count) {
    snprintf(text, size, "/world/obstacles/%zu", i);
  } else if (i < stored) {
    snprintf(text, size, "/world/clouds/%zu", i - w->shape_count);
  } else {
    snprintf(text, size, "/world_patch/obstacles/%zu", i - stored);
  }
}

void world_describe_collision(const world *w, size_t cause, char *text, size_t size) {
  if (cause >= w->first_wall && cause < w->obstacles.count) {
    const size_t side = w->wall_sides[cause - w->first_wall];
    if (w->grid) {
      snprintf(text, size, "meets the unknown ground beyond the edge of /world/grid");
    } else {
      snprintf(text, size, "crosses the bound at /world/%s/%zu", side % 2 ? "max" : "min",
               side / 2);
    }
    return;
  }
  if (cause < w->obstacles.count) {
    char path[48];
    world_obstacle_path(w, cause, path, sizeof path);
    snprintf(text, size, "collides with obstacle %zu, the %s at %s",
             world_obstacle_number(w, cause), shape_at(&w->obstacles, cause)->noun, path);
    return;
  }
  const map_frame *frame = &w->grid->frame;
  size_t cell = cause - w->obstacles.count;
  size_t column = cell % frame->columns, row = cell / frame->columns;
  double center[2];
  map_frame_to_world(frame, (double)column + 0.5, (double)row + 0.5, center);
  snprintf(text, size,
           "collides with the cell of /world/grid in column %zu and row %zu from the bottom, at "
           "(%.10g, %.10g)",
           column, row, center[0], center[1]);
}

void world_free(world *w) {
  shape_set_free(&w->obstacles);
  grid_destroy(w->grid);
}
