#include "fields.h"
#include "planners/best_first/best_first.h"

static best_first pass;
static control_sampler sampler;
static control_path no_reference, solution;

TestSuite(best_first, .fini = clear_workbench, .timeout = 60);

// Round a wall that stands across the straight way.
static pass_outcome run_pass(double weight, double cost_limit, size_t max_expansions) {
  mabrrt_problem_spec spec = open_square();
  spec.world.obstacles = &BOX(0.5, 0.5, 0.1, 0.6);
  spec.world.obstacle_count = 1;
  SET_UP_FIELD(spec, control_path_reserve(&solution, &memory, &problem->robot, 100),
               control_sampler_reserve(&sampler, &memory, &problem->robot, &no_reference),
               best_first_reserve(&pass, &memory, &sim, &sampler, 5000));
  rng random = rng_create(1, 0);
  march_levels(1);
  pass.field = &field;
  best_first_begin(&pass, AT(0.04, 0.04), &random);
  pass.edge_steps = 1;
  pass.heuristic_weight = weight;
  pass.max_expansions = max_expansions;
  pass_outcome outcome = PASS_GOES_ON;
  while (outcome == PASS_GOES_ON) {
    outcome = best_first_expand(&pass, &random, cost_limit, &solution);
  }
  return outcome;
}

Test(best_first, a_greater_weight_solves_with_fewer_expansions) {
  cr_assert_eq(run_pass(1, INFINITY, 5000), PASS_SOLVED);
  cr_assert(solution.arrives);
  cr_assert_leq(assert_replays(&solution).duration, 1.21);
  const size_t expansions = pass.expansions;
  cr_assert_eq(run_pass(3, INFINITY, 5000), PASS_SOLVED);
  assert_replays(&solution);
  cr_assert_lt(pass.expansions, expansions);
}

Test(best_first, it_says_which_limit_ended_it) {
  cr_assert_eq(run_pass(1, 5, 5000), PASS_EXHAUSTED);  // the goal is 8 steps away
  cr_assert_eq(run_pass(1, INFINITY, 3), PASS_TOO_LONG);
}
