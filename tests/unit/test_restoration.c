#include "shooting.h"

static void set_up(void) {
  set_up_shooting(cart());
}

TestSuite(restoration, .init = set_up, .fini = clear_workbench, .timeout = 60);

static trajopt_outcome restore(double steps, double bound) {
  begin_lagrangian(1);
  trajopt_outcome outcome =
      restoration_begin(&solver.restoration, al, &solver.stepper, steps, al->max_count, bound);
  while (outcome == TRAJOPT_RUNNING) {
    levenberg_marquardt_step(&solver.stepper, al);
    outcome = restoration_review(&solver.restoration, al, &solver.stepper,
                                 lagrangian_measure(al).violation, bound, &path);
  }
  return outcome;
}

Test(restoration, it_makes_a_valid_trajectory_of_a_line_with_time_to_spare) {
  guess_line(AT(1, 0), 10, 50);
  cr_assert_eq(restore(49.2, INFINITY), TRAJOPT_SOLVED);
  cr_assert_eq(control_path_steps(&path), 50);
  assert_replays(&path);
}

Test(restoration, intervals_get_several_steps_where_knots_run_out) {
  guess_line(AT(1, 0), 10, 151);
  cr_assert_eq(restore(151, INFINITY), TRAJOPT_SOLVED);
  cr_assert_leq(path.count, MOST_INTERVALS);
  cr_assert_gt(control_path_steps(&path), 140);
  assert_replays(&path);
}

Test(restoration, it_lengthens_a_duration_that_is_a_little_short_if_the_bound_allows) {
  guess_bang_bang(40);
  cr_assert_eq(restore(39, 40), TRAJOPT_CANNOT_BEAT_BOUND);
  cr_assert_eq(restore(39, INFINITY), TRAJOPT_SOLVED);
  cr_assert(control_path_steps(&path) >= 40 && control_path_steps(&path) <= 41);
  assert_replays(&path);
}

Test(restoration, it_gives_up_on_a_duration_that_is_far_too_short_or_too_long) {
  guess_bang_bang(40);
  cr_assert_eq(restore(20, INFINITY), TRAJOPT_RESTORATION_FAILED);
  cr_assert_eq(restore(MABRRT_MAX_TRAJECTORY_STEPS + 1.0, INFINITY), TRAJOPT_TOO_MANY_STEPS);
}

Test(restoration, feedback_makes_up_for_most_of_a_wrong_control) {
  guess_bang_bang(60);
  cr_assert_eq(restore(60, INFINITY), TRAJOPT_SOLVED);

  // Open loop, this would overshoot by 0.054 and end with a speed of 0.02.
  al->current.knots.controls.values[5] += 0.4;
  cr_assert_eq(feedback_rollout(al, &solver.stepper.qp, &path), 60);
  assert_near(control_path_end(&path)[0], 1, 0.054 / 4);
  assert_near(control_path_end(&path)[1], 0, 0.02 / 4);
  assert_replays(&path);
}
