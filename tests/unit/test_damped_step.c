#include "common.h"
#include "experience/damped_step.h"

TestSuite(damped_step, .timeout = 60);

// Two variables within 1 of 0, and the row x + y.
static step_problem *sum_within(double low, double high) {
  static step_problem p;
  p = (step_problem){2, 1, {{1}, {1}}, {low}, {high}, {-1, -1}, {1, 1}, {0, 0}};
  return &p;
}

static void assert_step(const step_problem *p, double damping, double x, double y) {
  double change[MOST_FIT_VARIABLES];
  KERNEL(damped_step, widest(), p, damping, change);
  assert_near(change[0], x, 1e-6);
  assert_near(change[1], y, 1e-6);
}

Test(damped_step, it_is_the_least_change_that_meets_the_rows) {
  assert_step(sum_within(1, 1), 1e-9, 0.5, 0.5);
  assert_step(sum_within(1, 5), 1e-9, 0.5, 0.5);
  assert_step(sum_within(-1, 1), 1e-9, 0, 0);
  assert_step(sum_within(1, 1), 2, 0.25, 0.25);
}

Test(damped_step, the_others_make_up_for_a_variable_on_its_bound) {
  step_problem *p = sum_within(1, 1);
  p->high[0] = 0.2;
  assert_step(p, 1e-9, 0.2, 0.8);
}

Test(damped_step, a_wish_is_followed_as_far_as_the_rows_allow) {
  step_problem *p = sum_within(-0.2, INFINITY);
  p->wish[0] = -0.6;
  assert_step(p, 1e-9, -0.4, 0.2);
  p->row_low[0] = 0;
  p->wish[0] = 0.6;
  assert_step(p, 1e-9, 0.6, 0);
}
