#include "shooting.h"

TestSuite(knots, .fini = clear_workbench, .timeout = 60);

static double bend_values[3][4];
static const batch bends = {&bend_values[0][0], 4};

Test(knots, resampling_interpolates_states_and_averages_controls) {
  set_up_shooting(cart());
  guess_line(AT(3, 0), 3, 12);
  copy_numbers(batch_row(guess.states, 1), AT(0, 1, 3, 0), 4);
  copy_numbers(batch_row(guess.controls, 0), AT(1, -0.5, 0.25), 3);

  knots *k = &al->current.knots;
  knots_resample(k, &problem->robot, &guess, bends, 2, 0);
  cr_assert(k->count == 2 && k->steps == 12);
  assert_near(batch_row(k->states, 0)[1], 1.5, 1e-15);
  assert_near(batch_row(k->states, 1)[1], 2, 1e-15);
  assert_near(batch_row(k->states, 0)[2], 3, 1e-15);
  assert_near(batch_row(k->controls, 0)[0], (1 - 0.25) / 1.5, 1e-15);
  assert_near(batch_row(k->controls, 0)[1], 0, 1e-15);
}

Test(knots, resampling_follows_a_bend_and_puts_knots_on_whole_steps) {
  set_up_shooting(cart());
  guess_line(AT(1, 0), 1, 4.6);
  bend_values[0][0] = 2;  // so that the position is the square of the share of the time

  knots *k = &al->current.knots;
  knots_resample(k, &problem->robot, &guess, bends, 2, 5);
  cr_assert(k->steps == 5 && knots_whole_steps_in(k, 0) == 2 && knots_whole_steps_in(k, 1) == 3);
  assert_near(batch_row(k->states, 0)[1], 0.4 * 0.4, 1e-15);
}

Test(knots, an_angle_is_resampled_the_short_way_round) {
  set_up_shooting(cluttered_room());  // which starts with a heading of 3.1
  guess_line(AT(0.5, 0.5, -3.1), 1, 10);
  knots_resample(&al->current.knots, &problem->robot, &guess, bends, 2, 0);
  assert_near(fabs(batch_row(al->current.knots.states, 2)[1]), M_PI, 1e-12);
}

Test(knots, a_path_gives_each_interval_its_mean_control) {
  set_up_shooting(cart());
  control_path_begin(&path, problem->start);
  cr_assert(control_path_drive(&path, &sim, AT(1), 5));
  cr_assert(control_path_drive(&path, &sim, AT(-1), 7));

  knots_from_control_path(&guess, &problem->robot, &path, 3);
  cr_assert(guess.count == 3 && guess.steps == 12);
  for (size_t k = 0; k < 3; k++) {
    cr_assert_eq(batch_row(guess.controls, 0)[k], AT(1, -0.5, -1)[k]);
    assert_near(batch_row(guess.states, 1)[k + 1], CART_STEP * AT(4, 2, -2)[k], 1e-12);
  }
}
