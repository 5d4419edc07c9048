#include "shooting.h"

static const stagewise_qp *const qp = &solver.stepper.qp;

TestSuite(linearisation, .fini = clear_workbench, .timeout = 60);

static void linearise_guess(void) {
  begin_lagrangian(1);
  linearise(&solver.stepper.linearisation, &al->transcription, &al->current, &solver.stepper.qp);
}

// Evaluates the whole NLP with one entry of a stage's z moved, in the scaled variables.
static const shooting_iterate *evaluate_moved(size_t stage, size_t column, double change) {
  const robot *r = &problem->robot;
  const double *units = al->transcription.units;
  knots *k = &al->trial.knots;
  knots_copy(k, r, &al->current.knots);
  if (column < qp->state_size) {
    batch_row(k->states, column)[stage + 1] += change * units[column];
  } else if (column < qp->own) {
    const size_t i = column - qp->state_size;
    batch_row(k->controls, i)[stage] += change * control_unit(r, i);
  } else if (column < stagewise_qp_time_column(qp)) {
    batch_row(k->states, column - qp->own)[stage] += change * units[column - qp->own];
  } else {
    k->steps *= exp(change);
  }
  transcription_evaluate(&al->transcription, &al->trial);
  return &al->trial;
}

Test(linearisation, the_defects_jacobians_match_central_differences_of_one_knot_at_a_time) {
  set_up_shooting(cluttered_room());
  guess_line(AT(3.5, 2, -2), 6, 30);  // the heading passes pi
  rng random = rng_create(1, 0);
  for (size_t k = 0; k < 6; k++) {
    batch_row(guess.controls, 0)[k] = rng_between(&random, -0.4, 0.4);
    batch_row(guess.controls, 1)[k] = rng_between(&random, -0.4, 0.4);
  }
  linearise_guess();

  const double h = 1e-5;
  for (size_t k = 0; k < 6; k++) {
    for (size_t i = 0; i < qp->state_size; i++) {
      for (size_t column = 0; column < stagewise_qp_constant_column(qp); column++) {
        const double above = batch_row(evaluate_moved(k, column, h)->defects, i)[k];
        const double below = batch_row(evaluate_moved(k, column, -h)->defects, i)[k];
        const double slope = column >= qp->state_size ? stagewise_qp_residual(qp, i, column)[k]
                             : column == i            ? -qp->next_state_factor
                                                      : 0;
        assert_near(slope, (above - below) / (2 * h), 2e-4);
      }
    }
  }
  assert_near(qp->time_gradient, 6, 1e-9);  // of N log T
}

Test(linearisation, an_obstacles_gradient_points_at_its_centre) {
  mabrrt_problem_spec spec = open_square();
  const mabrrt_shape disc = DISC(0.8, 0.8, 0.1);
  spec.world.obstacles = &disc;
  spec.world.obstacle_count = 1;
  set_up_shooting(spec);
  guess_line(AT(0.5, 0.5), 4, 4);
  linearise_guess();

  const transcription *t = &al->transcription;
  const batch gradients = linearisation_path_gradients(&solver.stepper.linearisation, t, 0);
  for (size_t i = 0; i < 2; i++) {
    assert_near(batch_row(gradients, i)[3] * t->path_units[0] / t->units[i], M_SQRT1_2, 1e-5);
  }
}

Test(linearisation, a_quadratic_cost_has_its_exact_gradient_and_curvature) {
  mabrrt_problem_spec spec = cart();
  spec.cost = (mabrrt_cost_spec){.type = "expression", .expression = "1 + a^2 + p"};
  set_up_shooting(spec);
  guess_line(AT(1, 0), 4, 4);
  const double controls[] = {0.5, -1, 1, 0};
  copy_numbers(batch_row(guess.controls, 0), controls, 4);
  linearise_guess();

  // J is in proportion to the sum of the rates at the start of each interval.
  const double scale = 4 / (4 + 2.25 + 1.5);
  for (size_t k = 0; k < 4; k++) {
    assert_near(batch_row(qp->gradients, 2)[k], scale * 2 * controls[k], 1e-6);
    assert_near(batch_row(qp->curvatures, 2)[k], scale * 2, 1e-3);
    assert_near(batch_row(qp->gradients, 0)[k], k < 3 ? scale * al->transcription.units[0] : 0,
                1e-6);
  }
}
