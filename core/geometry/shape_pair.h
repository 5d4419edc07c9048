// The exact gap between any two shapes in space: boxes, spheres, cylinders, meshes and clouds.
//
// Both shapes' hierarchies (hull_tree.h) are descended together, and GJK (gjk.h) tests each pair of
// convex pieces. A mesh is a surface: what lies wholly inside it does not touch it.
#ifndef GEOMETRY_SHAPE_PAIR_H
#define GEOMETRY_SHAPE_PAIR_H

#include "geometry/shape.h"
#include "geometry/transform.h"
#include "simd/instruction_set.h"
#include "support/work_meter.h"

typedef struct {
  const shape *moving, *fixed;
  transform frame;  // in which `moving` is given, as seen from that of `fixed`

  // Optional: each point p of `moving` sweeps from p - s to p + s, where s = shift + turn x p.
  // These are in the frame in which `fixed` is given.
  double shift[3], turn[3];

  // A depth is measured by shrinking the shapes, and a mesh or a thin box may not allow that. Any
  // contact then counts as deep enough, unless the depth `must_be_proven`.
  bool must_be_proven;
} shape_pair;

// Whether they may come within `reach`. A negative reach is a depth of penetration. It spends the
// same work on every instruction set.
typedef bool shapes_within_kernel(const shape_pair *pair, double reach, work_meter *w);
SIMD_KERNEL(shapes_within);

// Their distance, or `limit` if that is less. Where they overlap it is negative: the depth as far
// as it can be proven, and otherwise all but 0. For a mesh it may be too large by 1e-5 of its size.
typedef double shapes_gap_kernel(const shape_pair *pair, double limit, work_meter *w);
SIMD_KERNEL(shapes_gap);

// A quicker estimate, for a gap that matters only between `contact` and `limit`. It is `contact` if
// the gap is no more, and otherwise has about half of the gap's excess or more. A mesh is
// taken for its hull if its dents are within `tolerance`.
typedef double shapes_rough_gap_kernel(const shape_pair *pair, double contact, double limit,
                                       double tolerance, work_meter *w);
SIMD_KERNEL(shapes_rough_gap);

// A shape's numbers, for one that is made on the spot.
typedef struct {
  double center[3], half[3];
} shape_numbers;

// These two use `numbers` for as long as they last. The box lies along the axes.
static inline shape shape_of_ball(shape_numbers *numbers, const double *center, double radius) {
  *numbers = (shape_numbers){.center = {center[0], center[1], center[2]}};
  return (shape){MABRRT_SHAPE_SPHERE, .center = numbers->center, numbers->half, .radius = radius};
}

static inline shape shape_of_box(shape_numbers *numbers, const double *half) {
  *numbers = (shape_numbers){.half = {half[0], half[1], half[2]}};
  return (shape){MABRRT_SHAPE_BOX, .center = numbers->center, .half = numbers->half};
}

#endif
