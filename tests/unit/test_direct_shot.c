#include "cars.h"
#include "planners/manoeuvre/direct_shot.h"

TestSuite(direct_shot, .fini = clear_workbench, .timeout = 60);

// The best of many shots has to come within 1%, or a step, of the quickest motion.
static void assert_finds(mabrrt_problem_spec spec, double length) {
  SET_UP_MODEL(spec, (void)0);
  hold_sequence best = {0}, q;
  double steps = INFINITY;
  for (int n = 0; n < 100; n++) {
    if (direct_shot(&shooting, problem->start, steps, &draws, &q)) {
      best = q;
      steps = hold_sequence_steps(&q);
    }
  }
  cr_assert_gt(best.count, 0);
  sequence_fit_aim(&shooting, problem->start, &model.scales.goal);
  cr_assert(sequence_fit_exactly(&shooting, &best, INFINITY, ROUND_TOTAL));
  cr_assert(hold_sequence_drive(&best, &planned, &model.sim));
  const double least = length / CAR_SPEED;
  assert_near(assert_realised(), least, greater(0.01 * least, problem->robot.step));
}

Test(direct_shot, a_car_that_cannot_reverse_makes_one_loop_to_a_goal_behind_it) {
  assert_finds(bicycle_to(AT(-1, 0, 0), false), 2 * M_PI * CAR_RADIUS + 1);
}

Test(direct_shot, a_car_that_can_reverse_does) {
  assert_finds(bicycle_to(AT(-3, 0, 0), true), 3);
}

// Three arcs, each of 60 degrees.
Test(direct_shot, a_turn_on_the_spot_has_two_cusps) {
  SET_UP_MODEL(bicycle_to(AT(0, 0, M_PI), true), (void)0);
  hold_sequence q;
  double steps = INFINITY;
  for (int n = 0; n < 100; n++) {
    steps =
        direct_shot(&shooting, problem->start, steps, &draws, &q) ? hold_sequence_steps(&q) : steps;
  }
  assert_near(steps * problem->robot.step * CAR_SPEED, M_PI * CAR_RADIUS, 0.05);
}

// A quarter turn to the left, 2 km straight on, and another.
Test(direct_shot, a_far_goal_is_hit_too) {
  assert_finds(bicycle_to(AT(0, 2000 + 2 * CAR_RADIUS, M_PI), false), M_PI * CAR_RADIUS + 2000);
}

Test(direct_shot, it_works_far_from_the_origin) {
  mabrrt_problem_spec spec = bicycle_to(AT(4e9 - 1, 4e9, 0), false);
  spec.start.values = AT(4e9, 4e9, 0);
  spec.world.min.values = AT(4e9 - 50, 4e9 - 50);
  spec.world.max.values = AT(4e9 + 50, 4e9 + 50);
  assert_finds(spec, 2 * M_PI * CAR_RADIUS + 1);
}
