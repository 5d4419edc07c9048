#include "../support/sample_manipulators.h"
#include "common.h"

TestSuite(tip_goal, .timeout = 120);

Test(tip_goal, a_tip_is_inside_within_both_tolerances) {
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.goal = (mabrrt_goal_spec){.position = VECTOR(1, 1, 0), .tolerance = 0.1};
  mabrrt_problem *place = must_create(spec);
  spec.goal.orientation = VECTOR(0, 0, -1, -1);
  spec.goal.orientation_tolerance = 0.05;
  mabrrt_problem *pose = must_create(spec);
  const robot *r = &pose->robot;

  cr_assert(goal_contains(&pose->goal, r, AT(0, M_PI_2 + 0.049)));
  cr_assert_not(goal_contains(&pose->goal, r, AT(0, M_PI_2 + 0.051)));
  cr_assert(goal_contains(&place->goal, r, AT(0, M_PI_2 + 0.099)));
  cr_assert_not(goal_contains(&place->goal, r, AT(0, M_PI_2 + 0.101)));
  cr_assert_eq(goal_distance(&place->goal, r, AT(M_PI_2, -M_PI_2)), 0);
  assert_near(goal_distance(&pose->goal, r, AT(M_PI_2, -M_PI_2)), M_PI_2 - 0.05, 1e-12);
  assert_near(goal_distance(&place->goal, r, AT(0, 0)), M_SQRT2 - 0.1, 1e-12);

  double numbers[2][24] = {0}, scratch[24];
  for (size_t i = 0; i < 24; i++) {
    numbers[1][i] = 0.1 * (double)i;
  }
  const batch states = {(double *)numbers, 24};
  cr_assert_eq(goal_first_inside(&pose->goal, r, widest(), states, 20, scratch), 16);
  cr_assert_eq(goal_first_inside(&place->goal, r, widest(), states, 13, scratch), 13);
  mabrrt_problem_destroy(place);
  mabrrt_problem_destroy(pose);
}

Test(tip_goal, samples_are_inside_any_goal_that_can_be_reached) {
  mabrrt_problem *p = must_create(crooked_manipulator());
  const robot *r = &p->robot;
  rng random = rng_create(1, 0);
  size_t inside = 0;
  for (size_t round = 0; round < 200; round++) {
    double state[6];
    draw_state(r, &random, state);
    const mabrrt_pose tip = mabrrt_problem_tip(p, state, NULL);
    const mabrrt_goal_spec spec = {.tolerance = 0.001,
                                   .position = {tip.position, 3},
                                   .orientation = {tip.orientation, round % 2 * 4},
                                   .orientation_tolerance = round % 2 ? 0.01 : 0};
    goal g = {0};
    cr_assert(goal_init(&g, &spec, r, (double[MABRRT_MAX_DIMENSIONS]){0}, NULL));
    goal_sample(&g, r, &random, state);
    inside += goal_contains(&g, r, state);
    cr_assert_leq(motion_fault(p, state, state).kind, FAULT_COLLISION);
  }
  cr_assert_geq(inside, 196, "%zu", inside);
  mabrrt_problem_destroy(p);
}

Test(tip_goal, a_sample_stretches_towards_a_goal_out_of_reach) {
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.goal = (mabrrt_goal_spec){.position = VECTOR(0, 5, 0), .tolerance = 0.1};
  mabrrt_problem *p = must_create(spec);
  rng random = rng_create(1, 0);
  double state[2];
  goal_sample(&p->goal, &p->robot, &random, state);
  assert_near(goal_distance(&p->goal, &p->robot, state), 2.9, 0.01);
  mabrrt_problem_destroy(p);
}

Test(tip_goal, half_a_tip_goal_is_refused) {
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.goal.position = VECTOR(1, 1, 0);
  assert_refused(spec, "/goal", "no state");
  spec.goal.state.count = 0;
  spec.goal.orientation_tolerance = 1;
  assert_refused(spec, "/goal/orientation_tolerance", "needs an orientation");
  spec.goal.orientation = VECTOR(0, 0, 0, 0);
  assert_refused(spec, "/goal/orientation", "cannot be zero");
  spec.goal.position.count = 0;
  assert_refused(spec, "/goal/position", "is required");
  spec.system = open_square().system;
  spec.world = open_square().world;
  assert_refused(spec, "/goal/position", "no arm");
}

Test(tip_goal, the_planner_brings_the_tip_there) {
  mabrrt_problem_spec spec = crooked_manipulator();
  spec.goal = (mabrrt_goal_spec){.position = VECTOR(0.55, 0, 0.3), .tolerance = 0.08};
  spec.cost = (mabrrt_cost_spec){"payload_error", .e_max = 30};
  mabrrt_problem *p = must_create(spec);
  mabrrt_pool *pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 1}, NULL);
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.budget = mabrrt_unlimited_budget();
  settings.budget.solutions = 1;
  settings.budget.iterations = 50000;
  mabrrt_job *job = mabrrt_job_submit(pool, p, &settings, NULL);
  mabrrt_job_wait(job);
  mabrrt_trajectory *best = mabrrt_job_best(job);
  cr_assert_not_null(best);

  mabrrt_verdict verdict;
  cr_assert(mabrrt_check(p, best, NULL, &verdict, NULL));
  cr_assert_eq(verdict.violation, MABRRT_VIOLATION_NONE);
  cr_assert_eq(verdict.cost, best->cost);
  const mabrrt_pose tip = mabrrt_problem_tip(p, best->states + 6 * best->edge_count, NULL);
  cr_assert_lt(distance3(tip.position, spec.goal.position.values), 0.08);
  mabrrt_trajectory_destroy(best);
  mabrrt_job_destroy(job);
  mabrrt_pool_destroy(pool);
  mabrrt_problem_destroy(p);
}
