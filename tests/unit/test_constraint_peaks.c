// A point on the line y = 0.5 passes a disc of radius 0.02, with knots at x = 0.1, 0.3 .. 0.9.
#include "shooting.h"

TestSuite(constraint_peaks, .fini = clear_workbench, .timeout = 60);

static void pass_disc_at(double x, double y) {
  mabrrt_problem_spec spec = open_square();
  const mabrrt_shape disc = DISC(x, y, 0.02);
  spec.world.obstacles = &disc;
  spec.world.obstacle_count = 1;
  set_up_shooting(spec);
  guess_line(AT(0.9, 0.5), 4, 8);
  begin_lagrangian(1);
}

static double raised_value(size_t interval) {
  return al->current.path_values.values[interval] + al->current.peak_rises.values[interval];
}

Test(constraint_peaks, the_nearer_knot_stands_for_a_collision_between_two_free_ones) {
  pass_disc_at(0.57, 0.51);
  for (size_t k = 0; k < 4; k++) {
    cr_assert_lt(al->current.path_values.values[k], 0);
    cr_assert_eq(al->current.peak_rises.values[k] > 0, k == 1 || k == 2);
    cr_assert_eq(al->current.peak_places.values[k] > 0, k == 1);
  }
  assert_near(raised_value(1), 0.01, 5e-4);
  assert_near(al->current.peak_places.values[1], 2.35, 0.02);
}

Test(constraint_peaks, that_knot_gets_the_gradient_at_the_peak) {
  pass_disc_at(0.55, 0.51);
  linearisation *l = &solver.stepper.linearisation;
  linearise(l, &al->transcription, &al->current, &solver.stepper.qp);

  // At the knot itself it would point along the line.
  double gradient[2];
  batch_get(linearisation_path_gradients(l, &al->transcription, 0), 1, gradient, 2);
  assert_near(gradient[0], 0, 1e-3);
  assert_near(gradient[1], 1, 1e-3);
}

Test(constraint_peaks, the_first_knot_answers_for_a_peak_next_to_the_start) {
  pass_disc_at(0.15, 0.51);
  assert_near(raised_value(0), 0.01, 5e-4);
  assert_near(al->current.peak_places.values[0], 0.25, 0.02);
}

Test(constraint_peaks, nothing_rises_where_the_nearest_point_is_a_knot) {
  pass_disc_at(0.5, 0.55);
  for (size_t k = 0; k < 4; k++) {
    cr_assert_eq(al->current.peak_rises.values[k], 0);
  }
}
