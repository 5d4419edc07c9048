#include "cars.h"

TestSuite(planning_model, .fini = clear_workbench, .timeout = 60);

Test(planning_model, a_bicycle_is_its_own_model) {
  SET_UP_MODEL(bicycle_to(AT(5, 0, 0), true), (void)0);
  cr_assert_not(model.is_kinematic);
  cr_assert(model.scales.is_speed[0] && !model.scales.is_speed[1]);
  cr_assert_eq(model.scales.extreme_count, 6);
  cr_assert_eq(model.scales.straight_count, 2);
  assert_near(model.scales.turn_steps * 0.1 * CAR_SPEED, M_PI * CAR_RADIUS, 0.01);
}

Test(planning_model, actuators_are_found_by_trying_the_step) {
  SET_UP_MODEL(actuated_car_to(AT(5, 0, 0, 0, 0), "a"), (void)0);
  cr_assert(model.is_kinematic);
  cr_assert_eq(model.kinematic.actuators[0].component, 4);
  cr_assert_eq(model.kinematic.actuators[1].component, 3);
  assert_near(model.kinematic.actuators[1].gain, 0.1, 1e-12);
  cr_assert(!model.scales.is_speed[0] && model.scales.is_speed[1]);
  cr_assert_eq(model.scales.freedoms, 3);

  // One step of RK4 is good for about a radian.
  cr_assert_gt(model.scales.longest_stride, 0.15 * model.scales.turn_steps);
  cr_assert_lt(model.scales.longest_stride, 0.7 * model.scales.turn_steps);
}

Test(planning_model, a_speed_that_depends_on_the_pose_is_no_actuator) {
  SET_UP_MODEL(actuated_car_to(AT(5, 0, 0, 0, 0), "a - 0.3*sin(theta)"), (void)0);
  cr_assert_not(model.is_kinematic);
}

Test(planning_model, drag_limits_the_speed_that_is_planned_with) {
  SET_UP_MODEL(actuated_car_to(AT(5, 0, 0, 0, 0), "a - v"), (void)0);
  assert_near(model.problem.robot.control_max[1], 0.9, 1e-5);
}

// 3 m forwards to the left, and as far backwards to the right, each arc in two edges.
static void assert_follows_two_arcs(const char *acceleration, double first_speed) {
  const double turn = 3 / CAR_RADIUS, braking = first_speed * first_speed / 2;
  const double end[] = {braking + CAR_RADIUS * (2 * sin(turn) - sin(2 * turn)),
                        CAR_RADIUS * (1 - 2 * cos(turn) + cos(2 * turn)), 2 * turn, 0, 0};
  mabrrt_problem_spec spec = actuated_car_to(end, acceleration);
  spec.start.values = AT(0, 0, 0, first_speed, 0);
  SET_UP_MODEL(spec, (void)0);
  const double lock = model.problem.robot.control_max[0];
  for (int edge = 0; edge < 4; edge++) {
    const double side = edge < 2 ? 1 : -1;
    control_path_drive(&planned, &model.sim, AT(side * lock, side * 0.75), 20);
  }
  cr_assert(planned.arrives);
  assert_realised();
  cr_assert_eq(count_cusps(&problem->robot, control_path_states(&driven), driven.count), 1);
}

Test(planning_model, the_robot_follows_a_path_of_its_kinematic_model) {
  assert_follows_two_arcs("a", 0);
  assert_follows_two_arcs("a - 0.2*v", 0);
  assert_follows_two_arcs("a - 0.1*v*abs(v)", 0);
}

Test(planning_model, a_robot_in_motion_stops_first) {
  assert_follows_two_arcs("a", 1);
}
