// A box, a sphere, a cylinder, a convex polygon, or a patch of a mesh or a cloud (patches.h),
// checked and ready for geometry.
//
// Code that depends on a shape's type uses a `switch` with no default, so that the compiler lists
// the places that a new type needs. `shape_init` lets a cylinder exist only in 3-D, and a polygon
// only in 2-D. Patches too are only in 3-D.
#ifndef GEOMETRY_SHAPE_H
#define GEOMETRY_SHAPE_H

#include "geometry/transform.h"

// An edge of a polygon, measured from the polygon's centre.
typedef struct {
  double start[2], length;  // it runs anticlockwise, to the start of the next
  double normal[2];         // outwards
  double offset;            // of its line, along the normal
} polygon_side;

typedef struct {
  mabrrt_shape_type type;  // in a plane, a cylinder becomes a sphere
  bool rotated;
  double *center;
  double *half;       // a box's half edges; for the others but a sphere, those of the box around it
  double radius;      // for a polygon or a patch, the rounding that its surface is grown by
  double axes[3][3];  // its own, as rows, in two or three dimensions
  polygon_side *sides;
  size_t side_count;
  struct hull_tree *tree;  // of a patch
  size_t source;     // of a patch or a polygon in a set: the index of the first from its whole
  const char *noun;  // what the user called it
} shape;

// For the case of a type that exists only in worlds of `only` dimensions. Where `dimensions` is a
// constant that differs, the compiler drops the case.
#define ASSUME_DIMENSIONS(dimensions, only)                                                        \
  ((dimensions) == (only) ? (void)0 : __builtin_unreachable())

// `numbers` is where the shape keeps 2 x `dimensions` of its own. Error paths are relative to it.
// A polygon must be a piece of an outline (outline.h). Free the shape even if this fails.
bool shape_init(shape *s, const mabrrt_shape *spec, size_t dimensions, double *numbers,
                mabrrt_error *error);
void shape_free(shape *s);

// The frame of a shape in space.
static inline transform shape_frame(const shape *s) {
  transform frame = TRANSFORM_IDENTITY;
  copy_numbers(frame.origin, s->center, 3);
  for (size_t axis = 0; s->rotated && axis < 3; axis++) {
    copy_numbers(frame.axes[axis], s->axes[axis], 3);
  }
  return frame;
}

// What it holds beyond itself and its numbers.
size_t shape_bytes(const shape *s);

// How far the shape reaches from its centre along one axis of the world.
double shape_extent(const shape *s, size_t dimensions, size_t axis);

#endif
