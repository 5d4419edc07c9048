#include "fields.h"
#include "planners/routes/commands.h"

TestSuite(commands, .fini = clear_workbench, .timeout = 60);

enum {
  DRAWS = 256,
  HOLD = 8,
};

static commands drawer;
static batch drawn;

static void measure(mabrrt_problem_spec spec) {
  SET_UP_FIELD(spec, commands_reserve(&drawer, &memory, &problem->robot),
               drawn = batch_reserve(&memory, 2, DRAWS));
  commands_measure(&drawer, &sim, &field_draws);
}

Test(commands, an_acceleration_takes_the_speed_to_its_bound_and_never_past_it) {
  measure(lopsided_zigzag(0));
  cr_assert(drawer.channels[0].component == 3 && drawer.channels[1].component == 4);
  assert_near(drawer.lag, 20, 1e-6);

  const double *state = AT(1, 1, 0, 0.9, 0.45);
  commands_draw(&drawer, &(edge_origin){state, state, AT(0.5, 0)}, HOLD, &field_draws, drawn,
                DRAWS);
  size_t at_top_speed = 0;
  for (size_t n = 0; n < DRAWS; n++) {
    double control[2], end[5];
    batch_get(drawn, n, control, 2);
    simulator_hold(&sim, state, control, HOLD);
    batch_get(sim.path, HOLD, end, 5);
    cr_assert(robot_keeps_bounds(&problem->robot, end));
    at_top_speed += end[3] > 1 - 1e-6;
  }
  cr_assert_gt(at_top_speed, DRAWS / 10);
}

Test(commands, a_speed_drives_nothing) {
  measure(zigzag("unicycle1_v0", 3, 0));
  cr_assert(drawer.channels[0].component == DRIVES_NOTHING && drawer.lag == 0);
}
