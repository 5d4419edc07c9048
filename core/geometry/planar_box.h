// A box of a robot's body against shapes in a plane, across lanes. See separation.h.
#ifndef GEOMETRY_PLANAR_BOX_H
#define GEOMETRY_PLANAR_BOX_H

#include "geometry/body_part.h"
#include "geometry/signed_distance.h"

typedef struct {
  lanes x, y, cos, sin;
  lanes half_length, half_width;
} planar_box;

LANES_INLINE planar_box planar_box_at(const body_part *part, const lanes *pose) {
  return (planar_box){
      pose[POSE_X],           pose[POSE_Y], pose[POSE_COS], pose[POSE_SIN], lanes_of(part->half[0]),
      lanes_of(part->half[1])};
}

// How far a point is beyond the box's ends, and beyond its sides.
LANES_INLINE void planar_box_beyond(const planar_box *box, const double *point, lanes beyond[2]) {
  lanes dx = point[0] - box->x, dy = point[1] - box->y;
  beyond[0] = lanes_abs(dx * box->cos + dy * box->sin) - box->half_length;
  beyond[1] = lanes_abs(dy * box->cos - dx * box->sin) - box->half_width;
}

LANES_INLINE lanes planar_box_from_disc(const planar_box *box, const shape *disc) {
  lanes beyond[2];
  planar_box_beyond(box, disc->center, beyond);
  return distance_beyond(beyond, 2) - disc->radius;
}

// Two boxes are apart if and only if one of their four axes parts them.
LANES_INLINE lanes planar_box_from_box(const planar_box *box, const shape *s) {
  lanes dx = s->center[0] - box->x, dy = s->center[1] - box->y;

  // Go into the shape's frame. `along` and `across` become the cosine and sine between the two.
  lanes along = box->cos, across = box->sin;
  if (s->rotated) {
    const double c = s->axes[0][0], n = s->axes[0][1];
    along = box->cos * c + box->sin * n;
    across = box->sin * c - box->cos * n;
    lanes turned = dx * c + dy * n;
    dy = dy * c - dx * n;
    dx = turned;
  }
  along = lanes_abs(along);
  across = lanes_abs(across);

  // The gaps along the box's two axes, and then along the shape's.
  lanes beyond[2];
  planar_box_beyond(box, s->center, beyond);
  lanes ahead = beyond[0] - (along * s->half[0] + across * s->half[1]);
  lanes aside = beyond[1] - (across * s->half[0] + along * s->half[1]);
  lanes on_u = lanes_abs(dx) - s->half[0] - (along * box->half_length + across * box->half_width);
  lanes on_v = lanes_abs(dy) - s->half[1] - (across * box->half_length + along * box->half_width);
  return lanes_max(lanes_max(ahead, aside), lanes_max(on_u, on_v));
}

// The same holds for a polygon, with an axis across each of its sides.
LANES_INLINE lanes planar_box_from_polygon(const planar_box *box, const shape *polygon) {
  lanes x = box->x - polygon->center[0], y = box->y - polygon->center[1];
  lanes widest = lanes_of(-INFINITY);
  lanes back = lanes_of(INFINITY), front = -back, right = back, left = -back;

  // Take the gap across each side, and collect the corners' range along the box's own axes.
  for (size_t i = 0; i < polygon->side_count; i++) {
    const polygon_side *side = &polygon->sides[i];
    const double *normal = side->normal;
    lanes reach = lanes_abs(box->cos * normal[0] + box->sin * normal[1]) * box->half_length +
                  lanes_abs(box->cos * normal[1] - box->sin * normal[0]) * box->half_width;
    widest = lanes_max(widest, x * normal[0] + y * normal[1] - side->offset - reach);

    lanes dx = side->start[0] - x, dy = side->start[1] - y;
    lanes ahead = dx * box->cos + dy * box->sin, aside = dy * box->cos - dx * box->sin;
    back = lanes_min(back, ahead);
    front = lanes_max(front, ahead);
    right = lanes_min(right, aside);
    left = lanes_max(left, aside);
  }
  widest = lanes_max(widest, lanes_max(back, -front) - box->half_length);
  return lanes_max(widest, lanes_max(right, -left) - box->half_width) - polygon->radius;
}

LANES_INLINE lanes planar_box_separation(const planar_box *box, const shape *s) {
  switch (s->type) {
  case MABRRT_SHAPE_BOX:
    return planar_box_from_box(box, s);
  case MABRRT_SHAPE_SPHERE:
    return planar_box_from_disc(box, s);
  case MABRRT_SHAPE_POLYGON:
    return planar_box_from_polygon(box, s);
  case MABRRT_SHAPE_CYLINDER:  // only in space
  case MABRRT_SHAPE_MESH:
    break;
  }
  __builtin_unreachable();
}

static inline size_t planar_corner_count(const shape *s) {
  switch (s->type) {
  case MABRRT_SHAPE_BOX:
    return 4;
  case MABRRT_SHAPE_SPHERE:
    return 0;
  case MABRRT_SHAPE_POLYGON:
    return s->side_count;
  case MABRRT_SHAPE_CYLINDER:  // only in space
  case MABRRT_SHAPE_MESH:
    break;
  }
  __builtin_unreachable();
}

// One of the corners of a box or a polygon.
static inline void planar_corner(const shape *s, size_t index, double corner[2]) {
  double own[2] = {index & 1 ? s->half[0] : -s->half[0], index & 2 ? s->half[1] : -s->half[1]};
  const double *offset = s->type == MABRRT_SHAPE_POLYGON ? s->sides[index].start : own;
  for (size_t i = 0; i < 2; i++) {
    corner[i] = s->center[i] +
                (s->rotated ? offset[0] * s->axes[0][i] + offset[1] * s->axes[1][i] : offset[i]);
  }
}

// The exact signed distance. Where two outlines are apart, they are nearest at a corner of one.
static inline lanes planar_box_distance(const planar_box *box, const shape *s) {
  lanes separation = planar_box_separation(box, s);
  if (s->type == MABRRT_SHAPE_SPHERE || !lanes_any(separation > 0)) {
    return separation;
  }
  lanes nearest = lanes_of(INFINITY);
  for (size_t i = 0; i < 4; i++) {
    lanes ahead = i & 1 ? box->half_length : -box->half_length;
    lanes aside = i & 2 ? box->half_width : -box->half_width;
    lanes corner[2] = {box->x + ahead * box->cos - aside * box->sin,
                       box->y + ahead * box->sin + aside * box->cos};
    nearest = lanes_min(nearest, distance_to_shape(s, 2, corner));
  }
  for (size_t i = 0, corners = planar_corner_count(s); i < corners; i++) {
    double corner[2];
    lanes beyond[2];
    planar_corner(s, i, corner);
    planar_box_beyond(box, corner, beyond);
    nearest = lanes_min(nearest, distance_beyond(beyond, 2));
  }
  return lanes_select(separation > 0, lanes_max(nearest, separation), separation);
}

#endif
