#include "shooting.h"

TestSuite(scaling, .fini = clear_workbench, .timeout = 60);

// That of a first run on a cart with this acceleration.
static nlp_scaling draw_for(const char *acceleration) {
  const mabrrt_formula derivatives[] = {{"p", "v"}, {"v", acceleration}};
  mabrrt_problem_spec spec = cart();
  spec.system.derivatives = derivatives;
  set_up_shooting(spec);
  guess_line(AT(1, 0), 10, 40);
  measured_rates rates = measured_rates_create(&problem->robot);
  measured_rates_update(&rates, &problem->robot, &guess, false);
  rng random = rng_create(1, 0);
  return scaling_draw(&guess, &rates, &sim, (run_history){0}, INFINITY, &random);
}

Test(scaling, a_control_that_is_weak_beside_a_spring_has_little_authority) {
  cr_assert_eq(draw_for("a").authority, 1);
  const nlp_scaling s = draw_for("a - 10 * p");
  assert_near(s.authority, 2 * 2 * CART_STEP / s.rates[1], 1e-3);
  cr_assert_lt(s.authority, 0.2);
}

Test(scaling, a_control_has_a_bend_only_if_the_dynamics_are_curved_in_it) {
  cr_assert_lt(draw_for("a").control_bends[0], 1e-9);
  assert_near(draw_for("a^2").control_bends[0], 2, 1e-9);
}

Test(scaling, only_a_true_motion_changes_the_usual_rates) {
  set_up_shooting(cart());
  const robot *r = &problem->robot;
  guess_line(AT(1, 0), 10, 1000);
  measured_rates rates = measured_rates_create(r);
  measured_rates_update(&rates, r, &guess, false);
  assert_near(rates.fitted[0], 3e-3, 1e-12);
  cr_assert(rates.usual[0] == r->rates[0] && rates.fitted[1] == r->rates[1]);
  measured_rates_update(&rates, r, &guess, true);
  assert_near(rates.usual[0], 9e-3, 1e-12);
}
