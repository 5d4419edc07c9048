// The exact distance from a point to the surface of a shape, negative inside, across lanes.
#ifndef LANES_SIGNED_DISTANCE_H
#define LANES_SIGNED_DISTANCE_H

#include "lanes/lanes.h"
#include "model/shape.h"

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

// Of a point that is `beyond` each of some faces at right angles to one another.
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

LANES_INLINE lanes distance_to_shape(const shape *s, size_t dimensions, const lanes *point) {
  return s->type == MABRRT_SHAPE_BOX ? distance_to_box(s, dimensions, point)
                                     : distance_to_sphere(s, dimensions, point);
}

#endif
