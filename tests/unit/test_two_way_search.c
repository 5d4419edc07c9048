#include "cars.h"
#include "planners/manoeuvre/hold_shortcuts.h"
#include "planners/manoeuvre/two_way_search.h"

static two_way_search pass;

TestSuite(two_way_search, .fini = clear_workbench, .timeout = 60);

static two_way_outcome run_pass(mabrrt_problem_spec spec, double most_steps) {
  SET_UP_MODEL(spec, two_way_reserve(&pass, &memory, &shooting, 20000));
  two_way_begin(&pass, control_path_end(&planned), 20000, &draws);
  two_way_outcome outcome = TWO_WAY_GOES_ON;
  while (outcome == TWO_WAY_GOES_ON) {
    outcome = two_way_iterate(&pass, most_steps, &draws, &planned);
  }
  return outcome;
}

// A space along a kerb that is 0.6 m longer than the car, at (-5, -2.5).
static two_way_outcome park(mabrrt_problem_spec spec, double most_steps) {
  spec.world.obstacles = (const mabrrt_shape[]){BOX(-11.2, -2.5, 10, 1.8), BOX(3.9, -2.5, 10, 1.8),
                                                BOX(0, -4.2, 40, 1)};
  spec.world.obstacle_count = 3;
  return run_pass(spec, most_steps);
}

Test(two_way_search, a_car_parks_in_a_tight_space) {
  cr_assert_eq(park(bicycle_to(AT(-5, -2.5, 0), true), INFINITY), TWO_WAY_SOLVED);
  assert_realised();
}

Test(two_way_search, so_does_one_with_actuators) {
  cr_assert_eq(park(actuated_car_to(AT(-5, -2.5, 0, 0, 0), "a"), INFINITY), TWO_WAY_SOLVED);
  assert_realised();
}

Test(two_way_search, it_ends_if_no_solution_is_quick_enough) {
  cr_assert_eq(park(bicycle_to(AT(-5, -2.5, 0), true), 20), TWO_WAY_ENDED);
}

Test(two_way_search, steps_backwards_invert_a_model_in_discrete_time) {
  mabrrt_problem_spec spec = bicycle_to(AT(1, 1, 2, 1.8), true);
  spec.system = (mabrrt_system_spec){.type = "car1_v0"};
  spec.start.count = spec.goal.state.count = 4;
  SET_UP_MODEL(spec, two_way_reserve(&pass, &memory, &shooting, 500));
  two_way_begin(&pass, problem->start, 500, &draws);
  lattice_tree *t = &pass.trees[BACKWARD];
  while (lattice_tree_expand(t, INFINITY, &draws) != NO_ITEM) {
  }
  cr_assert_gt(t->count, 400);
  for (const lattice_node *node = t->nodes; node < t->nodes + t->count; node++) {
    double state[MABRRT_MAX_DIMENSIONS];
    copy_numbers(state, node->state, 4);
    for (int step = 0; step < (int)node->edge.steps; step++) {
      robot_advance(&problem->robot, state, node->edge.control, state);
    }
    const double *parent = node->parent == NO_ITEM ? node->state : t->nodes[node->parent].state;
    cr_assert_lt(metric_distance(&problem->robot.metric, state, parent), 1e-5);
  }
}

Test(two_way_search, shortcuts_remove_needless_reversals) {
  SET_UP_MODEL(bicycle_to(AT(12, 0, 0), true), (void)0);
  for (int gear = 0; gear < 5; gear++) {
    control_path_drive(&planned, &model.sim, AT(gear % 2 ? -2 : 2, 0), gear % 2 ? 15 : 30);
  }
  cr_assert_geq(assert_realised(), 11.9);
  for (int n = 0; n < 50; n++) {
    try_shortcut(&shooting, &planned, 0, &driven, &draws);
  }
  cr_assert_leq(assert_realised(), 6.5);
  cr_assert_eq(count_cusps(&problem->robot, control_path_states(&planned), planned.count), 0);
}

// The lifted path stops between its arcs, and to set its steering.
Test(two_way_search, shortcuts_remove_needless_stops) {
  const double radius = 2.7 / tan(0.3), turn = 4 / radius;
  const double end[] = {2 * radius * sin(turn), 2 * radius * (1 - cos(turn)), 0, 0, 0};

  SET_UP_MODEL(actuated_car_to(end, "a"), (void)0);
  sequence_shooting real = sequence_shooting_borrow(&shooting, &sim, &model.real_scales);

  control_path_drive(&planned, &model.sim, AT(0.3, 1), 40);
  control_path_drive(&planned, &model.sim, AT(-0.3, 1), 40);
  const double lifted = assert_realised();
  for (int n = 0; n < 100; n++) {
    try_shortcut(&real, &driven, 0, &planned, &draws);
  }
  cr_assert_lt(assert_replays(&driven).duration, lifted - 2);
}

// The straight way would clip the corner of a box by 0.2 m.
Test(two_way_search, a_fit_can_slide_round_an_obstacle) {
  mabrrt_problem_spec spec = bicycle_to(AT(24, 0, 0), true);
  spec.world.obstacles = &BOX(13, 1.7, 2, 2);
  spec.world.obstacle_count = 1;
  for (int avoids = 0; avoids < 2; avoids++) {
    SET_UP_MODEL(spec, (void)0);
    hold_sequence q = {.count = 6};
    for (size_t k = 0; k < q.count; k++) {
      q.holds[k] = (hold){{CAR_SPEED, 0}, .steps = 20};
    }
    sequence_fit_aim(&shooting, problem->start, &model.scales.goal);
    if (avoids) {
      sequence_fit_avoid_obstacles(&shooting, &draws);
    }
    cr_assert(sequence_fit_roughly(&shooting, &q, 0.1, INFINITY));
    cr_assert(sequence_fit_exactly(&shooting, &q, INFINITY, ROUND_EACH_HOLD));
    cr_assert_eq(hold_sequence_drive(&q, &planned, &model.sim), avoids);
  }
}
