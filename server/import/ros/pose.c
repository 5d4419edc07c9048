#include "import/ros/pose.h"

#include <math.h>
#include <string.h>

// Poses go into problems, so nothing here may round differently from one machine to the next, as
// the C library's `hypot` does. Dividing by the largest component keeps the squares in range.
static void normalize(const double *quaternion, double *unit) {
  double largest = 0, squares = 0;
  for (size_t i = 0; i < 4; i++) {
    largest = fabs(quaternion[i]) > largest ? fabs(quaternion[i]) : largest;
  }
  for (size_t i = 0; i < 4; i++) {
    unit[i] = quaternion[i] / largest;
    squares += unit[i] * unit[i];
  }
  for (size_t i = 0; i < 4; i++) {
    unit[i] /= sqrt(squares);
  }
}

void pose_rotation(const double quaternion[4], double rotation[3][3]) {
  double unit[4];
  normalize(quaternion, unit);
  double x = unit[0], y = unit[1], z = unit[2], w = unit[3];
  const double rows[3][3] = {
      {1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)},
      {2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)},
      {2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)},
  };
  memcpy(rotation, rows, sizeof rows);
}

mabrrt_pose pose_compose(mabrrt_pose outer, mabrrt_pose inner) {
  double a[4], b[4], rotation[3][3];
  normalize(outer.orientation, a);
  normalize(inner.orientation, b);
  pose_rotation(a, rotation);

  mabrrt_pose pose = {.orientation[3] = a[3] * b[3]};
  for (size_t i = 0; i < 3; i++) {
    size_t j = (i + 1) % 3, k = (i + 2) % 3;
    pose.position[i] = outer.position[i] + rotation[i][0] * inner.position[0] +
                       rotation[i][1] * inner.position[1] + rotation[i][2] * inner.position[2];
    pose.orientation[i] = a[3] * b[i] + a[i] * b[3] + a[j] * b[k] - a[k] * b[j];
    pose.orientation[3] -= a[i] * b[i];
  }
  return pose;
}

mabrrt_pose pose_invert(mabrrt_pose pose) {
  const double *q = pose.orientation, origin[3] = {0};
  mabrrt_pose inverse = {.orientation = {-q[0], -q[1], -q[2], q[3]}};
  pose_to_local(pose, origin, inverse.position);
  return inverse;
}

mabrrt_pose pose_relative(mabrrt_pose frame, mabrrt_pose pose) {
  return pose_compose(pose_invert(frame), pose);
}

bool pose_is_near(mabrrt_pose a, mabrrt_pose b) {
  const mabrrt_pose between = pose_relative(a, b);
  double sum = 0;
  for (size_t i = 0; i < 3; i++) {
    sum += fabs(between.position[i]) + fabs(between.orientation[i]);
  }
  return sum < 1e-9;
}

mabrrt_pose pose_of_joint(const mabrrt_joint *joint, double position) {
  double axis[4];
  normalize((const double[]){joint->axis[0], joint->axis[1], joint->axis[2], 0}, axis);
  const bool slides = joint->type == MABRRT_JOINT_PRISMATIC;
  mabrrt_pose pose = {.orientation[3] = slides ? 1 : mabrrt_cos(position / 2)};
  for (size_t i = 0; i < 3; i++) {
    pose.position[i] = slides ? position * axis[i] : 0;
    pose.orientation[i] = slides ? 0 : mabrrt_sin(position / 2) * axis[i];
  }
  return pose;
}

mabrrt_pose pose_from_angles(const double position[3], const double roll_pitch_yaw[3]) {
  mabrrt_pose pose = POSE_IDENTITY;
  const bool is_turned = roll_pitch_yaw[0] != 0 || roll_pitch_yaw[1] != 0 || roll_pitch_yaw[2] != 0;
  for (size_t axis = 0; is_turned && axis < 3; axis++) {
    mabrrt_pose turn = {.orientation[3] = mabrrt_cos(roll_pitch_yaw[axis] / 2)};
    turn.orientation[axis] = mabrrt_sin(roll_pitch_yaw[axis] / 2);
    pose = pose_compose(turn, pose);
  }
  memcpy(pose.position, position, sizeof pose.position);
  return pose;
}

void pose_to_local(mabrrt_pose frame, const double point[3], double local[3]) {
  double rotation[3][3];
  pose_rotation(frame.orientation, rotation);
  for (size_t axis = 0; axis < 3; axis++) {
    local[axis] = 0;
    for (size_t i = 0; i < 3; i++) {
      local[axis] += rotation[i][axis] * (point[i] - frame.position[i]);
    }
  }
}

// Row i of `products` is the quaternion times four times its component i. The row with the largest
// diagonal entry loses the least to rounding.
mabrrt_pose pose_from_rotation(const double position[3], double rotation[3][3]) {
  const double *x = rotation[0], *y = rotation[1], *z = rotation[2];
  const double products[4][4] = {
      {1 + x[0] - y[1] - z[2], x[1] + y[0], x[2] + z[0], z[1] - y[2]},
      {x[1] + y[0], 1 - x[0] + y[1] - z[2], y[2] + z[1], x[2] - z[0]},
      {x[2] + z[0], y[2] + z[1], 1 - x[0] - y[1] + z[2], y[0] - x[1]},
      {z[1] - y[2], x[2] - z[0], y[0] - x[1], 1 + x[0] + y[1] + z[2]},
  };
  size_t best = 0;
  for (size_t i = 1; i < 4; i++) {
    best = products[i][i] > products[best][best] ? i : best;
  }
  mabrrt_pose pose = {.position = {position[0], position[1], position[2]}};
  for (size_t i = 0; i < 4; i++) {
    pose.orientation[i] = products[best][i] / (2 * sqrt(products[best][best]));
  }
  return pose;
}
