#include "planners/trajopt/initial_guess.h"
#include "planners/trajopt/policy_search.h"
#include "shooting.h"

static policy_search policies;

TestSuite(policy_search, .fini = clear_workbench, .timeout = 60);

// The cart on a spring. Pushing the way that it moves adds 0.2 to each swing of 1 s, so 1.9 takes
// ten swings, and no held control gets farther than 0.2.
static void set_up_spring(void) {
  static const mabrrt_formula spring[] = {{"p", "v"}, {"v", "a - 10 * p"}};
  static const mabrrt_variable states[] = {{"p", -3, 3, .weight = 1}, {"v", -9, 9, .weight = 1}};
  static const double min[] = {1.9, -INFINITY}, max[] = {INFINITY, INFINITY};
  mabrrt_problem_spec spec = cart();
  spec.system.states = states;
  spec.system.derivatives = spring;
  spec.goal = (mabrrt_goal_spec){.min = {min, 2}, .max = {max, 2}};
  SET_UP_WORKBENCH(spec, policy_search_reserve(&policies, &memory, &sim),
                   control_path_reserve(&path, &memory, &problem->robot, 1000));
}

static void search_policies(size_t horizon, uint64_t seed) {
  rng random = rng_create(seed, 0);
  policy_search_begin(&policies, horizon, &random);
  while (policy_search_continue(&policies, &random)) {
  }
  policy_search_trace(&policies, &path);
  assert_replays(&path);
}

Test(policy_search, it_pumps_a_spring_in_about_the_fewest_swings) {
  set_up_spring();
  size_t quick = 0;
  for (uint64_t seed = 1; seed <= 10; seed++) {
    search_policies(400, seed);
    quick += path.arrives && control_path_steps(&path) <= 230;
  }
  cr_assert_geq(quick, 7);
}

Test(policy_search, a_horizon_that_is_too_short_gives_the_nearest_approach) {
  set_up_spring();
  search_policies(110, 1);
  cr_assert(!path.arrives);
  assert_near(control_path_end(&path)[0], 1, 0.2);
  assert_near(guess_count_swings(&problem->robot, &path), 3, 1);
}

Test(policy_search, a_law_is_its_bias_and_its_terms_within_the_bounds) {
  set_up_spring();
  const control_law law = {.bias = 0.25, .terms = {{2, {3, 0}}, {0.5, {1, 1}}}};  // v, and time^2
  double control;
  policies_apply(&policies.space, &law, batch_of_one(AT(0, 0.9)), 1, -0.5, (batch){&control, 1});
  assert_near(control, 0.25 + 2 * 0.9 / 9 + 0.5 * 0.25, 1e-12);
  policies_apply(&policies.space, &law, batch_of_one(AT(0, -8)), 1, 0, (batch){&control, 1});
  cr_assert_eq(control, -1);
}
