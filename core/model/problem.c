#include "model/problem.h"

#include "support/error.h"
#include "support/numbers.h"

#include <stdio.h>
#include <stdlib.h>

void problem_describe_fault(const mabrrt_problem *problem, fault found, const double *state,
                            char *text, size_t size) {
  const robot *r = &problem->robot;
  size_t i = found.culprit;
  if (found.kind == FAULT_COLLISION) {
    bool box = problem->world.obstacles.shapes[i].type == MABRRT_SHAPE_BOX;
    snprintf(text, size, "collides with obstacle %zu, the %s at /world/obstacles/%zu", i,
             box ? "box" : "sphere", i);
  } else if (found.kind == FAULT_OUT_OF_BOUNDS) {
    bool low = state[i] < r->state_min[i];
    snprintf(text, size, "is out of bounds: %s = %.15g is %s the bound %.15g at /world/%s/%zu",
             r->state_names[i], state[i], low ? "below" : "above",
             low ? r->state_min[i] : r->state_max[i], low ? "min" : "max", i);
  } else {
    snprintf(text, size, "has no finite %s", r->state_names[i]);
  }
}

static bool read_start(mabrrt_problem *p, mabrrt_vector start, mabrrt_error *error) {
  if (!require_vector(start, p->robot.state_size, "/start", error)) {
    return false;
  }
  metric_copy_wrapped(&p->robot.metric, p->start, start.values);
  return true;
}

static bool check_start(const mabrrt_problem *p, mabrrt_error *error) {
  watch unlimited = {0};
  inspection rules = {.robot = &p->robot, .world = &p->world, .watch = &unlimited};
  batch start = batch_of_one(p->start);
  fault found = kernels_scalar.first_fault(&rules, start, start, 1);
  if (found.kind == FAULT_NONE) {
    return true;
  }
  char text[192];
  problem_describe_fault(p, found, p->start, text, sizeof text);
  return error_invalid(error, "/start", "the start %s", text);
}

mabrrt_problem *mabrrt_problem_create(const mabrrt_problem_spec *spec, mabrrt_error *error) {
  mabrrt_problem *p = calloc(1, sizeof *p);
  if (!p) {
    error_no_resources(error, "memory");
    return NULL;
  }
  atomic_init(&p->references, 1);

  robot *r = &p->robot;
  const mabrrt_world_spec *space = &spec->world;
  if (robot_init(r, &spec->system, spec->start.count, error) && read_start(p, spec->start, error) &&
      world_check_bounds(space, r->position_size, error) &&
      robot_set_scales(r, &spec->system, space->min.values, space->max.values, p->start, error) &&
      world_init(&p->world, space, r, error) && goal_init(&p->goal, &spec->goal, r, error) &&
      cost_init(&p->cost, &spec->cost, r, error) && check_start(p, error)) {
    return p;
  }
  mabrrt_problem_destroy(p);
  return NULL;
}

mabrrt_problem *problem_retain(const mabrrt_problem *problem) {
  mabrrt_problem *shared = (mabrrt_problem *)problem;
  atomic_fetch_add(&shared->references, 1);
  return shared;
}

void mabrrt_problem_destroy(mabrrt_problem *problem) {
  if (problem && atomic_fetch_sub(&problem->references, 1) == 1) {
    world_free(&problem->world);
    cost_free(&problem->cost);
    free(problem);
  }
}

mabrrt_problem_info mabrrt_problem_get_info(const mabrrt_problem *problem) {
  const robot *r = &problem->robot;
  return (mabrrt_problem_info){
      .state_size = r->state_size,
      .control_size = r->control_size,
      .position_size = r->position_size,
      .state_names = r->state_names,
      .control_names = r->control_names,
      .state_is_angle = r->metric.is_angle,
      .control_min = r->control_min,
      .control_max = r->control_max,
      .start = problem->start,
      .step = r->step,
      .max_duration = r->step * (double)r->max_steps,
      .collision_resolution = problem->world.collision_resolution,
  };
}

double mabrrt_problem_distance(const mabrrt_problem *problem, const double *a, const double *b) {
  const metric *m = &problem->robot.metric;
  double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS];
  metric_copy_wrapped(m, from, a);
  metric_copy_wrapped(m, to, b);
  return metric_distance(m, from, to);
}

size_t mabrrt_problem_place_body(const mabrrt_problem *problem, const double *state,
                                 mabrrt_body_part parts[MABRRT_MAX_BODY_PARTS]) {
  const robot *r = &problem->robot;
  if (r->part_count == 0) {
    return 0;
  }
  double wrapped[MABRRT_MAX_DIMENSIONS], poses[MABRRT_MAX_BODY_PARTS * POSE_SIZE];
  metric_copy_wrapped(&r->metric, wrapped, state);
  kernels_scalar.systems[r->type]->place(r, batch_of_one(wrapped), batch_of_one(poses));
  for (size_t i = 0; i < r->part_count; i++) {
    const double *pose = poses + i * POSE_SIZE;
    parts[i] = (mabrrt_body_part){
        .type = MABRRT_SHAPE_BOX,
        .center = {pose[POSE_X], pose[POSE_Y]},
        .size = {2 * r->parts[i].half[0], 2 * r->parts[i].half[1]},
        .rotation = {{pose[POSE_COS], -pose[POSE_SIN]},
                     {pose[POSE_SIN], pose[POSE_COS]},
                     {0, 0, 1}},
    };
  }
  return r->part_count;
}
