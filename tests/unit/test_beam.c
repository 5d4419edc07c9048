#include "fields.h"
#include "planners/routes/beam.h"

TestSuite(beam, .fini = clear_workbench, .timeout = 60);

static beam searcher;
static control_path found;

static void set_up(mabrrt_problem_spec spec, size_t room) {
  SET_UP_FIELD(spec, beam_reserve(&searcher, &memory, &sim, &field, room, ROUTE_EDGES),
               control_path_reserve(&found, &memory, &problem->robot, ROUTE_EDGES));
  march_levels(2);
}

static beam_outcome run_pass(uint64_t seed, double cost_limit) {
  rng random = rng_create(seed, 0);
  beam_begin(&searcher, (beam_pass){.width = 4, .edge_share = 1, .cost_limit = cost_limit},
             &random);
  beam_outcome outcome = BEAM_GOES_ON;
  while (outcome == BEAM_GOES_ON || outcome == BEAM_SET_BACK) {
    outcome = beam_advance(&searcher, &random, &found);
  }
  return outcome;
}

// Over several seeds, each of which must solve it.
static double worst_cost(void) {
  double worst = 0;
  for (uint64_t seed = 1; seed <= 5; seed++) {
    cr_assert_eq(run_pass(seed, INFINITY), BEAM_SOLVED);
    worst = greater(assert_replays(&found).cost, worst);
  }
  return worst;
}

Test(beam, it_goes_at_nearly_top_speed) {
  set_up(zigzag("unicycle1_v0", 3, 0), 1 << 16);
  cr_assert_lt(worst_cost(), 1.25 * ZIGZAG_LENGTH / 0.5);
}

Test(beam, it_keeps_a_length_short) {
  mabrrt_problem_spec spec = zigzag("integrator1_2d_v0", 2, 0);
  spec.cost.type = "length";
  set_up(spec, 1 << 16);
  cr_assert_lt(worst_cost(), 1.2 * ZIGZAG_LENGTH);
}

Test(beam, a_robot_that_faces_away_turns_round_and_does_not_reverse_all_the_way) {
  set_up(lopsided_zigzag(-2.3), 1 << 16);
  cr_assert_lt(worst_cost(), 2.5 * ZIGZAG_LENGTH);  // backwards it would take 4 times
}

Test(beam, it_goes_on_when_its_nodes_are_used_up) {
  mabrrt_problem_spec spec = zigzag("unicycle1_v0", 3, 0);
  spec.world.max = VECTOR(400, 10);
  spec.goal.state = VECTOR(390, 5, 0);
  set_up(spec, 4096);
  march_levels(4);
  cr_assert_eq(run_pass(1, INFINITY), BEAM_SOLVED);
  assert_replays(&found);
  cr_assert_gt(4 * found.count, searcher.cells.capacity);
}

Test(beam, it_says_why_it_gave_up_and_how_far_it_got) {
  mabrrt_problem_spec spec = zigzag("unicycle1_v0", 3, 0);
  spec.goal.tolerance = 1e-9;
  set_up(spec, 1 << 14);
  cr_assert_eq(run_pass(1, 100), BEAM_TOO_COSTLY);
  cr_assert_eq(run_pass(1, INFINITY), BEAM_STUCK);
  cr_assert_lt(assert_replays(&found).goal_distance, 0.5);
}

// The meter is stopped at each of its polls in turn, in a wide layer.
Test(beam, with_a_slow_model_it_does_little_once_the_work_meter_has_stopped) {
  set_up(zigzag("unicycle1_v0", 3, 0), 1 << 16);
  problem->robot.step_work = (size_t)100 * POLL_INTERVAL;
  const double slow = WORK_PER_METER_UNIT * (double)problem->robot.step_work;
  sim.step_work = sim.test_work = slow;
  bool was_stopped = true;
  for (size_t polls = 0; was_stopped; polls += 7) {
    rng random = rng_create(1, 0);
    sim.rules.meter = &unlimited;
    beam_begin(&searcher, (beam_pass){.width = 64, .edge_share = 1, .cost_limit = INFINITY},
               &random);
    size_t left = polls;
    work_meter meter = work_meter_limited(&left);
    sim.rules.meter = &meter;
    const double before = sim.work;
    beam_advance(&searcher, &random, &found);
    was_stopped = meter.stopped;

    // A poll follows each call, and no call takes more than two registers of states.
    cr_assert_leq(sim.work - before, (double)((polls + 2) * 2 * MAX_LANES) * slow, "%zu", polls);
  }
}
