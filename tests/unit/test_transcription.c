#include "shooting.h"

TestSuite(transcription, .fini = clear_workbench, .timeout = 60);

Test(transcription, a_true_motion_has_no_defects_and_keeps_its_inequalities) {
  set_up_shooting(cart());
  guess_bang_bang(50);
  begin_lagrangian(1);
  cr_assert_eq(al->current.cost, 50);
  cr_assert_lt(lagrangian_measure(al).violation, 1e-10);
}

Test(transcription, a_defect_is_the_miss_of_a_stretched_step_in_units) {
  set_up_shooting(cart());
  guess_line(AT(1, 2), 10, 11);
  batch_row(guess.controls, 0)[4] = 0.5;
  begin_lagrangian(1);
  cr_assert_eq(al->transcription.substeps, 1);

  // Interval 4 starts with a speed of 0.8, and has to gain 0.1 in position and 0.2 in speed.
  const double h = CART_STEP, *rates = problem->robot.rates;
  const double misses[] = {1.1 * (0.8 * h + 0.5 * h * h / 2) - 0.1, 1.1 * 0.5 * h - 0.2};
  for (size_t i = 0; i < 2; i++) {
    assert_near(batch_row(al->current.defects, i)[4], misses[i] / (1.1 * rates[i]), 1e-12);
  }
}

Test(transcription, one_long_step_follows_many_steps_of_a_cart_exactly) {
  set_up_shooting(cart());
  guess_line(AT(1, 2), 10, 73);
  batch_row(guess.controls, 0)[4] = 0.5;
  begin_lagrangian(1);
  cr_assert_eq(al->transcription.long_step_count, 1);
  const double t = 7.3 * CART_STEP;
  assert_near(batch_row(al->current.ends, 0)[4], 0.4 + 0.8 * t + 0.5 * t * t / 2, 1e-12);
  assert_near(batch_row(al->current.ends, 1)[4], 0.8 + 0.5 * t, 1e-12);
}

Test(transcription, an_oscillation_gets_as_many_long_steps_as_it_needs) {
  mabrrt_problem_spec spec = cart();
  const mabrrt_formula spring[] = {{"p", "v"}, {"v", "a - 4 * p"}};
  spec.system.derivatives = spring;
  set_up_shooting(spec);
  guess_line(AT(1, 0), 10, 200);
  begin_lagrangian(1);
  lagrangian_refit(al, 0.01);
  cr_assert(al->transcription.long_step_count > 1 && al->transcription.long_step_count < 8);
  assert_near(batch_row(al->current.ends, 0)[5], 0.5 * cos(2 * 20 * CART_STEP), 1e-3);
}

Test(transcription, a_fixed_duration_is_shared_out_in_whole_steps) {
  set_up_shooting(cart());
  guess_line(AT(0, 0), 4, 10);
  copy_numbers(batch_row(guess.controls, 0), AT(1, 1, 1, 1), 4);
  begin_lagrangian(1);
  lagrangian_fix_duration(al, 4, 10, 0);
  for (size_t k = 0; k < 4; k++) {
    assert_near(batch_row(al->current.ends, 1)[k], CART_STEP * (k % 2 ? 3 : 2), 1e-12);
  }
}

Test(transcription, a_bound_binds_every_knot_and_the_goal_only_the_last) {
  set_up_shooting(cart());
  guess_line(AT(0.5, 0), 10, 10);
  batch_row(guess.states, 1)[3] = 3.5;  // too fast
  begin_lagrangian(1);

  double g[4][2 * MAX_LANES];
  transcription_inequalities(&al->transcription, &al->current, (batch){g[0], COUNT_OF(g[0])});
  for (size_t k = 0; k < 10; k++) {
    for (size_t i = 0; i < 4; i++) {
      cr_assert_eq(g[i][k] > 0, (k == 2 && i == 3) || (k == 9 && i == 0), "%zu %zu", k, i);
    }
  }
  const transcription *t = &al->transcription;
  assert_near(g[3][2], 0.5 / t->units[1] + t->margins[2], 1e-12);
  assert_near(g[0][9] * t->units[0], 0.499, 1e-4);
}

Test(transcription, a_long_step_of_a_map_follows_its_own_steps_to_third_order) {
  mabrrt_problem_spec spec = cart();
  const mabrrt_formula pendulum[] = {{"p", "v"}, {"v", "a - sin(p)"}};
  spec.system.derivatives = pendulum;
  spec.system.integrator = MABRRT_INTEGRATOR_EULER;
  set_up_shooting(spec);
  guess_line(AT(2, 2), 2, 12);
  begin_lagrangian(1);
  cr_assert_eq(al->transcription.long_step_count, 1);

  // One stretched step would miss by over 0.01.
  double state[] = {1, 1};
  const double control = batch_row(guess.controls, 0)[1];
  for (int step = 0; step < 6; step++) {
    robot_advance(&problem->robot, state, &control, state);
  }
  assert_near(batch_row(al->current.ends, 0)[1], state[0], 3e-4);
  assert_near(batch_row(al->current.ends, 1)[1], state[1], 3e-4);
}
