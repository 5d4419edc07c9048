#include "experience/plan_fit.h"
#include "workbench.h"

static plan_fit fit;
static control_path path;

TestSuite(plan_fit, .fini = clear_workbench, .timeout = 60);

// A unicycle at (0.5, 3), which faces along x at 0.05 m a step, past a disc.
static void set_up_unicycle(double disc_y) {
  mabrrt_problem_spec spec = cluttered_room();
  spec.world.obstacles = &DISC(2, disc_y, 0.3);
  spec.world.obstacle_count = 1;
  spec.start = VECTOR(0.5, 3, 0);
  spec.goal = (mabrrt_goal_spec){VECTOR(3.5, 3, 0), .tolerance = 0.02};
  SET_UP_WORKBENCH(spec, plan_fit_reserve(&fit, &memory, &sim),
                   control_path_reserve(&path, &memory, &problem->robot, 1000));
  control_path_begin(&path, problem->start);
}

static hold_plan straight_on(double speed, size_t steps) {
  control_path_drive_untested(&path, &sim, AT(speed, 0), steps);
  const hold_plan plan = hold_plan_from_path(&path, 0, path.count, 6, &problem->robot);
  control_path_begin(&path, problem->start);
  return plan;
}

Test(plan_fit, a_step_with_a_switch_takes_the_mean_control) {
  set_up_unicycle(1);
  const hold_plan plan = {2, 3, {0.5, 0, 2.25, 0.1, 0, 2.75}};
  cr_assert(hold_plan_drive(&plan, &path, &sim));
  cr_assert(path.count == 3 && control_path_steps(&path) == 5 && control_path_hold(&path, 1) == 1);
  assert_near(control_path_control(&path, 1)[0], 0.2, 1e-12);
}

Test(plan_fit, it_hits_a_state_and_takes_the_time_that_this_needs) {
  set_up_unicycle(1);
  hold_plan plan = straight_on(0.5, 30);
  const double to[] = {2.2, 3.2, 0.1};
  cr_assert(plan_fit_run(&fit, &plan, problem->start, to, 0));
  cr_assert(hold_plan_drive(&plan, &path, &sim));
  cr_assert_lt(metric_distance(&problem->robot.metric, control_path_end(&path), to), 1e-5);
  cr_assert(control_path_steps(&path) >= 35 && control_path_steps(&path) <= 37);
}

Test(plan_fit, it_bends_round_an_obstacle_into_the_goal) {
  set_up_unicycle(2.65);
  hold_plan plan = straight_on(0.5, 58);
  cr_assert_not(hold_plan_drive(&plan, &path, &sim));
  control_path_begin(&path, problem->start);
  cr_assert(plan_fit_run(&fit, &plan, problem->start, NULL, 0));
  cr_assert(hold_plan_drive(&plan, &path, &sim) && path.arrives);
  assert_replays(&path);
}

Test(plan_fit, haste_saves_time) {
  set_up_unicycle(1);
  hold_plan plan = straight_on(0.3, 98);
  cr_assert(plan_fit_run(&fit, &plan, problem->start, NULL, 0.3));
  cr_assert_lt(hold_plan_total(&plan), 80);
}

Test(plan_fit, it_gives_up_on_a_state_in_an_obstacle) {
  set_up_unicycle(3);
  hold_plan plan = straight_on(0.5, 30);
  cr_assert_not(plan_fit_run(&fit, &plan, problem->start, AT(2, 3, 0), 0));
}
