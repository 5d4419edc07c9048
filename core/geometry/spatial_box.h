// A box of a robot's body against shapes in space, across lanes. See separation.h.
#ifndef GEOMETRY_SPATIAL_BOX_H
#define GEOMETRY_SPATIAL_BOX_H

#include "geometry/body_part.h"
#include "geometry/signed_distance.h"

// The cross product of two directions is too much rounding to use if its square is below this.
#define NEARLY_PARALLEL 1e-14

// A direction shorter than this is taken as none, well before its square underflows.
#define MIN_DIRECTION 1e-100
#define MIN_DIRECTION_SQUARED 1e-200

// The box, in the shape's frame.
typedef struct {
  lanes center[3];
  lanes axes[3][3];  // as rows
  const double *half;
} spatial_box;

LANES_INLINE lanes dot_product(const lanes *a, const lanes *b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

LANES_INLINE void spatial_box_init(spatial_box *box, const double *half, const lanes *pose,
                                   const shape *s) {
  box->half = half;
  for (size_t i = 0; i < 3; i++) {
    box->center[i] = shape_coordinate(s, 3, pose + SPACE_POSE_CENTER, i);
    const double *onto = s->axes[i];
    for (size_t axis = 0; axis < 3; axis++) {
      const lanes *own = pose + SPACE_POSE_AXES + 3 * axis;
      box->axes[axis][i] =
          s->rotated ? own[0] * onto[0] + own[1] * onto[1] + own[2] * onto[2] : own[i];
    }
  }
}

LANES_INLINE lanes spatial_box_from_sphere(const spatial_box *box, const shape *sphere) {
  lanes beyond[3];
  for (size_t axis = 0; axis < 3; axis++) {
    beyond[axis] = lanes_abs(dot_product(box->center, box->axes[axis])) - box->half[axis];
  }
  return distance_beyond(beyond, 3) - sphere->radius;
}

// Two boxes need 15 axes: the three face normals of each, and the nine cross products of an edge of
// one with an edge of the other.
static inline lanes spatial_box_from_box(const spatial_box *box, const shape *other) {
  const double *half = box->half;
  lanes widest = lanes_of(-INFINITY);
  UNROLLED for (size_t a = 0; a < 3; a++) {
    const size_t b = (a + 1) % 3, c = (a + 2) % 3;
    const lanes *edge = box->axes[a];
    lanes own_face = lanes_abs(dot_product(box->center, edge)) - half[a];
    lanes other_face = lanes_abs(box->center[a]) - other->half[a];
    UNROLLED for (size_t i = 0; i < 3; i++) {
      const size_t j = (i + 1) % 3, k = (i + 2) % 3;
      own_face -= lanes_abs(edge[i]) * other->half[i];
      other_face -= lanes_abs(box->axes[i][a]) * half[i];

      // Edge a of the box, crossed with the other's axis i.
      lanes squared = edge[j] * edge[j] + edge[k] * edge[k];
      lanes gap = lanes_abs(box->center[k] * edge[j] - box->center[j] * edge[k]) -
                  lanes_abs(edge[k]) * other->half[j] - lanes_abs(edge[j]) * other->half[k] -
                  lanes_abs(box->axes[b][k] * edge[j] - box->axes[b][j] * edge[k]) * half[b] -
                  lanes_abs(box->axes[c][k] * edge[j] - box->axes[c][j] * edge[k]) * half[c];
      widest = lanes_select(squared > NEARLY_PARALLEL, lanes_max(gap / lanes_sqrt(squared), widest),
                            widest);
    }
    widest = lanes_max(widest, lanes_max(own_face, other_face));
  }
  return widest;
}

// The gap to a cylinder along a direction of any length, or `widest` if that is more.
static inline lanes widen_from_cylinder(lanes widest, const spatial_box *box, const shape *cylinder,
                                        lanes x, lanes y, lanes z) {
  const lanes direction[3] = {x, y, z};
  lanes radial = x * x + y * y, squared = radial + z * z;
  lanes gap = lanes_abs(dot_product(box->center, direction)) -
              lanes_sqrt(radial) * cylinder->radius - lanes_abs(z) * cylinder->half[2];
  for (size_t axis = 0; axis < 3; axis++) {
    gap -= lanes_abs(dot_product(box->axes[axis], direction)) * box->half[axis];
  }
  return lanes_select(squared > MIN_DIRECTION_SQUARED, lanes_max(gap / lanes_sqrt(squared), widest),
                      widest);
}

// An edge that passes a rim is parted from it by the plane that holds the edge and runs along the
// rim, at the bearing where the edge's line crosses the rim's own plane.
static inline lanes widen_from_rims(lanes widest, const spatial_box *box, const shape *cylinder,
                                    const lanes *corner, const lanes *edge) {
  for (int end = -1; end <= 1; end += 2) {
    lanes rise = (double)end * cylinder->half[2] - corner[2];
    lanes x = corner[0] * edge[2] + rise * edge[0], y = corner[1] * edge[2] + rise * edge[1];
    widest = widen_from_cylinder(widest, box, cylinder, x * edge[2], y * edge[2],
                                 -(x * edge[0] + y * edge[1]));
  }
  return widest;
}

// If the cylinder were widened until it touched the box, the normal of that contact would be one of
// the axes tried here. So the sign is exact, though a deep contact may have a shorter way out.
static inline lanes spatial_box_from_cylinder(const spatial_box *box, const shape *cylinder) {
  const lanes zero = lanes_of(0);
  lanes widest = widen_from_cylinder(lanes_of(-INFINITY), box, cylinder, zero, zero, lanes_of(1));

  // The box's faces, and its edges against the cylinder's side.
  for (size_t axis = 0; axis < 3; axis++) {
    const lanes *edge = box->axes[axis];
    widest = widen_from_cylinder(widest, box, cylinder, edge[0], edge[1], edge[2]);
    widest = widen_from_cylinder(widest, box, cylinder, -edge[1], edge[0], zero);
  }

  // Its corners against the side, and the edges that start at them against the rims.
  for (size_t signs = 0; signs < 8; signs++) {
    lanes corner[3] = {box->center[0], box->center[1], box->center[2]};
    for (size_t axis = 0; axis < 3; axis++) {
      for (size_t i = 0; i < 3; i++) {
        corner[i] += box->axes[axis][i] * (signs >> axis & 1 ? box->half[axis] : -box->half[axis]);
      }
    }
    widest = widen_from_cylinder(widest, box, cylinder, corner[0], corner[1], zero);
    for (size_t axis = 0; axis < 3; axis++) {
      if (signs >> axis & 1) {
        widest = widen_from_rims(widest, box, cylinder, corner, box->axes[axis]);
      }
    }
  }
  return widest;
}

static inline lanes spatial_box_separation(const double *half, const lanes *pose, const shape *s) {
  spatial_box box;
  spatial_box_init(&box, half, pose, s);
  switch (s->type) {
  case MABRRT_SHAPE_BOX:
    return spatial_box_from_box(&box, s);
  case MABRRT_SHAPE_SPHERE:
    return spatial_box_from_sphere(&box, s);
  case MABRRT_SHAPE_CYLINDER:
    return spatial_box_from_cylinder(&box, s);
  case MABRRT_SHAPE_POLYGON:  // only in a plane
  case MABRRT_SHAPE_MESH:     // see part_and_mesh.h
    break;
  }
  __builtin_unreachable();
}

// ---- Distances ----------------------------------------------------------------------------------

// Rounds of alternating projections. Any number gives a lower bound on the distance. Fewer give a
// looser one, most of all between nearly parallel faces, and so cost bisections.
#define PROJECTIONS 16

LANES_INLINE lanes clamp_to(lanes value, double half) {
  return lanes_max(lanes_of(-half), lanes_min(lanes_of(half), value));
}

// Every solid is a ball in this many of its own first axes, and a box in the others.
LANES_INLINE size_t count_round_axes(const shape *s) {
  switch (s->type) {
  case MABRRT_SHAPE_BOX:
    return 0;
  case MABRRT_SHAPE_SPHERE:
    return 3;
  case MABRRT_SHAPE_CYLINDER:
    return 2;
  case MABRRT_SHAPE_POLYGON:  // only in a plane
  case MABRRT_SHAPE_MESH:     // see part_and_mesh.h
    break;
  }
  __builtin_unreachable();
}

// The nearest point of a shape, in its own frame.
static inline void project_on_shape(const shape *s, const lanes *point, lanes *nearest) {
  const size_t round_axes = count_round_axes(s);
  lanes squared = lanes_of(0);
  for (size_t i = 0; i < round_axes; i++) {
    squared += point[i] * point[i];
  }
  const lanes scale =
      round_axes > 0 ? lanes_min(s->radius / lanes_sqrt(squared), lanes_of(1)) : squared;
  for (size_t i = 0; i < 3; i++) {
    nearest[i] = i < round_axes ? scale * point[i] : clamp_to(point[i], s->half[i]);
  }
}

static inline void project_on_box(const spatial_box *box, const lanes *point, lanes *nearest) {
  lanes offset[3];
  for (size_t i = 0; i < 3; i++) {
    offset[i] = point[i] - box->center[i];
    nearest[i] = box->center[i];
  }
  for (size_t axis = 0; axis < 3; axis++) {
    const lanes along = clamp_to(dot_product(offset, box->axes[axis]), box->half[axis]);
    for (size_t i = 0; i < 3; i++) {
      nearest[i] += along * box->axes[axis][i];
    }
  }
}

// The gap along the direction from a point of the shape to one of the box, less the box's shift.
static inline lanes gap_along(const spatial_box *box, const shape *s, const lanes *shift,
                              const lanes *on_shape, const lanes *on_box) {
  const lanes n[3] = {on_box[0] - on_shape[0], on_box[1] - on_shape[1], on_box[2] - on_shape[2]};
  const lanes length = lanes_sqrt(dot_product(n, n));
  const size_t round_axes = count_round_axes(s);
  lanes gap = dot_product(box->center, n) - lanes_abs(dot_product(shift, n));
  for (size_t i = 0; i < 3; i++) {
    gap -= lanes_abs(dot_product(box->axes[i], n)) * box->half[i];
    gap -= lanes_abs(n[i]) * (i < round_axes ? 0 : s->half[i]);
  }
  if (round_axes > 0) {
    gap -= s->radius * (round_axes == 3 ? length : lanes_sqrt(n[0] * n[0] + n[1] * n[1]));
  }
  return lanes_select(length > MIN_DIRECTION, gap / length, lanes_of(-INFINITY));
}

// A lower bound on the distance from a shape to a box that moves by `shift` to either side of its
// pose.
//
// The alternating projections  p = nearest point of the shape to q,  q = nearest point of the box
// to p  converge to a nearest pair (Cheney and Goldstein, "Proximity maps for convex sets", 1959).
// But |q - p| is an upper bound, which proves nothing. So only its direction n is used, as a
// separating axis: gap(n) - |shift . n| is a lower bound however far they have converged.
static inline lanes spatial_box_swept_gap(const double *half, const lanes *pose, const lanes *shift,
                                          const shape *s) {
  spatial_box box;
  spatial_box_init(&box, half, pose, s);
  lanes own_shift[3], on_shape[3], on_box[3];
  for (size_t i = 0; i < 3; i++) {
    const double *onto = s->axes[i];
    own_shift[i] = shift[0] * onto[0] + shift[1] * onto[1] + shift[2] * onto[2];
    on_box[i] = box.center[i];
  }
  for (int i = 0; i < PROJECTIONS; i++) {
    project_on_shape(s, on_box, on_shape);
    project_on_box(&box, on_shape, on_box);
  }
  const lanes by_box = gap_along(&box, s, own_shift, on_shape, on_box);
  project_on_shape(s, on_box, on_shape);
  return lanes_max(gap_along(&box, s, own_shift, on_shape, on_box), by_box);
}

#endif
