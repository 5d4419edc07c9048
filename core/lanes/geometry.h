// Segments and planar boxes against shapes, across lanes.
#ifndef LANES_GEOMETRY_H
#define LANES_GEOMETRY_H

#include "lanes/lanes.h"
#include "model/shape_set.h"
#include "support/watch.h"

// ---- Finding the shapes near something ----------------------------------------------------------

// A walk through the shapes whose bounds meet a box. Each lane has its own box.
typedef struct {
  lanes low[BOUNDS_AXES], high[BOUNDS_AXES];
  lane_mask live;  // the lanes that still care
  lane_mask near;  // those of them that meet the shape last returned
  size_t axes, node;
} shape_walk;

// Returns the next shape's index, or NO_SHAPE at the end.
LANES_INLINE size_t shape_walk_next(shape_walk *walk, const shape_set *set, watch *w) {
  size_t found = NO_SHAPE, visited = 0;
  for (; found == NO_SHAPE && walk->node < set->node_count; visited++) {
    const bounds_node *node = &set->nodes[walk->node];
    walk->near = walk->live;
    UNROLLED for (size_t i = 0; i < BOUNDS_AXES; i++) {
      if (i < walk->axes) {
        walk->near &= (walk->low[i] <= node->high[i]) & (walk->high[i] >= node->low[i]);
      }
    }
    if (lanes_any(walk->near)) {
      found = node->shape;
      walk->node++;
    } else {
      walk->node = node->after;
    }
  }
  return watch_spend(w, visited * set->dimensions) ? NO_SHAPE : found;
}

LANES_INLINE void shape_walk_along(shape_walk *walk, const shape_set *set, batch from, batch to,
                                   lane_mask live) {
  *walk = (shape_walk){.live = live, .axes = set->axes};
  UNROLLED for (size_t i = 0; i < BOUNDS_AXES; i++) {
    if (i < set->axes) {
      walk->low[i] = lanes_min(lanes_row(from, i), lanes_row(to, i));
      walk->high[i] = lanes_max(lanes_row(from, i), lanes_row(to, i));
    }
  }
}

// ---- Segments -----------------------------------------------------------------------------------

// The part of a segment that is inside a shape, from 0 at its start to 1 at its end. There is none
// unless enter <= leave.
typedef struct {
  lanes enter, leave;
} stretch;

LANES_INLINE stretch clip_to_box(const shape *box, size_t dimensions, batch from, batch to,
                                 double shrink) {
  stretch inside = {lanes_of(0), lanes_of(1)};
  for (size_t axis = 0; axis < dimensions; axis++) {
    lanes start = lanes_row(from, axis) - box->center[axis];
    lanes change = lanes_row(to, axis) - lanes_row(from, axis);
    if (box->rotated) {
      start = change = lanes_of(0);
      for (size_t i = 0; i < dimensions; i++) {
        start += (lanes_row(from, i) - box->center[i]) * box->axes[axis][i];
        change += (lanes_row(to, i) - lanes_row(from, i)) * box->axes[axis][i];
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

LANES_INLINE stretch clip_to_sphere(const shape *sphere, size_t dimensions, batch from, batch to,
                                    double shrink) {
  // Find the line's closest approach to the centre.
  lanes length_squared = lanes_of(0), approach = lanes_of(0);
  for (size_t i = 0; i < dimensions; i++) {
    length_squared +=
        (lanes_row(to, i) - lanes_row(from, i)) * (lanes_row(to, i) - lanes_row(from, i));
    approach += (sphere->center[i] - lanes_row(from, i)) * (lanes_row(to, i) - lanes_row(from, i));
  }
  length_squared = lanes_max(length_squared, lanes_of(1e-200));
  lanes closest = approach / length_squared;

  // The chord lies evenly about it.
  double radius = sphere->radius - shrink;
  lanes room = lanes_of(radius < 0 ? -1 : radius * radius);
  for (size_t i = 0; i < dimensions; i++) {
    lanes offset =
        lanes_row(from, i) - sphere->center[i] + closest * (lanes_row(to, i) - lanes_row(from, i));
    room -= offset * offset;
  }
  lanes half_chord = lanes_sqrt(lanes_max(room, lanes_of(0)) / length_squared);
  return (stretch){
      .enter = lanes_max(closest - half_chord, lanes_of(0)),
      .leave = lanes_select(room >= 0, lanes_min(closest + half_chord, lanes_of(1)), lanes_of(-1)),
  };
}

// Against the shape with its surface moved inwards by `shrink`.
LANES_INLINE stretch clip_to_shape(const shape *s, size_t dimensions, batch from, batch to,
                                   double shrink) {
  return s->type == MABRRT_SHAPE_BOX ? clip_to_box(s, dimensions, from, to, shrink)
                                     : clip_to_sphere(s, dimensions, from, to, shrink);
}

// ---- Planar boxes -------------------------------------------------------------------------------

typedef struct {
  lanes x, y, cos, sin;
  double half_length, half_width;
} planar_box;

LANES_INLINE void shape_walk_around(shape_walk *walk, const planar_box *box, lane_mask live) {
  lanes c = lanes_abs(box->cos), s = lanes_abs(box->sin);
  lanes reach_x = c * box->half_length + s * box->half_width;
  lanes reach_y = s * box->half_length + c * box->half_width;
  *walk = (shape_walk){.low = {box->x - reach_x, box->y - reach_y},
                       .high = {box->x + reach_x, box->y + reach_y},
                       .live = live,
                       .axes = 2};
}

// Positive when the two are apart, and otherwise minus the depth of penetration.
LANES_INLINE lanes separation(const planar_box *box, const shape *s) {
  // How far the shape's centre is beyond the box's faces.
  lanes dx = s->center[0] - box->x, dy = s->center[1] - box->y;
  lanes ahead = lanes_abs(dx * box->cos + dy * box->sin) - box->half_length;
  lanes aside = lanes_abs(dy * box->cos - dx * box->sin) - box->half_width;

  if (s->type == MABRRT_SHAPE_SPHERE) {
    lanes x = lanes_max(ahead, lanes_of(0)), y = lanes_max(aside, lanes_of(0));
    return lanes_sqrt(x * x + y * y) + lanes_min(lanes_max(ahead, aside), lanes_of(0)) - s->radius;
  }

  // Two boxes are apart if and only if one of their four axes parts them.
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
  ahead -= along * s->half[0] + across * s->half[1];
  aside -= across * s->half[0] + along * s->half[1];
  lanes on_u = lanes_abs(dx) - s->half[0] - (along * box->half_length + across * box->half_width);
  lanes on_v = lanes_abs(dy) - s->half[1] - (across * box->half_length + along * box->half_width);
  return lanes_max(lanes_max(ahead, aside), lanes_max(on_u, on_v));
}

#endif
