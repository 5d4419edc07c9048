// Clips straight segments to shapes, across lanes.
//
// The points start + t change that lie in a convex shape form one span of t. A box or a polygon is
// an intersection of slabs or half planes, each of which cuts the span at one t for each face
// (Cyrus and Beck, "Generalized two- and three-dimensional clipping", 1978). A ball's span is a
// chord, and a cylinder is a disc and a slab.
#ifndef GEOMETRY_SEGMENTS_H
#define GEOMETRY_SEGMENTS_H

#include "geometry/signed_distance.h"

// A part of a segment, from 0 at its start to 1 at its end. There is none unless enter <= leave.
typedef struct {
  lanes enter, leave;
} segment_span;

LANES_INLINE segment_span whole_segment(void) {
  return (segment_span){lanes_of(0), lanes_of(1)};
}

// Keeps what is within `half` of 0 in one coordinate, which changes evenly along the segment.
LANES_INLINE segment_span clip_to_slab(segment_span inside, lanes start, lanes change,
                                       double half) {
  if (half < 0) {
    return (segment_span){lanes_of(1), lanes_of(-1)};
  }

  // Without motion along this axis, the segment is between the two faces always or never.
  lane_mask still = change == 0;
  lanes rate = lanes_select(still, lanes_of(1), change);
  lanes one = (-half - start) / rate;
  lanes other = (half - start) / rate;
  lanes leave_if_still = lanes_select(lanes_abs(start) <= half, lanes_of(1), lanes_of(-1));
  return (segment_span){
      .enter = lanes_max(inside.enter, lanes_select(still, lanes_of(0), lanes_min(one, other))),
      .leave = lanes_min(inside.leave, lanes_select(still, leave_if_still, lanes_max(one, other))),
  };
}

// Stands in for a squared length of 0, so that a point needs no case of its own. The square of any
// coordinate can be divided by it without overflow.
#define MIN_SQUARED_LENGTH 1e-200

// The part that is within `radius` of the origin.
LANES_INLINE segment_span clip_to_ball(const lanes *start, const lanes *change, size_t dimensions,
                                       double radius) {
  // Find the line's closest approach.
  lanes length_squared = lanes_of(0), approach = lanes_of(0);
  for (size_t i = 0; i < dimensions; i++) {
    length_squared += change[i] * change[i];
    approach -= start[i] * change[i];
  }
  length_squared = lanes_max(length_squared, lanes_of(MIN_SQUARED_LENGTH));
  lanes closest = approach / length_squared;

  // The chord lies evenly about it.
  lanes room = lanes_of(radius < 0 ? -1 : radius * radius);
  for (size_t i = 0; i < dimensions; i++) {
    lanes offset = start[i] + closest * change[i];
    room -= offset * offset;
  }
  lanes half_chord = lanes_sqrt(lanes_max(room, lanes_of(0)) / length_squared);
  return (segment_span){
      .enter = lanes_max(closest - half_chord, lanes_of(0)),
      .leave = lanes_select(room >= 0, lanes_min(closest + half_chord, lanes_of(1)), lanes_of(-1)),
  };
}

// How much one coordinate in the shape's own frame changes along a segment.
LANES_INLINE lanes shape_change(const shape *s, size_t dimensions, const lanes *from,
                                const lanes *to, size_t axis) {
  if (!s->rotated) {
    return to[axis] - from[axis];
  }
  lanes change = lanes_of(0);
  for (size_t i = 0; i < dimensions; i++) {
    change += (to[i] - from[i]) * s->axes[axis][i];
  }
  return change;
}

LANES_INLINE segment_span clip_to_box(const shape *box, size_t dimensions, const lanes *from,
                                      const lanes *to, double shrink) {
  segment_span inside = whole_segment();
  for (size_t axis = 0; axis < dimensions; axis++) {
    inside = clip_to_slab(inside, shape_coordinate(box, dimensions, from, axis),
                          shape_change(box, dimensions, from, to, axis), box->half[axis] - shrink);
  }
  return inside;
}

LANES_INLINE segment_span clip_to_sphere(const shape *sphere, size_t dimensions, const lanes *from,
                                         const lanes *to, double shrink) {
  lanes start[MABRRT_MAX_DIMENSIONS], change[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < dimensions; i++) {
    start[i] = from[i] - sphere->center[i];
    change[i] = to[i] - from[i];
  }
  return clip_to_ball(start, change, dimensions, sphere->radius - shrink);
}

static inline segment_span clip_to_cylinder(const shape *cylinder, const lanes *from,
                                            const lanes *to, double shrink) {
  lanes start[3], change[3];
  for (size_t axis = 0; axis < 3; axis++) {
    start[axis] = shape_coordinate(cylinder, 3, from, axis);
    change[axis] = shape_change(cylinder, 3, from, to, axis);
  }
  return clip_to_slab(clip_to_ball(start, change, 2, cylinder->radius - shrink), start[2],
                      change[2], cylinder->half[2] - shrink);
}

static inline segment_span clip_to_polygon(const shape *polygon, const lanes *from, const lanes *to,
                                           double shrink) {
  lanes x = from[0] - polygon->center[0], y = from[1] - polygon->center[1];
  segment_span inside = whole_segment();
  for (size_t i = 0; i < polygon->side_count; i++) {
    const polygon_side *side = &polygon->sides[i];
    const double *normal = side->normal;
    lanes room = side->offset + polygon->radius - shrink - (x * normal[0] + y * normal[1]);
    lanes outwards = (to[0] - from[0]) * normal[0] + (to[1] - from[1]) * normal[1];
    lanes crossing = room / lanes_select(outwards == 0, lanes_of(1), outwards);
    inside.enter = lanes_select(outwards < 0, lanes_max(inside.enter, crossing), inside.enter);
    inside.leave = lanes_select(outwards > 0, lanes_min(inside.leave, crossing), inside.leave);
    inside.leave = lanes_select((outwards == 0) & (room < 0), lanes_of(-1), inside.leave);
  }
  return inside;
}

// The part that is inside the shape, once its surface has moved inwards by `shrink`.
LANES_INLINE segment_span clip_to_shape(const shape *s, size_t dimensions, const lanes *from,
                                        const lanes *to, double shrink) {
  // Reward fields clip every edge, mostly to boxes, and a switch would not test for those first.
  if (s->type == MABRRT_SHAPE_BOX) {
    return clip_to_box(s, dimensions, from, to, shrink);
  }
  switch (s->type) {
  case MABRRT_SHAPE_BOX:
    break;
  case MABRRT_SHAPE_SPHERE:
    return clip_to_sphere(s, dimensions, from, to, shrink);
  case MABRRT_SHAPE_CYLINDER:
    ASSUME_DIMENSIONS(dimensions, 3);
    return clip_to_cylinder(s, from, to, shrink);
  case MABRRT_SHAPE_POLYGON:
    ASSUME_DIMENSIONS(dimensions, 2);
    return clip_to_polygon(s, from, to, shrink);
  case MABRRT_SHAPE_MESH:  // is not convex
    break;
  }
  __builtin_unreachable();
}

#endif
