#include "fields.h"
#include "planners/routes/pursuit.h"

TestSuite(pursuit, .fini = clear_workbench, .timeout = 60);

static pursuit pursuer;
static control_path flown;

static pursuit_outcome follow(mabrrt_problem_spec spec) {
  SET_UP_FIELD(spec, pursuit_reserve(&pursuer, &memory, &field, ROUTE_EDGES),
               control_path_reserve(&flown, &memory, &problem->robot, ROUTE_EDGES));
  march_levels(1);
  return pursuit_follow(&pursuer, &flown);
}

Test(pursuit, a_rotor_flies_round_walls_into_a_tight_goal) {
  mabrrt_problem_spec spec = zigzag("quad2d_v0", 6, 0);
  spec.goal.tolerance = 0.01;
  cr_assert_eq(follow(spec), PURSUIT_SOLVED);
  cr_assert_lt(assert_replays(&flown).duration, ZIGZAG_LENGTH);
}

Test(pursuit, its_band_is_short_and_clear_of_the_walls) {
  follow(zigzag("quad2d_v0", 6, 0));
  double length = 0;
  for (size_t at = 1; at < pursuer.band.count; at++) {
    const band_point *point = &pursuer.band.points[at];
    length += position_distance(2, point[-1].position, point->position);
    cr_assert_gt(point->room, 0.25);
  }
  cr_assert_lt(length, 1.2 * ZIGZAG_LENGTH);
}

Test(pursuit, a_car_has_no_regulator) {
  cr_assert_eq(follow(zigzag("unicycle1_v0", 3, 0)), PURSUIT_HAS_NO_REGULATOR);
}

// For x' = x + u, the Riccati equation is P^2 = P + 1, and the gain P / (1 + P).
Test(pursuit, the_regulator_of_an_integrator_has_the_golden_gain) {
  SET_UP_FIELD(open_square(), (void)0);
  regulator g;
  cr_assert(regulator_design(&g, &sim, AT(0.9, 0.5), problem->robot.step, 1));
  double control[2];
  regulator_control(&g, AT(0.5 + problem->robot.step, 0.2), AT(0.5, 0.2), control);
  assert_near(control[0], -(sqrt(5) - 1) / 2, 1e-5);
  assert_near(control[1], 0, 1e-9);
}
