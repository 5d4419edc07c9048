#include "geometry/orientation_region.h"

#include "maths/elementary.h"
#include "support/error.h"

static double axes_limit_of(double angle) {
  return angle < M_PI ? 8 * portable_sin(angle / 2) * portable_sin(angle / 2) : INFINITY;
}

bool orientation_region_init(orientation_region *region, mabrrt_vector orientation,
                             double tolerance, mabrrt_vector axis_tolerances, const char *field,
                             mabrrt_error *error) {
  *region =
      (orientation_region){.tolerance = tolerance, .limits_each_axis = axis_tolerances.count > 0};
  if (!require_count(orientation, 4, "/orientation", error) ||
      !orientation_axes(region->target.axes, orientation, 3, error)) {
    return false;
  }
  if (!region->limits_each_axis) {
    region->axes_limit = axes_limit_of(tolerance);
    return require_positive(tolerance, field, error);
  }
  if (tolerance != 0) {
    return error_invalid(error, field, "cannot go together with one for each axis");
  }
  if (!require_vector(axis_tolerances, 3, field, error)) {
    return false;
  }
  for (size_t i = 0; i < 3; i++) {
    const double given = axis_tolerances.values[i];
    if (!require_positive(given, "", error)) {
      return error_within(error, "%s/%zu", field, i);
    }
    region->axis_tolerances[i] = given < M_PI ? given : INFINITY;
    region->tolerance += given;
  }
  return true;
}

orientation_region orientation_region_scaled(const orientation_region *region, double share) {
  orientation_region scaled = *region;
  for (size_t i = 0; i < 3; i++) {
    scaled.axis_tolerances[i] *= isinf(region->axis_tolerances[i]) ? 1 : share;
  }
  if (!region->limits_each_axis) {
    scaled.tolerance *= share;
    scaled.axes_limit = axes_limit_of(scaled.tolerance);
  }
  return scaled;
}

static void find_euler_angles(const orientation_region *region, const transform *frame,
                              double angles[3]) {
  double turn[3][3];
  for (size_t i = 0; i < 9; i++) {
    turn[i / 3][i % 3] = dot3(region->target.axes[i / 3], frame->axes[i % 3]);
  }
  angles[0] = portable_atan2(-turn[1][2], turn[2][2]);
  angles[1] = portable_atan2(turn[0][2], sqrt(turn[0][0] * turn[0][0] + turn[0][1] * turn[0][1]));
  angles[2] = portable_atan2(-turn[0][1], turn[0][0]);
}

bool orientation_region_admits(const orientation_region *region, const transform *frame) {
  if (region->limits_each_axis) {
    const double *most = region->axis_tolerances;
    double angles[3];
    find_euler_angles(region, frame, angles);
    return fabs(angles[0]) < most[0] && fabs(angles[1]) < most[1] && fabs(angles[2]) < most[2];
  }
  double squares = 0;
  for (size_t i = 0; i < 9; i++) {
    const double gap = frame->axes[i / 3][i % 3] - region->target.axes[i / 3][i % 3];
    squares += gap * gap;
  }
  return squares < region->axes_limit;
}

static transform turn_about(size_t axis, double angle) {
  const size_t j = (axis + 1) % 3, k = (axis + 2) % 3;
  transform turn = TRANSFORM_IDENTITY;
  turn.axes[j][j] = turn.axes[k][k] = portable_cos(angle);
  turn.axes[j][k] = portable_sin(angle);
  turn.axes[k][j] = -turn.axes[j][k];
  return turn;
}

void orientation_region_turn(const orientation_region *region, const transform *frame,
                             double turn[3]) {
  // Aim at the target, turned towards the frame by at most each axis's tolerance.
  transform aim = region->target;
  if (region->limits_each_axis) {
    double angles[3];
    find_euler_angles(region, frame, angles);
    for (size_t axis = 0; axis < 3; axis++) {
      const double most = region->axis_tolerances[axis];
      aim = transform_compose(aim, turn_about(axis, clamp(angles[axis], -most, most)));
    }
  }

  // A limit on the whole angle stops the turn short of there.
  const transform whole = transform_compose(aim, transform_invert(*frame));
  const mabrrt_pose pose = transform_to_pose(&whole);
  const double *q = pose.orientation, sine = sqrt(dot3(q, q));
  const double spared = region->limits_each_axis ? 0 : region->tolerance;
  const double scale = sine > 0 ? greater(2 * portable_atan2(sine, q[3]) - spared, 0) / sine : 0;
  for (size_t i = 0; i < 3; i++) {
    turn[i] = scale * q[i];
  }
}

const double *orientation_region_free_axis(const orientation_region *region,
                                           const transform *frame) {
  return isinf(region->axis_tolerances[2])   ? frame->axes[2]
         : isinf(region->axis_tolerances[0]) ? region->target.axes[0]
                                             : NULL;
}
