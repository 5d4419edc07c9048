#include "goals/tip_goal.h"

#include "maths/elementary.h"
#include "robots/manipulator/kinematics.h"
#include "robots/manipulator/manipulator.h"
#include "support/error.h"

// Inverse kinematics aims within this share of each axis's tolerance, since it would come to the
// very edge only in the limit.
static const double AIMED_SHARE = 0.5;

// ---- Reading ------------------------------------------------------------------------------------

// Error paths are relative to the goal's box.
static bool read_box(tip_goal *g, const mabrrt_goal_spec *spec, mabrrt_error *error) {
  g->has_box = spec->box_size.count > 0 || spec->box_orientation.count > 0;
  if (!g->has_box) {
    return true;
  }
  if (!require_vector(spec->box_size, 3, "/size", error)) {
    return false;
  }
  for (size_t i = 0; i < 3; i++) {
    if (!require_range(spec->box_size.values[i], 0, LARGEST_NUMBER, "", error)) {
      return error_within(error, "/size/%zu", i);
    }
    g->box_half[i] = spec->box_size.values[i] / 2;
  }
  return orientation_axes(g->box_axes, spec->box_orientation, 3, error);
}

static bool read_turn_limit(tip_goal *g, const mabrrt_goal_spec *spec, mabrrt_error *error) {
  const char *field = "/orientation_tolerance";
  const double angle = g->orientation_tolerance = spec->orientation_tolerance;
  g->limits_each_axis = spec->axis_tolerances.count > 0;
  if (!g->is_pose) {
    return (angle == 0 && !g->limits_each_axis) ||
           error_invalid(error, field, "needs an orientation");
  }
  if (!g->limits_each_axis) {
    g->axes_limit = angle < M_PI ? 8 * portable_sin(angle / 2) * portable_sin(angle / 2) : INFINITY;
    return require_positive(angle, field, error);
  }
  if (angle != 0) {
    return error_invalid(error, field, "cannot go together with one for each axis");
  }
  if (!require_vector(spec->axis_tolerances, 3, field, error)) {
    return false;
  }
  for (size_t i = 0; i < 3; i++) {
    const double given = spec->axis_tolerances.values[i];
    if (!require_positive(given, "", error)) {
      return error_within(error, "%s/%zu", field, i);
    }
    g->axis_tolerances[i] = given < M_PI ? given : INFINITY;
    g->orientation_tolerance += given;
  }
  return true;
}

bool tip_goal_init(tip_goal *g, const mabrrt_goal_spec *spec, const robot *r, mabrrt_error *error) {
  if (!r->manipulator) {
    return error_invalid(error, "/position", "is for an arm's tip, and the system is no arm");
  }
  g->is_pose = spec->orientation.count > 0;
  if (!chain_require_tip(&r->manipulator->chain, "/position", error) ||
      !require_vector(spec->position, 3, "/position", error) ||
      !require_positive(spec->tolerance, "/tolerance", error)) {
    return false;
  }
  if (!orientation_axes(g->target.axes, spec->orientation, 3, error)) {
    return false;
  }
  copy_numbers(g->target.origin, spec->position.values, 3);
  g->tolerance = spec->tolerance;
  return (read_box(g, spec, error) || error_within(error, "/box")) &&
         read_turn_limit(g, spec, error);
}

double tip_goal_radius(const tip_goal *g) {
  return g->tolerance + sqrt(dot3(g->box_half, g->box_half));
}

// ---- The nearest part of the goal ---------------------------------------------------------------

static void find_nearest_position(const tip_goal *g, const transform *tip, double nearest[3]) {
  copy_numbers(nearest, g->target.origin, 3);
  for (size_t axis = 0; g->has_box && axis < 3; axis++) {
    const double *direction = g->box_axes[axis];
    const double along = dot3(direction, tip->origin) - dot3(direction, g->target.origin);
    for (size_t i = 0; i < 3; i++) {
      nearest[i] += clamp(along, -g->box_half[axis], g->box_half[axis]) * direction[i];
    }
  }
}

// The a, b and c for which the tip's rotation is the target's times Rx(a) Ry(b) Rz(c).
static void find_euler_angles(const tip_goal *g, const transform *tip, double angles[3]) {
  double turn[3][3];
  for (size_t i = 0; i < 9; i++) {
    turn[i / 3][i % 3] = dot3(g->target.axes[i / 3], tip->axes[i % 3]);
  }
  angles[0] = portable_atan2(-turn[1][2], turn[2][2]);
  angles[1] = portable_atan2(turn[0][2], sqrt(turn[0][0] * turn[0][0] + turn[0][1] * turn[0][1]));
  angles[2] = portable_atan2(-turn[0][1], turn[0][0]);
}

static transform turn_about(size_t axis, double angle) {
  const size_t j = (axis + 1) % 3, k = (axis + 2) % 3;
  transform turn = TRANSFORM_IDENTITY;
  turn.axes[j][j] = turn.axes[k][k] = portable_cos(angle);
  turn.axes[j][k] = portable_sin(angle);
  turn.axes[k][j] = -turn.axes[j][k];
  return turn;
}

// The target, turned towards the tip by at most a share of each axis's tolerance.
static transform nearest_orientation(const tip_goal *g, const transform *tip, double share) {
  transform nearest = g->target;
  if (g->limits_each_axis) {
    double angles[3];
    find_euler_angles(g, tip, angles);
    for (size_t axis = 0; axis < 3; axis++) {
      const double most = share * g->axis_tolerances[axis];
      nearest = transform_compose(nearest, turn_about(axis, clamp(angles[axis], -most, most)));
    }
  }
  return nearest;
}

static void find_offset(const tip_goal *g, const transform *tip, double share, double offset[6]) {
  find_nearest_position(g, tip, offset);
  for (size_t i = 0; i < 3; i++) {
    offset[i] -= tip->origin[i];
    offset[3 + i] = 0;
  }
  if (g->is_pose) {
    const transform turn =
        transform_compose(nearest_orientation(g, tip, share), transform_invert(*tip));
    const mabrrt_pose pose = transform_to_pose(&turn);
    const double *q = pose.orientation, sine = sqrt(dot3(q, q));
    const double scale = sine > 0 ? 2 * portable_atan2(sine, q[3]) / sine : 0;
    for (size_t i = 0; i < 3; i++) {
      offset[3 + i] = scale * q[i];
    }
  }
}

void tip_goal_offset(const tip_goal *g, const transform *tip, double offset[6]) {
  find_offset(g, tip, AIMED_SHARE, offset);
}

// ---- Testing ------------------------------------------------------------------------------------

static bool admits_turn(const tip_goal *g, const transform *tip) {
  if (g->limits_each_axis) {
    double angles[3];
    find_euler_angles(g, tip, angles);
    return fabs(angles[0]) < g->axis_tolerances[0] && fabs(angles[1]) < g->axis_tolerances[1] &&
           fabs(angles[2]) < g->axis_tolerances[2];
  }
  double squares = 0;
  for (size_t i = 0; i < 9; i++) {
    const double gap = tip->axes[i / 3][i % 3] - g->target.axes[i / 3][i % 3];
    squares += gap * gap;
  }
  return squares < g->axes_limit;
}

bool tip_goal_admits(const tip_goal *g, const transform *tip) {
  double nearest[3];
  find_nearest_position(g, tip, nearest);
  return distance3(tip->origin, nearest) < g->tolerance && (!g->is_pose || admits_turn(g, tip));
}

double tip_goal_distance(const tip_goal *g, const transform *tip) {
  double offset[6];
  find_offset(g, tip, 1, offset);
  const double far = greater(0, sqrt(dot3(offset, offset)) - g->tolerance);
  const double angle = sqrt(dot3(offset + 3, offset + 3));
  const double turned = !g->limits_each_axis  ? greater(0, angle - g->orientation_tolerance)
                        : admits_turn(g, tip) ? 0
                                              : angle;
  return sqrt(far * far + turned * turned);
}

size_t tip_goal_first_inside(const tip_goal *g, const robot *r, instruction_set isa, batch states,
                             size_t count) {
  double numbers[TRANSFORM_SIZE * MAX_LANES];
  const batch tips = {numbers, MAX_LANES};
  for (size_t first = 0; first < count; first += MAX_LANES) {
    const size_t some = min_size(count - first, MAX_LANES);
    KERNEL(manipulator_tips, isa, &r->manipulator->chain, batch_from(states, first), some, tips,
           (batch){0});
    for (size_t i = 0; i < some; i++) {
      transform tip;
      batch_get(tips, i, (double *)&tip, TRANSFORM_SIZE);
      if (tip_goal_admits(g, &tip)) {
        return first + i;
      }
    }
  }
  return count;
}
