// The orientations near a target. Either the angle of the turn from the target is limited, or each
// of its Euler angles: the a, b and c for which a rotation is the target's times Rx(a) Ry(b) Rz(c).
#ifndef GEOMETRY_ORIENTATION_REGION_H
#define GEOMETRY_ORIENTATION_REGION_H

#include "geometry/transform.h"

typedef struct {
  transform target;  // at the origin
  double tolerance;  // no turn that is inside has a greater angle

  // The same as a limit on the summed squares of R - R_target, which come to 8 sin^2(angle / 2). So
  // a test needs no arc cosine.
  double axes_limit;

  bool limits_each_axis;
  double axis_tolerances[3];  // in place of `axes_limit`; infinite where free
} orientation_region;

// It takes either `tolerance` or three `axis_tolerances`, whose path is `field`. That of the
// quaternion is "/orientation".
bool orientation_region_init(orientation_region *region, mabrrt_vector orientation,
                             double tolerance, mabrrt_vector axis_tolerances, const char *field,
                             mabrrt_error *error);

// With a share of each tolerance.
orientation_region orientation_region_scaled(const orientation_region *region, double share);

bool orientation_region_admits(const orientation_region *region, const transform *frame);

// The turn that takes a frame to the region, as an axis in the world times an angle.
void orientation_region_turn(const orientation_region *region, const transform *frame,
                             double turn[3]);

// An axis in the world about which the frame may turn freely, or NULL.
const double *orientation_region_free_axis(const orientation_region *region,
                                           const transform *frame);

#endif
