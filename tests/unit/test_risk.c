// Risk models, the keep-outs that they make, and the jobs that heed them.
#include "../support/sample_manipulators.h"
#include "executions.h"
#include "risk/stricter_problem.h"

#include <unistd.h>

static mabrrt_problem *problem;
static mabrrt_trajectory *plan;
static recording run;
static mabrrt_risk *model;

static void tear_down(void) {
  mabrrt_risk_destroy(model);
  discard(&run);
  mabrrt_trajectory_destroy(plan);
  mabrrt_problem_destroy(problem);
}

static void drive(mabrrt_problem_spec spec, mabrrt_vector control, size_t steps) {
  tear_down();
  model = NULL;
  problem = must_create(spec);
  plan = hold(problem, control, steps);
  run = follow_exactly(problem, plan);
}

TestSuite(risk, .fini = tear_down, .timeout = 120);

static void learn(const mabrrt_execution *executions, size_t count) {
  mabrrt_risk_destroy(model);
  mabrrt_error error;
  model = mabrrt_risk_create(problem, executions, count, &error);
  cr_assert_not_null(model, "%s: %s", error.field, error.message);
}

static mabrrt_risk_region worst_region(void) {
  mabrrt_risk_region first = {0};
  mabrrt_risk_regions(model, &first, 1);
  return first;
}

// Whether a state is valid in the strictest problem.
static bool is_allowed(const double *state) {
  work_meter unlimited = {0};
  assessment a;
  assessment_init(&a, model, problem, &unlimited);
  stricter_problem s;
  cr_assert(stricter_problem_init(&s, problem, &a, &(region_levels){0}));
  cr_assert(motion_fault(problem, state, state).kind == FAULT_NONE);
  const bool is_valid = motion_fault(&s.problem, state, state).kind == FAULT_NONE;
  stricter_problem_free(&s);
  return is_valid;
}

static double risk_of(const mabrrt_trajectory *t) {
  work_meter unlimited = {0};
  assessment a;
  assessment_init(&a, model, problem, &unlimited);
  const region_levels levels = assessment_measure(&a, problem, t, &unlimited);
  return assessment_risk(&a, &levels);
}

// ---- Models -------------------------------------------------------------------------------------

Test(risk, following_closely_or_late_teaches_nothing) {
  drive(avenue(&BOX(5, 2.7, 2, 1), 1), VECTOR(0.5, 0), 160);
  push(&run, 0, 161, 1, 1e-4);
  for (size_t i = 0; i < run.e.count; i++) {
    run.times[i] *= 2;
  }
  learn(&run.e, 1);
  cr_assert(model->keep_out_count == 0 && mabrrt_risk_regions(model, NULL, 0) == 0);
  learn(NULL, 0);
  cr_assert(model->keep_out_count == 0);
}

// The body reaches 0.125 to each side, and is pushed up by 0.2 for x from 4 to 6.
static void assert_room_is_kept_downwind(mabrrt_problem_spec spec) {
  drive(spec, VECTOR(0.5, 0), 160);
  push(&run, 60, 100, 1, 0.2);
  learn(&run.e, 1);
  assert_near(worst_region().deviation, 0.25, 0.02);
  cr_assert(fabs(worst_region().center[0] - 5) < 1 && !worst_region().is_blocked);
  cr_assert_not(is_allowed(AT(5, 2.5 - 0.125 - 0.2, 0)));
  cr_assert(is_allowed(AT(5, 2.5 - 0.125 - 0.3, 0)));
  cr_assert(is_allowed(AT(5, 1.5 + 0.125 + 0.1, 0)));
}

Test(risk, obstacles_of_every_kind_grow_towards_where_the_robot_came_from) {
  const mabrrt_shape polygons[] = {
      {MABRRT_SHAPE_POLYGON, .vertices = VECTOR(4, 2.5, 6, 2.5, 5, 3.5)},
      {MABRRT_SHAPE_POLYGON, .vertices = VECTOR(4, 1.5, 6, 1.5, 5, 0.5)}};
  const mabrrt_shape turned[] = {
      {MABRRT_SHAPE_BOX, VECTOR(5, 3), VECTOR(1, 2), .orientation = VECTOR(M_PI / 2)},
      {MABRRT_SHAPE_BOX, VECTOR(5, 1), VECTOR(2, 1), .orientation = VECTOR(M_PI)}};
  assert_room_is_kept_downwind(avenue((mabrrt_shape[]){BOX(5, 3, 2, 1), BOX(5, 1, 2, 1)}, 2));
  assert_room_is_kept_downwind(avenue((mabrrt_shape[]){DISC(5, 3, 0.5), DISC(5, 1, 0.5)}, 2));
  assert_room_is_kept_downwind(avenue(polygons, 2));
  assert_room_is_kept_downwind(avenue(turned, 2));

  static uint8_t cells[60][100];
  for (size_t column = 40; column < 60; column++) {
    cells[25][column] = cells[14][column] = 1;
  }
  mabrrt_problem_spec spec = avenue(NULL, 0);
  spec.world.grid = (mabrrt_map_frame){100, 60, 0.1, {0}};
  spec.world.occupied = cells[0];
  assert_room_is_kept_downwind(spec);
}

Test(risk, a_long_wall_grows_only_near_the_place) {
  drive(avenue(&BOX(5, 3, 10, 1), 1), VECTOR(0.5, 0), 160);
  push(&run, 30, 50, 1, 0.2);
  learn(&run.e, 1);
  cr_assert_not(is_allowed(AT(3, 2.3, 0)));
  cr_assert(is_allowed(AT(7, 2.37, 0)));
}

Test(risk, the_usual_deviation_is_expected_everywhere_unless_the_margin_covers_it) {
  mabrrt_problem_spec spec = avenue(&BOX(5, 5.5, 2, 1), 1);
  drive(spec, VECTOR(0.5, 0), 160);
  push(&run, 0, 161, 1, -0.04);
  learn(&run.e, 1);
  cr_assert_not(is_allowed(AT(5, 5 - 0.125 - 0.04, 0)));
  cr_assert(is_allowed(AT(5, 5 - 0.125 - 0.06, 0)));

  mabrrt_problem_destroy(problem);
  spec.world.margin = 0.06;
  problem = must_create(spec);
  learn(&run.e, 1);
  cr_assert(model->keep_out_count == 0);
}

Test(risk, later_executions_that_pass_well_lower_it) {
  drive(avenue(&BOX(5, 3, 2, 1), 1), VECTOR(0.5, 0), 160);
  recording calm = follow_exactly(problem, plan);
  push(&run, 60, 100, 1, 0.2);
  mabrrt_execution all[12] = {run.e};
  double before = INFINITY;
  for (size_t count = 1; count < COUNT_OF(all); count++) {
    all[count] = calm.e;
    learn(all, count);
    cr_assert(worst_region().deviation < before || before == 0);
    before = worst_region().deviation;
  }
  cr_assert(before == 0);

  // Earlier ones do not.
  all[COUNT_OF(all) - 1] = run.e;
  learn(all, COUNT_OF(all));
  assert_near(worst_region().deviation, 0.25, 0.02);
  discard(&calm);
}

Test(risk, a_stop_in_the_open_blocks_the_way_ahead_until_the_robot_gets_through) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  const mabrrt_execution whole = run.e;
  stop_at(&run, 80);
  learn((mabrrt_execution[]){whole, run.e}, 2);
  cr_assert(worst_region().is_blocked);
  assert_near(worst_region().center[0] - worst_region().radius, 5.25, 1e-9);
  cr_assert(is_allowed(AT(4.99, 2, 0)) && !is_allowed(AT(5.01, 2, 0)));
  learn((mabrrt_execution[]){run.e, whole}, 2);
  cr_assert(model->keep_out_count == 0);
}

Test(risk, a_stop_beside_an_earlier_one_is_taken_for_something_larger) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  stop_at(&run, 80);
  learn((mabrrt_execution[]){run.e, run.e}, 2);
  const double first = worst_region().radius;
  learn(&run.e, 1);
  cr_assert(worst_region().radius == first);

  recording beside = follow_exactly(problem, plan);
  push(&beside, 0, 161, 1, 0.7);
  stop_at(&beside, 80);
  learn((mabrrt_execution[]){run.e, beside.e}, 2);
  cr_assert(worst_region().radius > 1.5 * first);
  discard(&beside);
}

Test(risk, straying_into_a_known_obstacle_blocks_nothing_and_asks_for_more_room_than_it_had) {
  drive(avenue(&BOX(5, 2.675, 2, 1), 1), VECTOR(0.5, 0), 160);
  push(&run, 80, 81, 1, 0.05);
  stop_at(&run, 80);
  learn(&run.e, 1);
  cr_assert_not(worst_region().is_blocked);
  cr_assert(!is_allowed(AT(5, 1.95, 0)) && is_allowed(AT(5, 1.8, 0)));
}

Test(risk, a_contact_that_the_report_ends_short_of_still_changes_the_plan) {
  drive(avenue(&BOX(5, 2.765, 2, 1), 1), VECTOR(0.5, 0), 160);
  push(&run, 40, 81, 1, 0.1);
  stop_at(&run, 80);
  learn(&run.e, 1);
  cr_assert(!worst_region().is_blocked && !is_allowed(AT(5, 2, 0)));
}

Test(risk, a_missed_goal_is_blamed_on_where_the_robot_began_to_stray_and_more_each_time) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  for (size_t i = 80; i < 100; i++) {
    push(&run, i, 161, 1, 0.02);
  }
  stop_at(&run, 160);
  learn(&run.e, 1);
  cr_assert(!worst_region().is_blocked && !is_allowed(AT(5.5, 2, 0)));
  const double first = risk_of(plan);
  learn((mabrrt_execution[]){run.e, run.e, run.e}, 3);
  cr_assert(first > 0 && risk_of(plan) > 3 * first, "%g and %g", first, risk_of(plan));
}

Test(risk, a_point_keeps_its_scale_after_a_very_short_plan) {
  drive(open_square(), VECTOR(0.1, 0), 80);
  stop_at(&run, 40);
  mabrrt_trajectory *brief = hold(problem, VECTOR(1e-6, 0), 1);
  recording later = follow_exactly(problem, brief);
  learn((mabrrt_execution[]){run.e, later.e}, 2);
  cr_assert(worst_region().radius > 0.05);
  discard(&later);
  mabrrt_trajectory_destroy(brief);
}

Test(risk, sparse_dense_and_noisy_reports_teach_much_the_same) {
  enum {
    COUNT = MABRRT_MAX_EXECUTION_STATES
  };
  static double times[COUNT], states[COUNT][3];
  drive(avenue(&BOX(5, 3, 2, 1), 1), VECTOR(0.5, 0), 160);
  rng random = rng_create(1, 0);
  for (size_t count = 9; count <= COUNT;
       count = count < COUNT ? min_size(100 * count, COUNT) : COUNT + 1) {
    for (size_t i = 0; i < count; i++) {
      times[i] = 16 * (double)i / (double)(count - 1);
      const double x = 1 + times[i] / 2, noise = rng_between(&random, -0.01, 0.01);
      copy_numbers(states[i], AT(x, (fabs(x - 5) <= 1 ? 2.2 : 2) + noise, 0), 3);
    }
    learn(&(mabrrt_execution){.plan = plan, .count = count, .times = times, .states = states[0]},
          1);
    cr_assert(!is_allowed(AT(5.5, 2.18, 0)) && is_allowed(AT(5.5, 2.08, 0)), "%zu states", count);
  }
}

Test(risk, wild_executions_give_a_model_of_bounded_size) {
  static mabrrt_shape posts[3000];
  static double centers[COUNT_OF(posts)][2];
  rng random = rng_create(1, 0);
  for (size_t i = 0; i < COUNT_OF(posts); i++) {
    copy_numbers(centers[i], AT(rng_between(&random, 0, 10), rng_between(&random, 2.5, 6)), 2);
    posts[i] = (mabrrt_shape){MABRRT_SHAPE_SPHERE, {centers[i], 2}, .radius = 0.01};
  }
  drive(avenue(posts, COUNT_OF(posts)), VECTOR(0.5, 0), 160);
  static recording runs[100];
  static mabrrt_execution all[COUNT_OF(runs)];
  for (size_t n = 0; n < COUNT_OF(runs); n++) {
    runs[n] = follow_exactly(problem, plan);
    for (size_t i = 1; i < runs[n].e.count; i++) {
      push(&runs[n], i, i + 1, i % 3, rng_log_uniform(&random, 1e-3, 300));
    }
    stop_at(&runs[n], 20 + n);
    all[n] = runs[n].e;
  }
  learn(all, COUNT_OF(all));
  cr_assert(model->keep_out_count > 1000 && mabrrt_risk_bytes(model) < 2 << 20);
  cr_assert(is_allowed(problem->start));
  for (size_t n = 0; n < COUNT_OF(runs); n++) {
    discard(&runs[n]);
  }
}

Test(risk, a_manipulator_keeps_more_room_but_may_touch_what_it_is_exempt_from) {
  for (size_t exemptions = 0; exemptions < 2; exemptions++) {
    mabrrt_problem_spec spec = two_link_manipulator();
    const mabrrt_shape post = {MABRRT_SHAPE_CYLINDER, VECTOR(2.15, 0, 0), .radius = 0.04,
                               .height = 1};
    spec.world.obstacles = &post;
    spec.world.obstacle_count = 1;
    spec.system.arm.exemptions = &(mabrrt_exemption){"lower", (size_t[]){0}, 1};
    spec.system.arm.exemption_count = exemptions;
    spec.system.step = 0.02;
    spec.start = VECTOR(-0.5, 0);
    spec.goal = (mabrrt_goal_spec){.state = VECTOR(0.5, 0), .tolerance = 0.01};
    drive(spec, VECTOR(0.5, 0), 100);
    push(&run, 40, 60, 1, 0.09);
    learn(&run.e, 1);
    cr_assert(is_allowed(AT(0, 0)) == (exemptions > 0));
    cr_assert(is_allowed(AT(-0.4, 0.8)));
  }
}

// ---- Jobs ---------------------------------------------------------------------------------------

static mabrrt_job_settings with_risk(uint64_t iterations) {
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.budget = mabrrt_unlimited_budget();
  settings.budget.iterations = iterations;
  settings.workers = 1;
  settings.risk = model;
  return settings;
}

typedef struct {
  double cost, risk;
  mabrrt_stop_reason stop_reason;
} outcome;

// Also holds the job to what it promises of its figures.
static outcome solve(mabrrt_job_settings settings) {
  mabrrt_pool *pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 2}, NULL);
  mabrrt_job *job = mabrrt_job_submit(pool, problem, &settings, NULL);
  mabrrt_job_wait(job);
  mabrrt_trajectory *best = mabrrt_job_best(job);
  cr_assert_not_null(best);
  mabrrt_verdict verdict;
  cr_assert(mabrrt_check(problem, best, NULL, &verdict, NULL));
  cr_assert(verdict.violation == MABRRT_VIOLATION_NONE && verdict.cost == best->cost);

  mabrrt_improvement step = {0};
  double risk = 0, score = INFINITY;
  for (size_t i = 0; mabrrt_job_improvements(job, i, &step, 1); i++) {
    cr_assert(mabrrt_job_improvement_risks(job, i, &risk, 1) == 1 && step.cost + risk < score);
    score = step.cost + risk;
  }
  cr_assert(step.cost == best->cost && risk == best->risk);

  const outcome result = {best->cost, best->risk, mabrrt_job_progress(job).stop_reason};
  mabrrt_trajectory_destroy(best);
  mabrrt_job_destroy(job);
  mabrrt_pool_destroy(pool);
  return result;
}

static void pose(mabrrt_problem_spec spec) {
  mabrrt_problem_destroy(problem);
  problem = must_create(spec);
}

Test(risk, a_job_goes_round_a_stop_and_does_not_take_a_warm_start_through_it) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  stop_at(&run, 80);
  learn(&run.e, 1);
  mabrrt_job_settings settings = with_risk(1500);
  settings.warm_start = plan;
  const outcome found = solve(settings);
  cr_assert(found.risk == 0 && found.cost > 16.05 && found.cost < 18, "%g", found.cost);
}

Test(risk, the_only_door_is_taken_with_its_risk_stated_and_meets_no_target) {
  drive(avenue((mabrrt_shape[]){BOX(5.5, 0, 0.2, 3.4), BOX(5.5, 4.5, 0.2, 4.4)}, 2), VECTOR(0.5, 0),
        160);
  stop_at(&run, 80);
  learn(&run.e, 1);
  for (int workers = 1; workers <= 2; workers++) {
    mabrrt_job_settings settings = with_risk(3000);
    settings.workers = workers;
    settings.budget.target_cost = 20;
    const outcome found = solve(settings);
    cr_assert(found.risk > 16 && found.stop_reason == MABRRT_STOP_ITERATIONS);
  }
}

Test(risk, a_start_or_a_goal_in_a_risky_place_gets_a_plan_that_can_meet_its_target) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  stop_at(&run, 80);
  learn(&run.e, 1);
  mabrrt_problem_spec from = avenue(NULL, 0), to = from;
  from.start = to.goal.state = VECTOR(6, 2.3, 0);
  for (size_t i = 0; i < 2; i++) {
    pose(i == 0 ? from : to);
    mabrrt_job_settings settings = with_risk(3000);
    settings.budget.target_cost = 15;
    const outcome found = solve(settings);
    cr_assert(found.risk > 15 && found.stop_reason == MABRRT_STOP_TARGET_COST);
  }
}

Test(risk, a_closed_way_is_still_proven_closed) {
  drive(avenue(&BOX(7.5, 3, 0.5, 8), 1), VECTOR(0.5, 0), 100);
  stop_at(&run, 80);
  learn(&run.e, 1);
  const mabrrt_job_settings settings = with_risk(1000000);
  mabrrt_pool *pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 1}, NULL);
  mabrrt_job *job = mabrrt_job_submit(pool, problem, &settings, NULL);
  mabrrt_job_wait(job);
  cr_assert(mabrrt_job_progress(job).stop_reason == MABRRT_STOP_INFEASIBLE);
  mabrrt_job_destroy(job);
  mabrrt_pool_destroy(pool);
}

Test(risk, an_offered_solution_is_ranked_by_cost_and_risk) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  stop_at(&run, 80);
  learn(&run.e, 1);
  const mabrrt_job_settings settings = with_risk(0);
  mabrrt_pool *pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 1}, NULL);
  mabrrt_job *job = mabrrt_job_submit(pool, problem, &settings, NULL);
  while (mabrrt_job_progress(job).best_cost > 20) {
    usleep(1000);
  }
  cr_assert_not(mabrrt_job_offer(job, plan));
  cr_assert(mabrrt_job_progress(job).best_cost > plan->cost);
  mabrrt_job_destroy(job);
  mabrrt_pool_destroy(pool);
}

Test(risk, a_model_of_another_scene_or_for_another_algorithm_is_refused) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  learn(&run.e, 1);
  mabrrt_job_settings settings = with_risk(1);
  mabrrt_error error;
  settings.planner = mabrrt_default_planner(MABRRT_ALGORITHM_AO_RRT);
  cr_assert_not(mabrrt_job_validate(problem, &settings, &error));
  cr_assert_str_eq(error.field, "/risk");
  settings = with_risk(1);
  pose(open_square());
  cr_assert_not(mabrrt_job_validate(problem, &settings, &error));
  cr_assert(strstr(error.message, "another robot"));
}
