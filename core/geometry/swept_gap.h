// A part of a body that moves straight, by `shift` to either side of a pose, against a shape.
//
// Each function gives the lanes in which the two may come within `reach` of each other. A negative
// reach is a depth of penetration. They err only towards a contact, by an amount that shrinks with
// the shift and is 0 for a part that slides along a face. So a robot that starts very near a wall
// can follow it.
#ifndef GEOMETRY_SWEPT_GAP_H
#define GEOMETRY_SWEPT_GAP_H

#include "geometry/separation.h"

// A box around all that a part in a plane covers. For a disc it is the path of the centre.
LANES_INLINE planar_box swept_box(const body_part *part, const lanes *pose, const lanes *shift,
                                  lanes travel) {
  if (part->type == MABRRT_SHAPE_SPHERE) {
    const lane_mask moves = travel > 0;
    const lanes inverse = 1 / lanes_select(moves, travel, lanes_of(1));
    return (planar_box){.x = pose[POSE_X],
                        .y = pose[POSE_Y],
                        .cos = lanes_select(moves, shift[0] * inverse, lanes_of(1)),
                        .sin = shift[1] * inverse,
                        .half_length = travel};
  }
  planar_box box = planar_box_at(part, pose);
  box.half_length += lanes_abs(shift[0] * box.cos + shift[1] * box.sin);
  box.half_width += lanes_abs(shift[1] * box.cos - shift[0] * box.sin);
  return box;
}

LANES_INLINE planar_polygon swept_polygon(const body_part *part, const lanes *pose,
                                          const lanes *shift, lanes travel) {
  planar_polygon polygon = planar_polygon_at(part, pose);
  polygon.shift[0] = shift[0];
  polygon.shift[1] = shift[1];
  polygon.travel = travel;
  return polygon;
}

LANES_INLINE lane_mask planar_box_within(const planar_box *box, const shape *s, lanes reach,
                                         lane_mask live) {
  const lanes separation = planar_box_separation(box, s);
  live &= separation <= reach;
  return lanes_any(live & (separation > 0)) ? live & (planar_box_distance(box, s) <= reach) : live;
}

// The signed distance d(s) from a convex shape is convex along a line, so for s from -1 to 1 it is
// at least 2 d(0) - max(d(-1), d(1)). `distance` is d(0).
static inline lane_mask path_within(const lanes *middle, const lanes *shift, size_t dimensions,
                                    const shape *s, lanes distance, lanes reach) {
  lanes farther = distance;
  for (int side = -1; side <= 1; side += 2) {
    lanes end[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < dimensions; i++) {
      end[i] = middle[i] + (double)side * shift[i];
    }
    farther = lanes_max(distance_to_shape(s, dimensions, end), farther);
  }
  return 2 * distance - farther <= reach;
}

// `travel` is the length of the shift. In a plane, `swept` is the part's `swept_box`.
LANES_INLINE lane_mask swept_part_within(const body_part *part, const lanes *pose,
                                         const planar_box *swept, const lanes *shift, lanes travel,
                                         size_t dimensions, const shape *s, lanes reach,
                                         lane_mask live) {
  if (part->type == MABRRT_SHAPE_BOX && dimensions == 2) {
    return planar_box_within(swept, s, reach, live);
  }
  if (dimensions == 2 && part->polygon) {
    const planar_polygon polygon = swept_polygon(part, pose, shift, travel);
    return planar_polygon_within(&polygon, s, reach,
                                 live & (planar_box_separation(swept, s) <= reach));
  }

  // Most things are farther away than the part moves, or too near already.
  const lanes separation = part_separation(part, pose, dimensions, s);
  const lane_mask touches = live & (separation <= lanes_min(reach, lanes_of(0)));
  live &= (separation - travel <= reach) & lanes_not(touches);
  if (!lanes_any(live)) {
    return touches;
  }
  if (part->type == MABRRT_SHAPE_BOX) {
    return touches | (live & (spatial_box_swept_gap(part->half, pose, shift, s) <= reach));
  }
  reach += part->radius;
  return touches | (dimensions == 2 ? planar_box_within(swept, s, reach, live)
                                    : live & path_within(pose, shift, dimensions, s,
                                                         separation + part->radius, reach));
}

#endif
