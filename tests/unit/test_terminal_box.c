#include "shooting.h"

TestSuite(terminal_box, .fini = clear_workbench, .timeout = 60);

// Counts the corners that are in the goal, of the box grown by a factor.
static size_t corners_in_goal(const terminal_box *box, double factor) {
  const robot *r = &problem->robot;
  size_t inside = 0;
  for (size_t corner = 0; corner < (size_t)1 << r->state_size; corner++) {
    double state[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < r->state_size; i++) {
      state[i] = box->center[i] + factor * (corner >> i & 1 ? box->above[i] : -box->below[i]);
    }
    metric_copy_wrapped(&r->metric, state, state);
    inside += goal_contains(&problem->goal, r, state);
  }
  return inside;
}

Test(terminal_box, it_nearly_fills_a_box) {
  set_up_shooting(cart());
  terminal_box box;
  terminal_box_init(&box, problem, problem->start);
  terminal_box_reshape(&box, problem, AT(5, 1));
  cr_assert_eq(corners_in_goal(&box, 1), 4);
  cr_assert_eq(corners_in_goal(&box, 1.05), 0);
}

Test(terminal_box, its_corners_stay_just_inside_a_ball_whatever_the_multipliers) {
  set_up_shooting(cluttered_room());
  terminal_box box;
  terminal_box_init(&box, problem, problem->start);
  rng random = rng_create(1, 0);
  for (int round = 0; round < 30; round++) {
    cr_assert_eq(corners_in_goal(&box, 1), 8);
    cr_assert_eq(corners_in_goal(&box, 1.05), 0);
    double multipliers[3];
    for (size_t i = 0; i < 3; i++) {
      multipliers[i] = rng_below(&random, 3) ? rng_log_uniform(&random, 1e-3, 1e3) : 0;
    }
    terminal_box_reshape(&box, problem, multipliers);
  }
}

// On a circle, 3 x + 4 y is greatest in the direction (3, 4).
Test(terminal_box, a_corner_moves_to_the_point_of_the_ball_that_saves_most) {
  set_up_shooting(open_square());
  terminal_box box;
  terminal_box_init(&box, problem, problem->start);
  const double side = box.above[0], radius = sqrt(2) * side;
  assert_near(terminal_box_unused_saving(&box, problem, AT(3, 4)), 5 * radius - 7 * side, 1e-9);
  for (int round = 0; round < 30; round++) {
    terminal_box_reshape(&box, problem, AT(3, 4));
  }
  assert_near(terminal_box_unused_saving(&box, problem, AT(3, 4)), 0, 1e-9);
  assert_near(box.above[0] / box.above[1], 0.75, 1e-6);
}
