// The method of multipliers and its Levenberg-Marquardt steps, on a double integrator.
#include "shooting.h"

static void set_up(void) {
  set_up_shooting(cart());
  guess_line(AT(1, 0), 40, 60);
  begin_lagrangian(30);
}

TestSuite(augmented_lagrangian, .init = set_up, .fini = clear_workbench, .timeout = 60);

static void take_steps(int count) {
  for (int i = 0; i < count; i++) {
    levenberg_marquardt_step(&solver.stepper, al);
  }
}

static void run_rounds(int count) {
  for (int round = 0; round < count; round++) {
    take_steps(10);
    lagrangian_update_multipliers(al);
  }
}

Test(augmented_lagrangian, a_step_lowers_the_merit_by_what_it_reports) {
  const double first = lagrangian_merit(al, &al->current);
  double merit = first;
  for (int i = 0; i < 10; i++) {
    const step_report step = levenberg_marquardt_step(&solver.stepper, al);
    const double after = lagrangian_merit(al, &al->current);
    cr_assert_eq(step.decrease, merit - after);
    cr_assert(step.length > 0 ? after < merit : after == merit);
    merit = after;
  }
  cr_assert_lt(merit, first - 1);
}

Test(augmented_lagrangian, it_finds_the_minimum_time_and_its_bang_bang_control) {
  run_rounds(12);
  cr_assert_lt(lagrangian_measure(al).violation, 1e-4);
  assert_near(al->current.knots.steps, 40, 0.1);
  for (size_t k = 0; k < 19; k++) {
    assert_near(al->current.knots.controls.values[k], 1, 0.01);
    assert_near(al->current.knots.controls.values[39 - k], -1, 0.01);
  }
}

Test(augmented_lagrangian, a_penalty_alone_cheats_but_the_predicted_cost_is_nearer_the_truth) {
  take_steps(30);
  const lagrangian_progress progress = lagrangian_measure(al);
  cr_assert_gt(progress.violation, 1e-3);
  cr_assert(al->current.cost < 39.7 && progress.predicted_cost > al->current.cost);
  cr_assert_lt(progress.predicted_cost, 40);
}

Test(augmented_lagrangian, the_multipliers_carry_over_to_another_grid) {
  run_rounds(8);
  const double size = lagrangian_measure(al).multiplier_size;
  lagrangian_regrid(al, 30);
  levenberg_marquardt_forget_duals(&solver.stepper, al);
  assert_near(lagrangian_measure(al).multiplier_size, size, 0.05 * size);

  // They still fit, so the steps alone keep the violation far below what a penalty leaves.
  take_steps(20);
  cr_assert_lt(lagrangian_measure(al).violation, 0.1 * size / al->penalty);
}

Test(augmented_lagrangian, from_a_single_interval_only_the_last_knot_inherits_an_inequality) {
  guess_line(AT(1, 0), 1, 60);
  begin_lagrangian(30);
  double *multipliers = batch_row(al->inequality_multipliers, 0);
  multipliers[0] = 7;
  lagrangian_regrid(al, 3);
  cr_assert(multipliers[0] == 0 && multipliers[1] == 0 && multipliers[2] == 7);
}
