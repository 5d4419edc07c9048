#include "../support/sample_manipulators.h"
#include "executions.h"

static mabrrt_problem *problem;
static mabrrt_trajectory *plan;
static recording run;

static void drive(mabrrt_problem_spec spec, mabrrt_vector control, size_t steps) {
  problem = must_create(spec);
  plan = hold(problem, control, steps);
  run = follow_exactly(problem, plan);
}

static void tear_down(void) {
  discard(&run);
  mabrrt_trajectory_destroy(plan);
  mabrrt_problem_destroy(problem);
}

TestSuite(execution, .fini = tear_down, .timeout = 120);

static mabrrt_execution_summary summarise(void) {
  mabrrt_execution_summary summary;
  mabrrt_error error;
  cr_assert(mabrrt_execution_summarise(problem, &run.e, &summary, &error), "%s: %s", error.field,
            error.message);
  return summary;
}

static void assert_unfit(mabrrt_execution e, const char *field, const char *phrase) {
  mabrrt_execution_summary summary;
  mabrrt_error error = {0};
  cr_assert_not(mabrrt_execution_summarise(problem, &e, &summary, &error), "expected: %s", phrase);
  cr_assert_str_eq(error.field, field);
  cr_assert(strstr(error.message, phrase), "\"%s\" lacks \"%s\"", error.message, phrase);
}

Test(execution, the_deviation_is_the_greatest_distance_from_the_path) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  push(&run, 40, 90, 1, 0.1);
  push(&run, 70, 71, 1, 0.05);
  assert_near(summarise().deviation, 0.15, 1e-9);
  assert_near(summarise().deviation_time, 7, 1e-9);
}

Test(execution, a_turned_body_strays_by_as_far_as_its_corners_move) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  push(&run, 70, 71, 2, 0.2);
  assert_near(summarise().deviation, hypot(0.25, 0.125) * 2 * sin(0.1), 1e-9);
}

Test(execution, lagging_on_a_curve_whose_heading_wraps_is_not_straying) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0.5), 100);
  for (size_t i = 0; i < run.e.count; i++) {
    run.times[i] *= 3;
    reported(&run, i)[2] += 2 * M_PI * (double)(i % 3);
  }
  cr_assert(summarise().deviation < 1e-9);
}

Test(execution, a_manipulator_strays_by_as_far_as_its_spheres_move) {
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.start = VECTOR(0, 0);
  drive(spec, VECTOR(0.5, 0), 10);
  push(&run, 0, 1, 1, -0.01);
  assert_near(summarise().deviation, 2 * sin(0.005), 1e-9);
}

Test(execution, what_does_not_fit_is_refused_with_its_place) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  const struct {
    double *number, value;
    const char *field, *phrase;
  } changes[] = {{&run.times[3], run.times[2], "/times/3", "later than the one before"},
                 {&run.times[0], -1, "/times/0", "from 0 to 170"},
                 {&run.times[160], 171, "/times/160", "from 0 to 170"},
                 {&run.times[5], NAN, "/times/5", "from 0 to 170"},
                 {&reported(&run, 2)[1], INFINITY, "/states/2/1", ""},
                 {&reported(&run, 0)[1], 5, "/states/0", "another plan"},
                 {&reported(&run, 0)[0], 9, "/states/0", "another plan"},
                 {&reported(&run, 70)[0], 9999, "/states/70", "whole length is 8:"},
                 {&plan->controls[0], NAN, "/plan", "not finite"},
                 {&plan->durations[0], -1, "/plan/durations/0", ""}};
  for (size_t i = 0; i < COUNT_OF(changes); i++) {
    const double kept = *changes[i].number;
    *changes[i].number = changes[i].value;
    assert_unfit(run.e, changes[i].field, changes[i].phrase);
    *changes[i].number = kept;
  }
  assert_unfit((mabrrt_execution){.plan = plan}, "/states", "from 1 to");
  assert_unfit((mabrrt_execution){.count = 1}, "/plan", "required");
  plan->state_size = 2;
  assert_unfit(run.e, "/plan", "other states");
}

Test(execution, a_robot_may_run_away_by_many_times_the_length_of_its_plan) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  push(&run, 160, 161, 1, 300);
  assert_near(summarise().deviation, 300, 0.01);
}

Test(execution, a_report_may_begin_late_and_have_one_state) {
  drive(avenue(NULL, 0), VECTOR(0.5, 0), 160);
  run.e.times += 100;
  run.e.states = reported(&run, 100);
  run.e.count = 1;
  cr_assert(summarise().deviation < 1e-9);
}
