// A box of a robot's body against shapes in a plane, across lanes. See separation.h.
#ifndef LANES_PLANAR_BOX_H
#define LANES_PLANAR_BOX_H

#include "lanes/signed_distance.h"

typedef struct {
  lanes x, y, cos, sin;
  double half_length, half_width;
} planar_box;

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

  lanes beyond[2];
  planar_box_beyond(box, s->center, beyond);
  lanes ahead = beyond[0] - (along * s->half[0] + across * s->half[1]);
  lanes aside = beyond[1] - (across * s->half[0] + along * s->half[1]);
  lanes on_u = lanes_abs(dx) - s->half[0] - (along * box->half_length + across * box->half_width);
  lanes on_v = lanes_abs(dy) - s->half[1] - (across * box->half_length + along * box->half_width);
  return lanes_max(lanes_max(ahead, aside), lanes_max(on_u, on_v));
}

LANES_INLINE lanes planar_box_separation(const planar_box *box, const shape *s) {
  return s->type == MABRRT_SHAPE_BOX ? planar_box_from_box(box, s) : planar_box_from_disc(box, s);
}

#endif
