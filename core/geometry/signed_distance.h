// The exact distance from a point to the surface of a shape, negative inside, across lanes. A mesh
// has no inside.
#ifndef GEOMETRY_SIGNED_DISTANCE_H
#define GEOMETRY_SIGNED_DISTANCE_H

#include "geometry/part_and_mesh.h"

// One coordinate of a point, in the shape's own frame.
LANES_INLINE lanes shape_coordinate(const shape *s, size_t dimensions, const lanes *point,
                                    size_t axis) {
  if (!s->rotated) {
    return point[axis] - s->center[axis];
  }
  lanes coordinate = lanes_of(0);
  for (size_t i = 0; i < dimensions; i++) {
    coordinate += (point[i] - s->center[i]) * s->axes[axis][i];
  }
  return coordinate;
}

// For a point that is b[i] beyond each of some faces at right angles to one another, the distance
// is |max(b, 0)| outside, and the greatest b[i] inside.
LANES_INLINE lanes distance_beyond(const lanes *beyond, size_t count) {
  lanes squared = lanes_of(0), farthest = lanes_of(-INFINITY);
  for (size_t i = 0; i < count; i++) {
    lanes outside = lanes_max(beyond[i], lanes_of(0));
    squared += outside * outside;
    farthest = lanes_max(farthest, beyond[i]);
  }
  return lanes_sqrt(squared) + lanes_min(farthest, lanes_of(0));
}

LANES_INLINE lanes distance_to_box(const shape *box, size_t dimensions, const lanes *point) {
  lanes beyond[MABRRT_MAX_DIMENSIONS];
  for (size_t axis = 0; axis < dimensions; axis++) {
    beyond[axis] = lanes_abs(shape_coordinate(box, dimensions, point, axis)) - box->half[axis];
  }
  return distance_beyond(beyond, dimensions);
}

LANES_INLINE lanes distance_to_sphere(const shape *sphere, size_t dimensions, const lanes *point) {
  lanes squared = lanes_of(0);
  for (size_t i = 0; i < dimensions; i++) {
    squared += (point[i] - sphere->center[i]) * (point[i] - sphere->center[i]);
  }
  return lanes_sqrt(squared) - sphere->radius;
}

static inline lanes distance_to_cylinder(const shape *cylinder, const lanes *point) {
  lanes x = shape_coordinate(cylinder, 3, point, 0), y = shape_coordinate(cylinder, 3, point, 1);
  lanes beyond[2] = {lanes_sqrt(x * x + y * y) - cylinder->radius,
                     lanes_abs(shape_coordinate(cylinder, 3, point, 2)) - cylinder->half[2]};
  return distance_beyond(beyond, 2);
}

// From inside, the nearest side is that with the nearest line. From outside, its ends matter too.
static inline lanes distance_to_polygon(const shape *polygon, const lanes *point) {
  lanes x = point[0] - polygon->center[0], y = point[1] - polygon->center[1];
  lanes farthest = lanes_of(-INFINITY), nearest_squared = lanes_of(INFINITY);
  for (size_t i = 0; i < polygon->side_count; i++) {
    const polygon_side *side = &polygon->sides[i];
    lanes beyond = x * side->normal[0] + y * side->normal[1] - side->offset;
    lanes along = (y - side->start[1]) * side->normal[0] - (x - side->start[0]) * side->normal[1];
    lanes past = lanes_max(lanes_max(-along, along - side->length), lanes_of(0));
    farthest = lanes_max(farthest, beyond);
    nearest_squared = lanes_min(nearest_squared, beyond * beyond + past * past);
  }
  return lanes_select(farthest > 0, lanes_sqrt(nearest_squared), farthest) - polygon->radius;
}

LANES_INLINE lanes distance_to_shape(const shape *s, size_t dimensions, const lanes *point) {
  switch (s->type) {
  case MABRRT_SHAPE_BOX:
    return distance_to_box(s, dimensions, point);
  case MABRRT_SHAPE_SPHERE:
    return distance_to_sphere(s, dimensions, point);
  case MABRRT_SHAPE_CYLINDER:
    ASSUME_DIMENSIONS(dimensions, 3);
    return distance_to_cylinder(s, point);
  case MABRRT_SHAPE_POLYGON:
    ASSUME_DIMENSIONS(dimensions, 2);
    return distance_to_polygon(s, point);
  case MABRRT_SHAPE_MESH:
    ASSUME_DIMENSIONS(dimensions, 3);
    return part_gap_to_mesh(&POINT_PART, point, s, lanes_of(INFINITY));
  }
  __builtin_unreachable();
}

// A quick lower bound in space: a patch is taken for the box around it.
LANES_INLINE lanes distance_to_outline(const shape *s, const lanes *point) {
  return s->tree ? distance_to_box(s, 3, point) : distance_to_shape(s, 3, point);
}

#endif
