// Rigid motions in space.
#ifndef GEOMETRY_TRANSFORM_H
#define GEOMETRY_TRANSFORM_H

#include "mabrrt.h"
#include "support/numbers.h"

// One frame, as seen from another. The kernels write frames as rows in this same order.
typedef struct {
  double origin[3];
  double axes[3][3];  // its x, y and z
} transform;

#define TRANSFORM_SIZE (sizeof(transform) / sizeof(double))
#define TRANSFORM_IDENTITY ((transform){.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}})

static inline double dot3(const double *a, const double *b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline void subtract3(const double *a, const double *b, double *out) {
  for (size_t axis = 0; axis < 3; axis++) {
    out[axis] = a[axis] - b[axis];
  }
}

// `out` may not be an operand.
static inline void cross3(const double *a, const double *b, double *out) {
  out[0] = a[1] * b[2] - a[2] * b[1];
  out[1] = a[2] * b[0] - a[0] * b[2];
  out[2] = a[0] * b[1] - a[1] * b[0];
}

static inline double distance3(const double *a, const double *b) {
  const double apart[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
  return sqrt(dot3(apart, apart));
}

// From the frame's coordinates to the outer ones. `out` may be the input.
void transform_direction(const transform *t, const double *direction, double *out);
void transform_point(const transform *t, const double *point, double *out);

// From the outer coordinates to the frame's.
static inline void transform_point_back(const transform *t, const double *point, double *out) {
  double offset[3];
  subtract3(point, t->origin, offset);
  for (size_t axis = 0; axis < 3; axis++) {
    out[axis] = dot3(t->axes[axis], offset);
  }
}

transform transform_compose(transform outer, transform inner);
transform transform_invert(transform t);

// Of two frames in the same coordinates, the second in those of the first.
static inline transform transform_seen_from(transform viewer, transform t) {
  return transform_compose(transform_invert(viewer), t);
}

// A frame at the origin whose z axis is this direction, which is not zero.
transform transform_facing(const double *direction);

// A turn about the z axis, or a slide along it.
transform transform_of_joint(bool is_prismatic, double position);

// The axes, as rows, of something with this orientation: an angle in 2-D, a quaternion [x, y, z, w]
// in 3-D, or empty for none.
bool orientation_axes(double axes[3][3], mabrrt_vector orientation, size_t dimensions,
                      mabrrt_error *error);

// Error paths are relative to the pose.
bool transform_read(transform *t, const mabrrt_pose *pose, mabrrt_error *error);

// The quaternion has w >= 0.
mabrrt_pose transform_to_pose(const transform *t);

#endif
