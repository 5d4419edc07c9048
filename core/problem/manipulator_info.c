// What the library's users may ask about a manipulator.
#include "costs/payload_error.h"
#include "problem/problem.h"
#include "robots/manipulator/dynamics.h"
#include "world/clearance.h"
#include "world/manipulator_gaps.h"

mabrrt_arm_info mabrrt_problem_get_arm_info(const mabrrt_problem *problem) {
  const manipulator_model *manipulator = problem->robot.manipulator;
  if (!manipulator) {
    return (mabrrt_arm_info){0};
  }
  const payload *load = payload_of(&problem->cost);
  return (mabrrt_arm_info){.link_count = manipulator->chain.link_count,
                           .link_names = (const char *const *)manipulator->chain.link_names,
                           .root = manipulator->chain.root,
                           .tip = manipulator->chain.tip,
                           .sphere_count = manipulator->sphere_model.sphere_count,
                           .e_max = load ? load->e_max : 0,
                           .other_tips = manipulator->chain.other_tips,
                           .other_tip_count = manipulator->chain.other_tip_count,
                           .joint_count = manipulator->chain.joint_count};
}

mabrrt_pose mabrrt_problem_tip(const mabrrt_problem *problem, const double *state,
                               double *jacobian) {
  const transform tip = manipulator_tip(problem->robot.manipulator, state, jacobian);
  return transform_to_pose(&tip);
}

static void find_efforts(const mabrrt_problem *problem, const double *state,
                         const double *accelerations, double gravity, double *efforts) {
  KERNEL(manipulator_efforts, isa_for_one(), &problem->robot.manipulator->chain,
         batch_of_one(state), batch_of_one(accelerations), gravity, batch_of_one(efforts));
}

void mabrrt_problem_inertia(const mabrrt_problem *problem, const double *state, double *inertia) {
  const size_t count = robot_joint_count(&problem->robot);
  for (size_t j = 0; j < count; j++) {
    double accelerations[MABRRT_MAX_DIMENSIONS] = {0};
    accelerations[j] = 1;
    find_efforts(problem, state, accelerations, 0, inertia + j * count);
  }
}

void mabrrt_problem_gravity_torque(const mabrrt_problem *problem, const double *state,
                                   double *torque) {
  find_efforts(problem, state, (const double[MABRRT_MAX_DIMENSIONS]){0}, GRAVITY, torque);
}

void mabrrt_problem_efforts(const mabrrt_problem *problem, const double *positions,
                            const double *speeds, const double *accelerations, double *efforts) {
  const size_t count = robot_joint_count(&problem->robot);
  double state[2 * MABRRT_MAX_DIMENSIONS];
  copy_numbers(state, positions, count);
  copy_numbers(state + count, speeds, count);
  KERNEL(manipulator_loaded_efforts, isa_for_one(), &problem->robot.manipulator->chain,
         batch_of_one(state), batch_of_one(accelerations), GRAVITY, 1, batch_of_one(efforts));
}

double mabrrt_problem_payload_error(const mabrrt_problem *problem, const double *state,
                                    double displacement[3]) {
  const payload *load = payload_of(&problem->cost);
  if (!load) {
    return NAN;
  }
  double rows[PAYLOAD_ROWS];
  KERNEL(manipulator_payload_errors, isa_for_one(), &problem->robot.manipulator->chain, load,
         batch_of_one(state), 1, batch_of_one(rows));
  copy_numbers(displacement, rows, 3);
  return payload_share(load, rows[PAYLOAD_LARGEST]);
}

void mabrrt_problem_place_links(const mabrrt_problem *problem, const double *state,
                                mabrrt_pose *poses) {
  const kinematic_chain *chain = &problem->robot.manipulator->chain;
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(problem->robot.manipulator, state, bodies);
  for (size_t i = 0; i < chain->link_count; i++) {
    const transform frame = transform_compose(bodies[chain->links[i].body], chain->links[i].frame);
    poses[i] = transform_to_pose(&frame);
  }
}

void mabrrt_problem_place_spheres(const mabrrt_problem *problem, const double *state,
                                  mabrrt_arm_sphere *spheres) {
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(problem->robot.manipulator, state, bodies);
  for (size_t i = 0; i < problem->robot.manipulator->sphere_model.sphere_count; i++) {
    spheres[i] = manipulator_place_sphere(problem->robot.manipulator, bodies, i);
  }
}

mabrrt_gap mabrrt_problem_world_gap(const mabrrt_problem *problem, const double *state) {
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(problem->robot.manipulator, state, bodies);
  size_t intervals = MEASURING_INTERVALS;
  work_meter w = work_meter_limited(&intervals);
  mabrrt_gap gap = gap_to_world(problem->scene->robot.manipulator, &problem->world, bodies, 0,
                                MAX_RIGID_BODIES, INFINITY, &w);
  if (gap.distance < INFINITY) {
    gap.other = world_obstacle_number(&problem->world, gap.other);
  }
  return w.stopped ? (mabrrt_gap){.distance = NAN} : gap;
}

mabrrt_gap mabrrt_problem_self_gap(const mabrrt_problem *problem, const double *state) {
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(problem->robot.manipulator, state, bodies);
  size_t intervals = MEASURING_INTERVALS;
  work_meter w = work_meter_limited(&intervals);
  const mabrrt_gap gap = gap_to_self(problem->robot.manipulator, bodies, &w);
  return w.stopped ? (mabrrt_gap){.distance = NAN} : gap;
}
