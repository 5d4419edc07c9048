#include "plot/placement.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "import/ros/pose.h"
#include "syntax/json_syntax.h"

#define MAX_POSES 32000  // in one reply

static bool is_manipulator(const mabrrt_problem *model) {
  return mabrrt_problem_get_arm_info(model).link_count > 0;
}

size_t placement_poses(const mabrrt_problem *model, const double *state,
                       mabrrt_pose poses[MABRRT_MAX_LINKS]) {
  if (is_manipulator(model)) {
    mabrrt_problem_place_links(model, state, poses);
    return mabrrt_problem_get_arm_info(model).link_count;
  }
  mabrrt_body_part parts[MABRRT_MAX_BODY_PARTS];
  size_t count = mabrrt_problem_place_body(model, state, parts);
  for (size_t i = 0; i < count; i++) {
    poses[i] = pose_from_rotation(parts[i].center, parts[i].rotation);
  }
  return count;
}

size_t placement_max_count(const mabrrt_problem *model) {
  size_t links = mabrrt_problem_get_arm_info(model).link_count;
  return links * PLACEMENT_MAX_COUNT > MAX_POSES ? MAX_POSES / links : PLACEMENT_MAX_COUNT;
}

// ---- The reference point ------------------------------------------------------------------------

struct reference_point placement_reference_point(const mabrrt_problem *model) {
  mabrrt_problem_info info = mabrrt_problem_get_info(model);
  if (info.position_size == 0 && info.world_size > 0) {
    return (struct reference_point){.kind = REFERENCE_TIP, .dimensions = info.world_size};
  }
  if (info.position_size == 0) {
    return (struct reference_point){REFERENCE_STATE, info.state_size > 1 ? 2 : 1, {0, 1}};
  }
  struct reference_point reference = {.kind = REFERENCE_POSITION};
  for (; reference.dimensions < info.position_size && reference.dimensions < 3;
       reference.dimensions++) {
    reference.components[reference.dimensions] = info.position[reference.dimensions];
  }
  return reference;
}

size_t placement_tip_count(const mabrrt_problem *model) {
  const mabrrt_arm_info arm = mabrrt_problem_get_arm_info(model);
  return is_manipulator(model) ? (arm.tip != arm.root) + arm.other_tip_count : 1;
}

void placement_nth_tip(const mabrrt_problem *model, const double *state, size_t n,
                       double point[3]) {
  const mabrrt_arm_info arm = mabrrt_problem_get_arm_info(model);
  const size_t named = arm.tip != arm.root;
  if (n < named) {
    const mabrrt_pose tip = mabrrt_problem_tip(model, state, NULL);
    memcpy(point, tip.position, sizeof tip.position);
  } else {
    mabrrt_pose poses[MABRRT_MAX_LINKS];
    mabrrt_problem_place_links(model, state, poses);
    memcpy(point, poses[arm.other_tips[n - named]].position, sizeof poses->position);
  }
}

void placement_tip(const mabrrt_problem *model, const double *state, double point[3]) {
  if (is_manipulator(model)) {
    placement_nth_tip(model, state, 0, point);
    return;
  }
  mabrrt_body_part parts[MABRRT_MAX_BODY_PARTS];
  size_t count = mabrrt_problem_place_body(model, state, parts);
  for (size_t i = 0; count > 0 && i < 3; i++) {
    const mabrrt_body_part *last = &parts[count - 1];
    point[i] = last->center[i] + last->rotation[i][0] * last->size[0] / 2;
  }
}

void placement_point(const mabrrt_problem *model, const double *state, double point[3]) {
  struct reference_point reference = placement_reference_point(model);
  memset(point, 0, sizeof(double[3]));
  if (reference.kind == REFERENCE_TIP) {
    placement_tip(model, state, point);
    return;
  }
  const bool *is_angle = mabrrt_problem_get_info(model).state_is_angle;
  for (size_t i = 0; i < reference.dimensions; i++) {
    size_t component = reference.components[i];
    point[i] = is_angle[component] ? remainder(state[component], 2 * M_PI) : state[component];
  }
}

// Found by measuring a move of 1 along the component in the system's distance.
double placement_goal_radius(const mabrrt_problem *model, const mabrrt_goal_spec *goal,
                             size_t component) {
  double moved[MABRRT_MAX_DIMENSIONS];
  memcpy(moved, goal->state.values, goal->state.count * sizeof *moved);
  moved[component] += 1;
  return goal->tolerance / mabrrt_problem_distance(model, goal->state.values, moved);
}

// ---- JSON ---------------------------------------------------------------------------------------

json_t *placement_point_to_json(const mabrrt_problem *model, const double *state) {
  double point[3];
  placement_point(model, state, point);
  return json_from_numbers(point, 3);
}

// NULL if there are none.
static json_t *other_tips_to_json(const mabrrt_problem *model, const double *state) {
  const size_t count = placement_tip_count(model);
  json_t *points = count > 1 ? json_array() : NULL;
  for (size_t n = 1; n < count; n++) {
    double point[3];
    placement_nth_tip(model, state, n, point);
    json_array_append_new(points, json_from_numbers(point, 3));
  }
  return points;
}

json_t *placement_to_json(const mabrrt_problem *model, const double *state) {
  mabrrt_pose poses[MABRRT_MAX_LINKS];
  json_t *rows = json_array();
  for (size_t i = 0, count = placement_poses(model, state, poses); i < count; i++) {
    double row[7];
    memcpy(row, poses[i].position, sizeof poses[i].position);
    memcpy(row + 3, poses[i].orientation, sizeof poses[i].orientation);
    json_array_append_new(rows, json_from_numbers(row, COUNT_OF(row)));
  }
  return json_pack("{sososo*}", "point", placement_point_to_json(model, state), "poses", rows,
                   "other_tips", other_tips_to_json(model, state));
}
