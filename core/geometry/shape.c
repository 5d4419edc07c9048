#include "geometry/shape.h"

#include "geometry/hull_tree.h"
#include "geometry/polygon.h"
#include "geometry/transform.h"
#include "maths/elementary.h"
#include "support/error.h"
#include "support/numbers.h"

#include <float.h>
#include <stdlib.h>

// A shape owns its surface. Growing it by the rounding in its own numbers keeps that true for
// decimal coordinates, and leaves no crack between two boxes that touch.
static double padded(double reach, const double *center, size_t dimensions) {
  double scale = reach;
  for (size_t i = 0; i < dimensions; i++) {
    scale = greater(scale, fabs(center[i]));
  }
  return reach + 4 * DBL_EPSILON * scale;
}

static bool read_box(shape *s, const mabrrt_shape *spec, size_t dimensions, mabrrt_error *error) {
  if (!require_count(spec->size, dimensions, "/size", error)) {
    return false;
  }
  for (size_t i = 0; i < dimensions; i++) {
    if (!require_range(spec->size.values[i], 0, LARGEST_NUMBER, "", error)) {
      return error_within(error, "/size/%zu", i);
    }
    s->half[i] = padded(spec->size.values[i] / 2, s->center, dimensions);
  }
  return true;
}

static bool read_sphere(shape *s, const mabrrt_shape *spec, size_t dimensions,
                        mabrrt_error *error) {
  s->type = MABRRT_SHAPE_SPHERE;
  s->radius = padded(spec->radius, s->center, dimensions);
  return require_positive(spec->radius, "/radius", error);
}

static bool read_cylinder(shape *s, const mabrrt_shape *spec, size_t dimensions,
                          mabrrt_error *error) {
  if (dimensions == 2) {
    return require_range(spec->height, 0, LARGEST_NUMBER, "/height", error) &&
           read_sphere(s, spec, dimensions, error);
  }
  if (dimensions != 3) {
    return error_invalid(error, "/type", "a cylinder needs a world of 2 or 3 dimensions, not %zu",
                         dimensions);
  }
  s->radius = s->half[0] = s->half[1] = padded(spec->radius, s->center, dimensions);
  s->half[2] = padded(spec->height / 2, s->center, dimensions);
  return require_positive(spec->radius, "/radius", error) &&
         require_positive(spec->height, "/height", error);
}

bool shape_init(shape *s, const mabrrt_shape *spec, size_t dimensions, double *numbers,
                mabrrt_error *error) {
  *s = (shape){.type = spec->type,
               .rotated = spec->orientation.count > 0,
               .center = numbers,
               .half = numbers + dimensions};
  const bool is_polygon = spec->type == MABRRT_SHAPE_POLYGON;
  if (is_polygon && dimensions != 2) {
    return error_invalid(error, "/type", "a polygon needs a world of 2 dimensions, not %zu",
                         dimensions);
  }
  if (spec->type == MABRRT_SHAPE_MESH) {
    return error_invalid(error, "/type", "a mesh can be an obstacle in 3-D, or a part of an arm");
  }
  static const double origin[2] = {0};
  mabrrt_vector center =
      is_polygon && spec->center.count == 0 ? (mabrrt_vector){origin, 2} : spec->center;
  if (!require_vector(center, dimensions, "/center", error) ||
      !orientation_axes(s->axes, spec->orientation, dimensions, error)) {
    return false;
  }
  copy_numbers(s->center, center.values, dimensions);

  switch (spec->type) {
  case MABRRT_SHAPE_BOX:
    s->noun = "box";
    return read_box(s, spec, dimensions, error);
  case MABRRT_SHAPE_SPHERE:
    s->noun = "sphere";
    return read_sphere(s, spec, dimensions, error);
  case MABRRT_SHAPE_CYLINDER:
    s->noun = "cylinder";
    return read_cylinder(s, spec, dimensions, error);
  case MABRRT_SHAPE_POLYGON:
    s->noun = "polygon";
    return polygon_init(s, spec->vertices, error);
  case MABRRT_SHAPE_MESH:
    break;
  }
  return error_invalid(error, "/type", "is not a box, a sphere, a cylinder, a polygon or a mesh");
}

void shape_free(shape *s) {
  free(s->sides);
  hull_tree_destroy(s->tree);
}

size_t shape_bytes(const shape *s) {
  return s->side_count * sizeof *s->sides + (s->tree ? s->tree->bytes : 0);
}

static double turned_box_extent(const shape *box, size_t dimensions, size_t axis) {
  double extent = 0;
  for (size_t i = 0; i < dimensions; i++) {
    extent += fabs(box->axes[i][axis]) * box->half[i];
  }
  return extent;
}

static double turned_cylinder_extent(const shape *cylinder, size_t axis) {
  return hypotenuse(cylinder->axes[0][axis], cylinder->axes[1][axis]) * cylinder->radius +
         fabs(cylinder->axes[2][axis]) * cylinder->half[2];
}

double shape_extent(const shape *s, size_t dimensions, size_t axis) {
  switch (s->type) {
  case MABRRT_SHAPE_BOX:
  case MABRRT_SHAPE_MESH:
    return s->rotated ? turned_box_extent(s, dimensions, axis) : s->half[axis];
  case MABRRT_SHAPE_SPHERE:
    return s->radius;
  case MABRRT_SHAPE_CYLINDER:
    return s->rotated ? turned_cylinder_extent(s, axis) : s->half[axis];
  case MABRRT_SHAPE_POLYGON:
    return s->half[axis];
  }
  __builtin_unreachable();
}
