// Straight segments against shapes, across lanes.
#ifndef LANES_SEGMENTS_H
#define LANES_SEGMENTS_H

#include "lanes/lanes.h"
#include "model/shape.h"

// The part of a segment that is inside a shape, from 0 at its start to 1 at its end. There is none
// unless enter <= leave.
typedef struct {
  lanes enter, leave;
} stretch;

LANES_INLINE stretch clip_to_box(const shape *box, size_t dimensions, const lanes *from,
                                 const lanes *to, double shrink) {
  stretch inside = {lanes_of(0), lanes_of(1)};
  for (size_t axis = 0; axis < dimensions; axis++) {
    lanes start = from[axis] - box->center[axis];
    lanes change = to[axis] - from[axis];
    if (box->rotated) {
      start = change = lanes_of(0);
      for (size_t i = 0; i < dimensions; i++) {
        start += (from[i] - box->center[i]) * box->axes[axis][i];
        change += (to[i] - from[i]) * box->axes[axis][i];
      }
    }
    double half = box->half[axis] - shrink;
    if (half < 0) {
      return (stretch){lanes_of(1), lanes_of(0)};
    }

    // Without motion along this axis, the segment is between the two faces always or never.
    lane_mask still = change == 0;
    lanes rate = lanes_select(still, lanes_of(1), change);
    lanes one = (-half - start) / rate;
    lanes other = (half - start) / rate;
    lanes leave_if_still = lanes_select(lanes_abs(start) <= half, lanes_of(1), lanes_of(-1));
    inside.enter = lanes_max(inside.enter, lanes_select(still, lanes_of(0), lanes_min(one, other)));
    inside.leave =
        lanes_min(inside.leave, lanes_select(still, leave_if_still, lanes_max(one, other)));
  }
  return inside;
}

LANES_INLINE stretch clip_to_sphere(const shape *sphere, size_t dimensions, const lanes *from,
                                    const lanes *to, double shrink) {
  // Find the line's closest approach to the centre.
  lanes length_squared = lanes_of(0), approach = lanes_of(0);
  for (size_t i = 0; i < dimensions; i++) {
    length_squared += (to[i] - from[i]) * (to[i] - from[i]);
    approach += (sphere->center[i] - from[i]) * (to[i] - from[i]);
  }
  length_squared = lanes_max(length_squared, lanes_of(1e-200));
  lanes closest = approach / length_squared;

  // The chord lies evenly about it.
  double radius = sphere->radius - shrink;
  lanes room = lanes_of(radius < 0 ? -1 : radius * radius);
  for (size_t i = 0; i < dimensions; i++) {
    lanes offset = from[i] - sphere->center[i] + closest * (to[i] - from[i]);
    room -= offset * offset;
  }
  lanes half_chord = lanes_sqrt(lanes_max(room, lanes_of(0)) / length_squared);
  return (stretch){
      .enter = lanes_max(closest - half_chord, lanes_of(0)),
      .leave = lanes_select(room >= 0, lanes_min(closest + half_chord, lanes_of(1)), lanes_of(-1)),
  };
}

// Against the shape with its surface moved inwards by `shrink`.
LANES_INLINE stretch clip_to_shape(const shape *s, size_t dimensions, const lanes *from,
                                   const lanes *to, double shrink) {
  return s->type == MABRRT_SHAPE_BOX ? clip_to_box(s, dimensions, from, to, shrink)
                                     : clip_to_sphere(s, dimensions, from, to, shrink);
}

#endif
