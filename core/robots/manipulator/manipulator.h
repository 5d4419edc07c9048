// All that is known of a manipulator. It never changes once it is made, so threads share it.
#ifndef ROBOTS_MANIPULATOR_MANIPULATOR_H
#define ROBOTS_MANIPULATOR_MANIPULATOR_H

#include "robots/manipulator/nearby_obstacles.h"
#include "robots/manipulator/orientation_constraints.h"
#include "robots/robot.h"
#include "support/work_meter.h"

// The default `collision_resolution`, in metres. A finer one admits narrower gaps, and takes more
// samples wherever a motion passes close to something.
#define MANIPULATOR_RESOLUTION 0.001

typedef struct manipulator_model {
  kinematic_chain chain;
  sphere_model sphere_model;
  collision_filter collision_filter;
  orientation_constraints orientation_constraints;
  nearby_obstacles nearby_obstacles[MAX_RIGID_BODIES];
  metric joint_space;  // of the positions alone
  bool limits_effort;
} manipulator_model;

// The manipulator's `configure` and `release`.
bool manipulator_configure(robot *r, const system_input *input, mabrrt_error *error);
void manipulator_release(robot *r);

// The same arm with its speeds for a control, in which to look for a route. It is a shallow copy.
robot manipulator_in_joint_space(const robot *r);

// The default step under `acceleration`, before it is rounded.
double manipulator_usual_step(const robot *r);

// The metric in which a robot's way has its length. A manipulator's speeds are no part of that.
static inline const metric *robot_way_metric(const robot *r) {
  return r->manipulator ? &r->manipulator->joint_space : &r->metric;
}

// The motion between two steps is taken to be the short way round, so a step may not be too long.
bool manipulator_check_step(const robot *r, double step, const char *field, mabrrt_error *error);

// The frame of each rigid body, for one state.
void manipulator_place(const manipulator_model *manipulator, const double *state,
                       transform bodies[MAX_RIGID_BODIES]);
// The tip's frame. `jacobian` is NULL, or gets 6 rows: linear, and then angular.
transform manipulator_tip(const manipulator_model *manipulator, const double *state,
                          double *jacobian);

mabrrt_arm_sphere manipulator_place_sphere(const manipulator_model *manipulator,
                                           const transform *bodies, size_t index);

#endif
