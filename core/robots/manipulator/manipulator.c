#include "robots/manipulator/manipulator.h"

#include "robots/manipulator/kinematics.h"
#include "support/error.h"

#include <stdlib.h>

bool manipulator_configure(robot *r, const system_input *input, mabrrt_error *error) {
  const mabrrt_arm_spec *spec = &input->spec->arm;
  manipulator_model *manipulator = r->model = calloc(1, sizeof *manipulator);
  if (!manipulator) {
    return error_no_resources(error, "memory");
  }
  const kinematic_chain *chain = &manipulator->chain;
  if (!kinematic_chain_init(&manipulator->chain, spec, error) ||
      !sphere_model_init(&manipulator->sphere_model, chain, spec, error) ||
      !collision_filter_init(&manipulator->collision_filter, chain, &manipulator->sphere_model,
                             spec, error)) {
    return error_within(error, "/system");
  }

  r->manipulator = manipulator;
  r->model_bytes = sizeof *manipulator + sphere_model_bytes(&manipulator->sphere_model) +
                   manipulator->collision_filter.bytes;
  r->steers = true;
  r->step_kind = STEP_EXACT;
  r->world_size = 3;
  r->state_size = r->control_size = chain->joint_count;
  r->state_names = (const char *const *)chain->joint_names;
  r->control_names = (const char *const *)chain->speed_names;
  metric_add_norm(&r->metric, chain->joint_count, 1);
  for (size_t j = 0; j < chain->joint_count; j++) {
    const chain_joint *joint = &chain->joints[j];
    r->metric.is_angle[j] = joint->is_continuous;
    r->state_min[j] = joint->is_continuous ? -FREE_BOUND : joint->soft_min;
    r->state_max[j] = joint->is_continuous ? FREE_BOUND : joint->soft_max;
    r->control_min[j] = -joint->speed;
    r->control_max[j] = joint->speed;
    r->lipschitz[j] = manipulator->sphere_model.lipschitz[j];
  }
  return true;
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
  for (size_t j = 0; j < r->state_size; j++) {
    if (r->metric.is_angle[j] && step * robot_control_limit(r, j) >= M_PI) {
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
