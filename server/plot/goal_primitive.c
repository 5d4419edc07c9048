#include "plot/goal_primitive.h"

#include <math.h>
#include <string.h>

#include "import/ros/pose.h"
#include "plot/placement.h"

#define TURN (2 * M_PI)

struct range {
  double min, max;
};

// A box has the tolerance around it.
static struct primitive tip_primitive(const mabrrt_goal_spec *goal, const struct mesh *box) {
  const bool has_box = goal->box_size.count > 0;
  struct primitive made = {has_box ? box : NULL, .pose = POSE_IDENTITY};
  for (size_t i = 0; i < 3; i++) {
    made.scale[i] = goal->tolerance + (has_box ? goal->box_size.values[i] / 2 : 0);
    made.pose.position[i] = goal->position.values[i];
  }
  const double *turn = goal->box_orientation.values;
  double squares = 0;
  for (size_t i = 0; i < goal->box_orientation.count; i++) {
    squares += turn[i] * turn[i];
  }
  for (size_t i = 0; i < goal->box_orientation.count; i++) {
    made.pose.orientation[i] = turn[i] / sqrt(squares);
  }
  return made;
}

// A free side ends with the range of samples. An angle's range runs anticlockwise from `min` to
// `max`, and so may end beyond pi.
static struct range box_range(const mabrrt_problem_info *info, const mabrrt_goal_spec *goal,
                              size_t i) {
  double min = goal->min.values[i], max = goal->max.values[i];
  if (!info->state_is_angle[i]) {
    return (struct range){isinf(min) ? fmin(info->sample_min[i], max) : min,
                          isinf(max) ? fmax(info->sample_max[i], min) : max};
  }
  if (max - min >= TURN && !isinf(min) == !isinf(max)) {
    return (struct range){-M_PI, M_PI};
  }
  min = isinf(min) ? -M_PI : remainder(min, TURN);
  max = isinf(max) ? M_PI : remainder(max, TURN);
  return (struct range){min, max > min ? max : max + TURN};
}

// In one dimension it is a band across the x axis, as a shape is.
static struct primitive state_primitive(const mabrrt_problem *model, const mabrrt_goal_spec *goal,
                                        const struct mesh *box) {
  const mabrrt_problem_info info = mabrrt_problem_get_info(model);
  const struct reference_point reference = placement_reference_point(model);
  const bool is_ball = goal->state.count > 0;
  struct primitive made = {is_ball ? NULL : box, .pose = POSE_IDENTITY};
  if (is_ball) {
    placement_point(model, goal->state.values, made.pose.position);
  }
  for (size_t axis = 0; reference.kind != REFERENCE_TIP && axis < reference.dimensions; axis++) {
    const size_t i = reference.components[axis];
    const double span = info.sample_max[i] - info.sample_min[i];
    if (is_ball) {
      const double radius = placement_goal_radius(model, goal, i);
      made.scale[axis] = isfinite(radius) ? radius : span;
    } else {
      const struct range range = box_range(&info, goal, i);
      const double middle = (range.min + range.max) / 2;
      made.scale[axis] = (range.max - range.min) / 2;
      made.pose.position[axis] = info.state_is_angle[i] ? remainder(middle, TURN) : middle;
    }
    if (reference.dimensions == 1) {
      made.mesh = box;
      made.scale[1] = span / 2;
    }
  }
  return made;
}

static void add_goal(struct primitive_list *list, const mabrrt_problem *model,
                     const mabrrt_goal_spec *goal, const struct mesh *box) {
  for (size_t i = 0; i < goal->all_count; i++) {
    add_goal(list, model, &goal->all[i], box);
  }
  for (size_t i = 0; i < goal->any_count; i++) {
    add_goal(list, model, &goal->any[i], box);
  }
  const bool shows_tip = placement_reference_point(model).kind == REFERENCE_TIP;
  list->items = memory_resize(list->items, (list->count + 1) * sizeof *list->items);
  if (goal->position.count > 0) {
    list->items[list->count++] = tip_primitive(goal, box);
  } else if (goal->state.count > 0 || (goal->min.count > 0 && !shows_tip)) {
    list->items[list->count++] = state_primitive(model, goal, box);
  }
}

struct primitive_list goal_primitives(const struct mesh_set *set, const struct problem *problem) {
  struct primitive_list list = {0};
  add_goal(&list, problem->model, &problem->query.goal, set->meshes[0]);
  return list;
}
