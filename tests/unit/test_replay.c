#include "common.h"

TestSuite(replay, .timeout = 60);

// A valid way across `open_square`, over a wall, for tests to spoil.
static double states[] = {0.1, 0.5, 0.5, 0.9, 0.9, 0.5};
static double controls[] = {1, 1, 0.5, -0.5};
static double durations[] = {0.4, 0.8};
static mabrrt_trajectory way = {2, 2, 2, states, controls, .durations = durations};

static mabrrt_verdict judge(double wall_top, mabrrt_tolerances tolerances) {
  mabrrt_problem_spec spec = open_square();
  mabrrt_shape wall = BOX(0.725, 0, 0.01, 2 * wall_top);
  spec.world.obstacles = &wall;
  spec.world.obstacle_count = 1;
  mabrrt_problem *p = must_create(spec);
  mabrrt_verdict verdict;
  cr_assert(mabrrt_check(p, &way, &tolerances, &verdict, NULL));
  mabrrt_problem_destroy(p);
  return verdict;
}

static void assert_violation(mabrrt_violation violation, size_t edge, double time) {
  mabrrt_verdict verdict = judge(0.6, mabrrt_default_tolerances());
  cr_assert_eq(verdict.violation, violation, "%s", verdict.message);
  cr_assert_eq(verdict.edge, edge);
  assert_near(verdict.time, time, 1e-12);
}

Test(replay, accepts_a_valid_trajectory) {
  mabrrt_verdict verdict = judge(0.6, mabrrt_default_tolerances());
  cr_assert_eq(verdict.violation, MABRRT_VIOLATION_NONE, "%s", verdict.message);
  assert_near(verdict.cost, 1.2, 1e-15);
  assert_near(verdict.goal_distance, 0, 0);
}

Test(replay, finds_a_wall_between_steps) {
  mabrrt_verdict verdict = judge(0.8, mabrrt_default_tolerances());
  cr_assert(verdict.violation == MABRRT_VIOLATION_COLLISION && verdict.edge == 1);
  assert_near(verdict.time, 0.9, 1e-12);
  assert_near(verdict.cost, 1.2, 1e-15);
  cr_assert_eq(judge(0.8, (mabrrt_tolerances){1e-9, .collision = 0.006}).violation,
               MABRRT_VIOLATION_NONE);
}

Test(replay, finds_a_wrong_start) {
  states[0] = 0.11;
  assert_violation(MABRRT_VIOLATION_START, 0, 0);
}

Test(replay, finds_a_broken_duration) {
  durations[1] = 0.75;
  assert_violation(MABRRT_VIOLATION_DURATION, 1, 0.4);
}

Test(replay, finds_a_control_out_of_bounds) {
  controls[0] = 1.001;
  assert_violation(MABRRT_VIOLATION_CONTROL_BOUNDS, 0, 0);
  cr_assert_eq(judge(0.6, (mabrrt_tolerances){.state = 0.001, .bounds = 0.01}).violation,
               MABRRT_VIOLATION_NONE);
}

Test(replay, finds_a_state_out_of_bounds) {
  controls[3] = 0.4;
  assert_violation(MABRRT_VIOLATION_STATE_BOUNDS, 1, 0.7);
}

Test(replay, finds_a_gap) {
  states[3] = 0.89;
  assert_violation(MABRRT_VIOLATION_DYNAMICS, 0, 0.4);
}

Test(replay, finds_a_missed_goal) {
  way.edge_count = 1;
  assert_violation(MABRRT_VIOLATION_GOAL, 1, 0.4);
}

Test(replay, no_tolerance_allows_a_jump_through_a_wall) {
  controls[2] = controls[3] = 0;
  cr_assert_eq(judge(0.6, (mabrrt_tolerances){.state = 1}).violation, MABRRT_VIOLATION_NONE);
  cr_assert_eq(judge(0.8, (mabrrt_tolerances){.state = 1}).violation, MABRRT_VIOLATION_COLLISION);
}

Test(replay, refuses_endless_work) {
  mabrrt_problem *p = must_create(open_square());
  durations[0] = 1e300;
  mabrrt_verdict verdict;
  mabrrt_error error;
  cr_assert_not(mabrrt_check(p, &way, NULL, &verdict, &error));
  cr_assert_str_eq(error.field, "/trajectory");
  cr_assert_null(mabrrt_trajectory_expand(p, &way, NULL));
  mabrrt_problem_destroy(p);
}

Test(replay, expanding_gives_an_edge_for_each_step) {
  mabrrt_problem *p = must_create(open_square());
  mabrrt_trajectory *fine = mabrrt_trajectory_expand(p, &way, NULL);
  cr_assert_eq(fine->edge_count, 12);
  assert_near(fine->states[10], 0.55, 1e-15);
  mabrrt_verdict verdict;
  cr_assert(mabrrt_check(p, fine, NULL, &verdict, NULL));
  cr_assert_eq(verdict.violation, MABRRT_VIOLATION_NONE);
  mabrrt_trajectory_destroy(fine);
  mabrrt_problem_destroy(p);
}
