// What the library's users may ask about any problem.
#include "problem/problem.h"
#include "robots/rigid_body.h"
#include "world/clearance.h"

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
      .position = r->position,
      .world_size = r->world_size,
      .sample_min = r->sample_min,
      .sample_max = r->sample_max,
      .bytes = problem_bytes(problem),
      .heading = robot_heading(r),
      .pitch = r->body ? r->body->pitch : NO_COMPONENT,
      .roll = r->body ? r->body->roll : NO_COMPONENT,
  };
}

size_t mabrrt_problem_warnings(const mabrrt_problem *problem, mabrrt_warning *out,
                               size_t capacity) {
  return problem->warnings ? warnings_copy(problem->warnings, out, capacity) : 0;
}

bool mabrrt_problem_in_quaternion(const mabrrt_problem *problem, size_t component) {
  const metric *m = &problem->robot.metric;
  return component < m->size && metric_in_rotation(m, component);
}

double mabrrt_problem_distance(const mabrrt_problem *problem, const double *a, const double *b) {
  const metric *m = &problem->robot.distance;
  double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS];
  metric_copy_wrapped(m, from, a);
  metric_copy_wrapped(m, to, b);
  return metric_distance(m, from, to);
}

size_t mabrrt_problem_place_body(const mabrrt_problem *problem, const double *state,
                                 mabrrt_body_part parts[MABRRT_MAX_BODY_PARTS]) {
  return robot_place_body(&problem->robot, state, parts);
}

double mabrrt_problem_clearance(const mabrrt_problem *problem, const double *state) {
  const robot *r = &problem->robot;
  for (size_t i = 0; i < r->state_size; i++) {
    if (!(fabs(state[i]) <= FREE_BOUND)) {
      return NAN;
    }
  }
  double wrapped[MABRRT_MAX_DIMENSIONS];
  metric_copy_wrapped(&r->metric, wrapped, state);
  size_t intervals = MEASURING_INTERVALS;
  work_meter w = work_meter_limited(&intervals);
  const double clearance =
      clearance_of_robot(&problem->world, r->manipulator ? &problem->scene->robot : r, wrapped, &w);
  return w.stopped ? NAN : clearance;
}
