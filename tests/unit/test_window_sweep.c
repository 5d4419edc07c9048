#include "planners/trajopt/window_sweep.h"
#include "workbench.h"

TestSuite(window_sweep, .fini = clear_workbench, .timeout = 120);

enum {
  EDGES = 2048,
};

static window_sweep sweep;
static control_path old, scratch;

// A unicycle weaves along an empty corridor at 0.3, though it could go at 0.5.
static void weave(int waves, double shortfall) {
  const double *turns = AT(0.4, -0.4, -0.4, 0.4);
  mabrrt_problem_spec spec = {.system = {.type = "unicycle1_v0"},
                              .world = {.min = VECTOR(-1, -3), .max = VECTOR(100, 3)},
                              .start = VECTOR(0, 0, 0),
                              .goal = {VECTOR(99, 0, 0), .tolerance = 0.05}};
  double end[3];
  for (int round = 0; round < 2; round++) {
    SET_UP_WORKBENCH(spec, window_sweep_reserve(&sweep, &memory, &sim, EDGES),
                     control_path_reserve(&old, &memory, &problem->robot, EDGES),
                     control_path_reserve(&scratch, &memory, &problem->robot, EDGES));
    control_path_begin(&old, problem->start);
    for (int n = 0; n < 4 * waves; n++) {
      cr_assert(control_path_drive(&old, &sim, AT(0.3, turns[n % 4]), 15));
    }
    // The first round only shows where to put the goal.
    copy_numbers(end, control_path_end(&old), 3);
    end[0] += shortfall;
    spec.goal.state = (mabrrt_vector){end, 3};
  }
}

static void run_sweep(bool only_completes) {
  rng random = rng_create(1, 0);
  window_sweep_begin(&sweep, &old, 150, only_completes);
  sweep_outcome outcome = SWEEP_GOES_ON;
  while (outcome == SWEEP_GOES_ON) {
    outcome = window_sweep_iterate(&sweep, &random, &scratch);
    cr_assert_eq(sim.problem, problem);
  }
  cr_assert_eq(outcome, SWEEP_SOLVED);
}

Test(window_sweep, it_straightens_a_long_miss_and_leaves_no_joints) {
  weave(20, 0.4);
  run_sweep(false);
  cr_assert_lt(assert_replays(&sweep.done).duration, 1.02 * problem->goal.center[0] / 0.5);
}

Test(window_sweep, its_work_is_in_proportion_to_the_length) {
  weave(10, 0);
  run_sweep(false);
  const double work = sim.work;
  weave(40, 0);
  run_sweep(false);
  cr_assert_lt(sim.work, 5 * work);
}

Test(window_sweep, it_completes_a_near_miss_by_changing_only_its_end) {
  weave(20, 0.4);
  cr_assert_not(old.arrives);
  run_sweep(true);
  assert_replays(&sweep.done);
  const size_t kept = control_path_edge_at(&old, 1000);
  cr_assert_arr_eq(control_path_state(&sweep.done, kept), control_path_state(&old, kept),
                   3 * sizeof(double));
}
