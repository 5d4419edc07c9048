// A box or a sphere, checked and ready for geometry.
#ifndef MODEL_SHAPE_H
#define MODEL_SHAPE_H

#include "mabrrt.h"

typedef struct {
  mabrrt_shape_type type;
  bool rotated;
  double *center, *half;  // a number for each dimension; `half` is a box's
  double radius;
  double axes[3][3];  // a box's own axes, as rows, in two or three dimensions
} shape;

// `numbers` is where the shape keeps 2 x `dimensions` of its own. Error paths are relative to it.
bool shape_init(shape *s, const mabrrt_shape *spec, size_t dimensions, double *numbers,
                mabrrt_error *error);

// The axes, as rows, of something with this orientation, which may be empty.
bool orientation_axes(double axes[3][3], mabrrt_vector orientation, size_t dimensions,
                      mabrrt_error *error);

// How far the shape reaches from its centre along one axis of the world.
double shape_extent(const shape *s, size_t dimensions, size_t axis);

#endif
