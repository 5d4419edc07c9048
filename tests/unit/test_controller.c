#include "common.h"

TestSuite(controller, .timeout = 60);

// A point that goes right across `open_square`, to the middle of its goal.
static double states[] = {0.1, 0.5, 0.9, 0.5};
static double controls[] = {0.8, 0};
static double durations[] = {1};
static const mabrrt_trajectory way = {1, 2, 2, states, controls, .durations = durations};

static mabrrt_controller *create(const mabrrt_trajectory *t, const mabrrt_controller_spec *scales,
                                 mabrrt_error *error) {
  mabrrt_problem_spec spec = open_square();
  spec.system.step = 0.1;
  spec.system.control_reserve = 0.2;
  mabrrt_problem *p = must_create(spec);
  assert_near(mabrrt_problem_get_info(p).control_max[0], 0.8, 0);
  mabrrt_controller *c = mabrrt_controller_create(p, t, scales, error);
  mabrrt_problem_destroy(p);
  return c;
}

// With these scales the model is e' = e + v, whose gain is the golden ratio's inverse.
Test(controller, has_the_known_gain_of_an_integrator) {
  const double scales[] = {0.1, 0.1};
  mabrrt_controller *c = create(&way, &(mabrrt_controller_spec){.state_scales = {scales, 2}}, NULL);
  double control[2];
  mabrrt_controller_control(c, 0.25, (double[]){0.3, 0.51}, control);
  assert_near(control[0], 0.8, 1e-9);
  assert_near(control[1], -0.1 * (sqrt(5) - 1) / 2, 1e-6);
  mabrrt_controller_destroy(c);
}

Test(controller, keeps_the_full_bounds_at_any_time_and_state) {
  mabrrt_controller *c = create(&way, NULL, NULL);
  double control[2];
  mabrrt_controller_control(c, -1, (double[]){-9, 9}, control);
  cr_assert(control[0] == 1 && control[1] == -1);
  mabrrt_controller_control(c, NAN, (double[]){NAN, 0.5}, control);
  cr_assert(control[0] == 0.8 && control[1] == 0);
  mabrrt_controller_control(c, INFINITY, c->rest_state, control);
  assert_near(control[0], 0, 1e-9);
  mabrrt_controller_destroy(c);
}

Test(controller, refuses_a_plan_with_too_many_gains) {
  mabrrt_trajectory endless = way;
  endless.durations = (double[]){30000};
  mabrrt_error error;
  cr_assert_null(create(&endless, NULL, &error));
  cr_assert_str_eq(error.field, "/trajectory");
}
