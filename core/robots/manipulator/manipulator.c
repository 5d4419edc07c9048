#include "robots/manipulator/manipulator.h"

#include "robots/manipulator/kinematics.h"
#include "robots/manipulator/masses.h"
#include "support/error.h"

#include <stdlib.h>

// How far the quickest joint moves in a default step under `acceleration`, in rad or m. A usual
// motion then has about 100 steps, and loses little by lasting a whole number of them.
static const double ACCELERATING_STRIDE = 0.025;

static void control_speeds(robot *r) {
  const kinematic_chain *chain = &r->manipulator->chain;
  r->steers = true;
  r->state_size = r->control_size = chain->joint_count;
  r->control_names = r->state_names + chain->joint_count;
  r->metric = r->manipulator->joint_space;
  for (size_t j = 0; j < chain->joint_count; j++) {
    r->control_min[j] = -chain->joints[j].speed;
    r->control_max[j] = chain->joints[j].speed;
  }
}

// The speeds go from the control into the state.
static void control_accelerations(robot *r) {
  const kinematic_chain *chain = &r->manipulator->chain;
  const size_t count = chain->joint_count;
  r->steers = false;
  r->state_size += count;
  r->control_names += count;
  metric_add_norm(&r->metric, count, 1);
  for (size_t j = 0; j < count; j++) {
    r->state_min[count + j] = r->control_min[j];
    r->state_max[count + j] = r->control_max[j];
    r->control_min[j] = -chain->joints[j].acceleration;
    r->control_max[j] = chain->joints[j].acceleration;
  }
}

static bool check_dynamics(const kinematic_chain *chain, const mabrrt_arm_spec *spec,
                           mabrrt_error *error) {
  const bool accelerates = spec->dynamics == MABRRT_DYNAMICS_ACCELERATION;
  if (accelerates && 2 * chain->joint_count > MABRRT_MAX_DIMENSIONS) {
    return error_invalid(error, "/system/dynamics", "may be acceleration for %d joints, not %zu",
                         MABRRT_MAX_DIMENSIONS / 2, chain->joint_count);
  }
  double mass = 0;
  for (size_t body = 1; body < chain->body_count; body++) {
    mass += chain->loaded_masses[body].mass;
  }
  return !spec->limit_effort || (accelerates && mass > 0) ||
         error_invalid(error, "/system/limit_effort", "needs %s",
                       accelerates ? "masses, and no link that moves has one"
                                   : "the dynamics \"acceleration\"");
}

bool manipulator_configure(robot *r, const system_input *input, mabrrt_error *error) {
  const mabrrt_arm_spec *spec = &input->spec->arm;
  manipulator_model *manipulator = r->model = calloc(1, sizeof *manipulator);
  if (!manipulator) {
    return error_no_resources(error, "memory");
  }
  const kinematic_chain *chain = &manipulator->chain;
  const manipulator_model *earlier = input->earlier ? input->earlier->manipulator : NULL;
  if (!kinematic_chain_init(&manipulator->chain, spec, error) ||
      !orientation_constraints_init(&manipulator->orientation_constraints, chain, spec, error) ||
      !sphere_model_init(&manipulator->sphere_model, chain, spec,
                         earlier ? &earlier->sphere_model : NULL, error) ||
      !collision_filter_init(&manipulator->collision_filter, chain, &manipulator->sphere_model,
                             spec, error)) {
    return error_within(error, "/system");
  }

  masses_add_load(&manipulator->chain, spec);
  manipulator->limits_effort = spec->limit_effort;

  r->manipulator = manipulator;
  r->model_bytes = sizeof *manipulator + sphere_model_bytes(&manipulator->sphere_model) +
                   manipulator->collision_filter.bytes;
  r->step_kind = STEP_EXACT;
  r->world_size = 3;
  r->state_names = (const char *const *)chain->joint_names;
  metric_add_norm(&manipulator->joint_space, chain->joint_count, 1);
  for (size_t j = 0; j < chain->joint_count; j++) {
    const chain_joint *joint = &chain->joints[j];
    manipulator->joint_space.is_angle[j] = joint->is_continuous;
    r->state_min[j] = joint->is_continuous ? -FREE_BOUND : joint->soft_min;
    r->state_max[j] = joint->is_continuous ? FREE_BOUND : joint->soft_max;
    r->lipschitz[j] = manipulator->sphere_model.lipschitz[j];
  }
  control_speeds(r);
  if (!check_dynamics(chain, spec, error)) {
    return false;
  }
  if (spec->dynamics == MABRRT_DYNAMICS_ACCELERATION) {
    control_accelerations(r);
  }
  return true;
}

robot manipulator_in_joint_space(const robot *r) {
  robot view = *r;
  control_speeds(&view);
  view.distance = view.metric;
  for (size_t j = 0; j < view.state_size; j++) {
    view.rates[j] = view.step * view.control_max[j];
  }
  return view;
}

// A joint with little acceleration never gets up to its speed in a move of one radian or metre.
double manipulator_usual_step(const robot *r) {
  const kinematic_chain *chain = &r->manipulator->chain;
  double speed = 0;
  for (size_t j = 0; j < chain->joint_count; j++) {
    speed = greater(speed, lesser(chain->joints[j].speed, sqrt(chain->joints[j].acceleration)));
  }
  return ACCELERATING_STRIDE / speed;
}

void manipulator_release(robot *r) {
  manipulator_model *manipulator = r->model;
  if (manipulator) {
    kinematic_chain_free(&manipulator->chain);
    sphere_model_free(&manipulator->sphere_model);
    collision_filter_free(&manipulator->collision_filter);
    free(manipulator);
  }
}

bool manipulator_check_step(const robot *r, double step, const char *field, mabrrt_error *error) {
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    const double speed =
        r->steers ? robot_control_limit(r, j) : r->manipulator->chain.joints[j].speed;
    if (r->metric.is_angle[j] && step * speed >= M_PI) {
      return error_invalid(error, field,
                           "joint \"%.*s\" can make half a turn in one step: take a shorter one",
                           SHOWN(r->state_names[j]));
    }
  }
  return true;
}

void manipulator_place(const manipulator_model *manipulator, const double *state,
                       transform bodies[MAX_RIGID_BODIES]) {
  KERNEL(manipulator_place, isa_for_one(), &manipulator->chain, batch_of_one(state),
         batch_of_one((double *)bodies));
}

mabrrt_arm_sphere manipulator_place_sphere(const manipulator_model *manipulator,
                                           const transform *bodies, size_t index) {
  const link_sphere *own = &manipulator->sphere_model.spheres[index];
  mabrrt_arm_sphere sphere = {.radius = own->radius, .link = own->link};
  transform_point(&bodies[manipulator->chain.links[sphere.link].body], own->center, sphere.center);
  return sphere;
}

transform manipulator_tip(const manipulator_model *manipulator, const double *state,
                          double *jacobian) {
  transform tip = {0};
  KERNEL(manipulator_tips, isa_for_one(), &manipulator->chain, batch_of_one(state), 1,
         batch_of_one((double *)&tip), batch_of_one(jacobian));
  return tip;
}
