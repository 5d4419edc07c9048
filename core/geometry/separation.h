// A part of a robot's body against a shape, across lanes, by separating axes.
//
// Two convex sets are apart if and only if their projections on some axis are. For sets with
// centres of symmetry a and b, the gap along a unit vector n is
//
//   gap(n) = |(a - b) . n| - h_A(n) - h_B(n),
//
// where the support function h(n) is how far a set reaches from its centre along n. For a box with
// axes u[i] it is the sum of half[i] |u[i] . n|. Each pair of shapes needs only a few axes (for two
// boxes, see Gottschalk, Lin and Manocha, "OBBTree: A Hierarchical Structure for Rapid Interference
// Detection", 1996).
//
// The *separation* is the widest gap along those axes. It is positive when the two are apart, and
// then at most their distance. Otherwise it is minus the depth of penetration: the shortest move
// that would part them. Only for a box in a cylinder may the depth be overstated.
#ifndef GEOMETRY_SEPARATION_H
#define GEOMETRY_SEPARATION_H

#include "geometry/planar_polygon.h"
#include "geometry/spatial_box.h"

// The most that the part reaches from its centre along each of the world's axes.
LANES_INLINE void part_reach(const body_part *part, const lanes *pose, size_t dimensions,
                             lanes reach[3]) {
  const double *half = part->half;
  if (part->type == MABRRT_SHAPE_SPHERE) {
    reach[0] = reach[1] = reach[2] = lanes_of(part->radius);
  } else if (dimensions == 2) {
    lanes cosine = lanes_abs(pose[POSE_COS]), sine = lanes_abs(pose[POSE_SIN]);
    reach[0] = cosine * half[0] + sine * half[1];
    reach[1] = sine * half[0] + cosine * half[1];
  } else {
    const lanes *axes = pose + SPACE_POSE_AXES;
    for (size_t i = 0; i < 3; i++) {
      reach[i] = lanes_abs(axes[i]) * half[0] + lanes_abs(axes[3 + i]) * half[1] +
                 lanes_abs(axes[6 + i]) * half[2];
    }
  }
}

LANES_INLINE lanes part_separation(const body_part *part, const lanes *pose, size_t dimensions,
                                   const shape *s) {
  if (part->type == MABRRT_SHAPE_SPHERE) {
    return distance_to_shape(s, dimensions, pose) - part->radius;
  }
  if (dimensions == 3) {
    return s->tree ? part_gap_to_mesh(part, pose, s, lanes_of(INFINITY))
                   : spatial_box_separation(part->half, pose, s);
  }
  if (part->polygon) {
    const planar_polygon polygon = planar_polygon_at(part, pose);
    return planar_polygon_separation(&polygon, s);
  }
  planar_box box = planar_box_at(part, pose);
  return planar_box_separation(&box, s);
}

// Their distance where they are apart. It is exact, except that for a box in space it may be a
// little less.
LANES_INLINE lanes part_distance(const body_part *part, const lanes *pose, size_t dimensions,
                                 const shape *s) {
  if (part->type == MABRRT_SHAPE_BOX && dimensions == 2) {
    const planar_box box = planar_box_at(part, pose);
    return planar_box_distance(&box, s);
  }
  const lanes separation = part_separation(part, pose, dimensions, s), still[3] = {0};
  if (dimensions == 2 && part->polygon) {
    const planar_polygon polygon = planar_polygon_at(part, pose);
    return planar_polygon_distance(&polygon, s, separation);
  }
  if (part->type == MABRRT_SHAPE_SPHERE || s->tree || !lanes_any(separation > 0)) {
    return separation;
  }
  const lanes gap = spatial_box_swept_gap(part->half, pose, still, s);
  return lanes_select(separation > 0, lanes_max(gap, separation), separation);
}

#endif
