// A convex polygon of a robot's body against shapes in a plane, across lanes. See separation.h.
//
// The polygon may move straight, by a `shift` to either side of its pose. Along a unit vector n it
// then reaches |shift . n| farther, so a gap across a side stays exact while it slides along that.
#ifndef GEOMETRY_PLANAR_POLYGON_H
#define GEOMETRY_PLANAR_POLYGON_H

#include "geometry/planar_box.h"

typedef struct {
  const shape *own;  // in the part's frame
  lanes x, y, cos, sin;
  lanes shift[2], travel;  // in the world, and its length
} planar_polygon;

LANES_INLINE planar_polygon planar_polygon_at(const body_part *part, const lanes *pose) {
  return (planar_polygon){.own = &part->polygon->shape,
                          .x = pose[POSE_X],
                          .y = pose[POSE_Y],
                          .cos = pose[POSE_COS],
                          .sin = pose[POSE_SIN]};
}

// A vector of the world, along the polygon's own axes.
LANES_INLINE void planar_polygon_turn_back(const planar_polygon *p, lanes x, lanes y,
                                           lanes own[2]) {
  own[0] = x * p->cos + y * p->sin;
  own[1] = y * p->cos - x * p->sin;
}

// From the polygon at rest.
LANES_INLINE lanes planar_polygon_from_point(const planar_polygon *p, const double *point) {
  lanes own[2];
  planar_polygon_turn_back(p, point[0] - p->x, point[1] - p->y, own);
  return distance_to_polygon(p->own, own);
}

// How far a shape reaches from its centre, against a unit vector.
LANES_INLINE lanes planar_reach_against(const shape *s, lanes x, lanes y) {
  if (s->type == MABRRT_SHAPE_BOX) {
    return s->rotated ? lanes_abs(x * s->axes[0][0] + y * s->axes[0][1]) * s->half[0] +
                            lanes_abs(x * s->axes[1][0] + y * s->axes[1][1]) * s->half[1]
                      : lanes_abs(x) * s->half[0] + lanes_abs(y) * s->half[1];
  }
  lanes least = lanes_of(s->side_count > 0 ? INFINITY : 0);
  for (size_t i = 0; i < s->side_count; i++) {
    least = lanes_min(least, x * s->sides[i].start[0] + y * s->sides[i].start[1]);
  }
  return s->radius - least;
}

// The gap across a side of a shape, which is `offset` from the shape's centre along `normal`.
LANES_INLINE lanes planar_polygon_across(const planar_polygon *p, const shape *s,
                                         const double normal[2], double offset) {
  lanes own[2];
  planar_polygon_turn_back(p, lanes_of(normal[0]), lanes_of(normal[1]), own);
  return (p->x - s->center[0]) * normal[0] + (p->y - s->center[1]) * normal[1] - offset +
         (own[0] * p->own->center[0] + own[1] * p->own->center[1]) -
         planar_reach_against(p->own, own[0], own[1]) -
         lanes_abs(p->shift[0] * normal[0] + p->shift[1] * normal[1]);
}

static inline lanes planar_polygon_separation(const planar_polygon *p, const shape *s) {
  // Across each of the polygon's own sides.
  const double *center = p->own->center;
  const lanes dx = s->center[0] - p->x - (center[0] * p->cos - center[1] * p->sin);
  const lanes dy = s->center[1] - p->y - (center[0] * p->sin + center[1] * p->cos);
  lanes widest = lanes_of(-INFINITY);
  for (const polygon_side *side = p->own->sides; side < p->own->sides + p->own->side_count;
       side++) {
    const lanes x = side->normal[0] * p->cos - side->normal[1] * p->sin;
    const lanes y = side->normal[0] * p->sin + side->normal[1] * p->cos;
    widest = lanes_max(widest, dx * x + dy * y - (side->offset + p->own->radius) -
                                   planar_reach_against(s, x, y) -
                                   lanes_abs(p->shift[0] * x + p->shift[1] * y));
  }

  // Across each of the shape's.
  if (s->type == MABRRT_SHAPE_SPHERE) {
    return lanes_max(widest, planar_polygon_from_point(p, s->center) - s->radius - p->travel);
  }
  for (size_t i = 0; i < s->side_count; i++) {
    widest = lanes_max(
        widest, planar_polygon_across(p, s, s->sides[i].normal, s->sides[i].offset + s->radius));
  }
  for (size_t i = 0; i < 4 && s->type == MABRRT_SHAPE_BOX; i++) {
    const double sign = i & 2 ? -1 : 1, upright[2] = {(double)(~i & 1), (double)(i & 1)};
    const double *axis = s->rotated ? s->axes[i & 1] : upright;
    widest =
        lanes_max(widest, planar_polygon_across(p, s, (double[]){sign * axis[0], sign * axis[1]},
                                                s->half[i & 1]));
  }
  return widest;
}

// The signed distance, given their separation. It is exact at rest, and otherwise up to the travel
// too small. Where two outlines are apart, they are nearest at a corner of one.
static inline lanes planar_polygon_distance(const planar_polygon *p, const shape *s,
                                            lanes separation) {
  if (s->type == MABRRT_SHAPE_SPHERE || !lanes_any(separation > 0)) {
    return separation;
  }
  lanes nearest = lanes_of(INFINITY);
  for (size_t i = 0; i < p->own->side_count; i++) {
    double own[2];
    planar_corner(p->own, i, own);
    const lanes corner[2] = {p->x + own[0] * p->cos - own[1] * p->sin,
                             p->y + own[0] * p->sin + own[1] * p->cos};
    nearest = lanes_min(nearest, distance_to_shape(s, 2, corner));
  }
  for (size_t i = 0, corners = planar_corner_count(s); i < corners; i++) {
    double corner[2];
    planar_corner(s, i, corner);
    nearest = lanes_min(nearest, planar_polygon_from_point(p, corner));
  }
  return lanes_select(separation > 0, lanes_max(nearest - p->travel, separation), separation);
}

// Those of the `live` lanes in which it may come within `reach` of the shape.
static inline lane_mask planar_polygon_within(const planar_polygon *p, const shape *s, lanes reach,
                                              lane_mask live) {
  if (!lanes_any(live)) {
    return live;
  }
  const lanes separation = planar_polygon_separation(p, s);
  live &= separation <= reach;
  return lanes_any(live & (separation > 0))
             ? live & (planar_polygon_distance(p, s, separation) <= reach)
             : live;
}

#endif
