#include "fields.h"

TestSuite(cost_field, .fini = clear_workbench, .timeout = 60);

static void march(mabrrt_problem_spec spec, int levels) {
  SET_UP_FIELD(spec, (void)0);
  march_levels(levels);
}

static mabrrt_problem_spec with_small_goal(void) {
  mabrrt_problem_spec spec = open_square();
  spec.goal.tolerance = 0.001;
  spec.cost.type = "length";
  return spec;
}

static double value_at(const double *position) {
  return cost_field_read(&field, position, 0).value;
}

Test(cost_field, in_the_open_it_gives_the_distance_or_the_steps_in_every_direction) {
  mabrrt_problem_spec spec = with_small_goal();
  march(spec, 1);
  for (int degrees = 145; degrees <= 215; degrees += 7) {
    const double angle = degrees * M_PI / 180;
    assert_near(value_at(AT(0.9 + 0.7 * cos(angle), 0.5 + 0.7 * sin(angle))), 0.7, 0.02);
  }
  assert_near(value_at(AT(0.9, 0.5)), 0, 0.01);

  spec.cost.type = "duration";
  march(spec, 1);
  assert_near(field.start_value, 8, 0.2);
  assert_near(cost_field_read(&field, AT(0.5, 0.5), 0).step_cost, 1, 1e-6);
}

Test(cost_field, it_goes_round_thin_walls_and_finer_levels_come_nearer_to_the_length) {
  mabrrt_problem_spec spec = zigzag("single_integrator", 2, 0);
  spec.system.step = 0.1;
  spec.cost.type = "length";
  march(spec, 1);
  const double coarse = field.start_value;
  march_levels(4);
  cr_assert_gt(field.start_value, 0.99 * ZIGZAG_LENGTH);
  cr_assert_lt(field.start_value, lesser(coarse, 1.04 * ZIGZAG_LENGTH));
}

Test(cost_field, what_is_expected_tells_the_sides_of_a_wall_apart) {
  mabrrt_problem_spec spec = with_small_goal();
  spec.world.obstacles = &BOX(0.5, 0.4, 0.0001, 0.8);
  spec.world.obstacle_count = 1;
  march(spec, 1);
  assert_near(cost_field_read(&field, AT(0.5, 0.5), 0.8).value, 0.85, 0.08);
  assert_near(cost_field_read(&field, AT(0.5, 0.5), 0.4).value, 0.4, 0.04);
}

Test(cost_field, it_takes_a_cheap_lane) {
  mabrrt_problem_spec spec = with_small_goal();
  const mabrrt_region lane = {BOX(0.5, 0.85, 1, 0.3), 0.99};
  spec.cost = (mabrrt_cost_spec){"reward_field", 0, &lane, .region_count = 1};
  march(spec, 1);
  assert_near(field.start_value, 0.41, 0.05);
}

// For a body that is 0.25 wide.
static void march_to_door(double width) {
  const mabrrt_shape wall[] = {BOX(2, 2.77 + width / 2, 0.2, 4), BOX(2, -1.23 - width / 2, 0.2, 4)};
  march((mabrrt_problem_spec){.system = {.type = "unicycle1_v0"},
                              .world = {VECTOR(0, 0), VECTOR(4, 2), wall, .obstacle_count = 2},
                              .start = VECTOR(0.5, 1, 0),
                              .goal = {VECTOR(3.5, 1, 0), .tolerance = 0.2}},
        4);
}

Test(cost_field, only_a_bold_level_is_sure_to_find_a_tight_door) {
  march_to_door(0.24);
  cr_assert(field.is_finest && !cost_field_has_route(&field));
  march_to_door(0.255);
  for (int n = 0; n < 10; n++) {
    march_level((level_request){.is_bold = true});
    cr_assert(cost_field_has_route(&field));
  }
  march_to_door(0.1);
  march_level((level_request){.is_bold = true});
  cr_assert_not(cost_field_has_route(&field));
}

Test(cost_field, a_detour_lasts_for_a_level_and_an_avoided_place_for_good) {
  march(with_small_goal(), 1);
  const double *place = AT(0.5, 0.5);
  march_level((level_request){.detour = place});
  cr_assert_gt(value_at(place), 0.5);
  march_level((level_request){0});
  assert_near(value_at(place), 0.4, 0.02);
  cost_field_avoid(&field, place);
  march_level((level_request){0});
  march_level((level_request){0});
  cr_assert_gt(value_at(place), 0.5);
}

Test(cost_field, a_vehicle_comes_to_the_goal_more_cheaply_from_behind) {
  mabrrt_problem_spec spec = lopsided_zigzag(0);
  spec.world.obstacle_count = 0;
  spec.goal.state = VECTOR(12, 5, 0, 0, 0);
  march(spec, 2);
  cr_assert_gt(value_at(AT(15, 5)), 1.5 * value_at(AT(9, 5)));
}

Test(cost_field, its_work_does_not_grow_with_an_empty_world) {
  mabrrt_problem_spec spec = with_small_goal();
  march(spec, 1);
  const double work = sim.work;
  spec.world.min = VECTOR(-1e6, -1e6);
  spec.world.max = VECTOR(1e6, 1e6);
  march(spec, 1);
  assert_near(field.start_value, 0.8, 0.02);
  cr_assert_lt(sim.work, 5 * work);
  cr_assert(value_at(AT(-1e50, 1e50)) == INFINITY && value_at(AT(NAN, NAN)) == INFINITY);
}

Test(cost_field, a_goal_outside_the_world_has_no_route) {
  mabrrt_problem_spec spec = with_small_goal();
  spec.goal.state = VECTOR(5, 5);
  march(spec, 2);
  cr_assert_not(cost_field_has_route(&field));
}
