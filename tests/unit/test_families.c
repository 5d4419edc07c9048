// The bandits over families of routes and over the optimiser's sources of guesses.
#include "common.h"
#include "search/families.h"
#include "search/methods/detours.h"
#include "search/methods/guess_bandit.h"
#include "search/planner_settings.h"

static mabrrt_problem *problem;
static mabrrt_planner planner;
static search s;
static polyline line;
static knots reached;
static arena memory;
static work_meter unlimited;

static const double BOUND = 100;

// Its incumbent is only a bound, and the job is old enough to keep routes.
static void start_search(void) {
  arena_close(&memory);
  RESERVE(&memory, search_reserve(&s, &memory, problem, &planner, widest(), 4096),
          polyline_reserve(&line, &memory, &problem->robot, 3),
          knots_reserve(&reached, &memory, &problem->robot, 4));
  search_start(&s, rng_create(1, 0), &unlimited);
  s.sim.work = FIRST_FAMILIES_WORK;
  s.incumbent.bound = BOUND;
}

static void set_up(void) {
  problem = must_create(open_square());
  planner = mabrrt_default_planner(MABRRT_ALGORITHM_MAB_RRT);
  cr_assert(planner_prepare(&planner, NULL));
  start_search();
}

static void tear_down(void) {
  arena_close(&memory);
  mabrrt_problem_destroy(problem);
}

TestSuite(families, .init = set_up, .fini = tear_down, .timeout = 60);

// Makes both `line` and `reached` cross the square by way of (0.5, y).
static void bow_to(double y) {
  const double points[] = {0.1, 0.5, 0.5, y, 0.9, 0.5};
  polyline_splice(&line, 0, line.count, points, 3);
  reached.count = 2;
  for (size_t i = 0; i < 3; i++) {
    batch_set(reached.states, i, polyline_at(&line, i), 2);
  }
}

static void propose(double y) {
  bow_to(y);
  route_archive_add_guess(&s.routes, &line);
}

static double pull(void) {
  return polyline_at(families_pull_guess(&s, 0).guess, 1)[1];
}

static double grade(double y, double total) {
  bow_to(y);
  return families_grade(&s, &(attempt){.reached = &reached, .total = total, .bound = BOUND});
}

Test(families, each_short_way_is_tried_before_any_is_tried_again_or_a_long_one) {
  const double ways[] = {0.95, 0.601, 0.6, 0.38};
  for (size_t i = 0; i < COUNT_OF(ways); i++) {
    propose(ways[i]);
  }
  assert_near(pull(), 0.6, 0);
  assert_near(pull(), 0.38, 0);
  assert_near(pull(), 0.601, 0);
  cr_assert_null(families_pull_guess(&s, 0.1).guess);
  assert_near(pull(), 0.95, 0);
  cr_assert_null(families_pull_guess(&s, 0).guess);
}

Test(families, of_two_tried_families_the_one_with_the_better_outcome_is_chosen) {
  propose(0.6);
  propose(0.39);
  grade(0.6, 1.2 * BOUND);
  grade(0.39, 1.01 * BOUND);
  assert_near(pull(), 0.39, 0);
}

Test(families, a_run_earns_by_its_cost_but_only_in_a_new_family_or_by_a_gain) {
  const double near = grade(0.6, 1.02 * BOUND), far = grade(0.3, 1.3 * BOUND);
  cr_assert(near < 1 && near > 5 * far && far > 0, "%g and %g", near, far);
  assert_near(grade(0.6, BOUND), 0, 0);
  assert_near(grade(0.8, INFINITY), 0, 0);
  s.incumbent.bound = 0.9 * BOUND;
  cr_assert_gt(grade(0.6, 0.9 * BOUND), 1);
}

Test(families, a_fixed_mix_keeps_them_but_lets_none_choose) {
  cr_assert(families_may_choose(&s));
  planner.bandit = MABRRT_BANDIT_FIXED;
  start_search();
  grade(0.6, BOUND);
  cr_assert(s.routes.count == 1 && !families_may_choose(&s));
}

Test(families, with_clusters_off_there_are_none) {
  planner.arms_off = 1U << ARM_CLUSTER;
  start_search();
  assert_near(grade(0.6, BOUND), 0, 0);
  cr_assert(s.routes.count == 0 && !families_may_choose(&s));
}

Test(families, knots_move_to_a_detour_at_their_own_shares_of_the_way) {
  bow_to(0.8);  // which is 1 long
  reached.steps = 40;
  batch_set(reached.states, 1, (double[]){0.3, 0.5}, 2);  // a quarter of a straight 0.8
  detour_move_knots(&reached, &problem->robot, &line);
  assert_near(batch_row(reached.states, 0)[1], 0.3, 1e-12);
  assert_near(batch_row(reached.states, 1)[1], 0.65, 1e-12);
  assert_near(reached.steps, 50, 1e-9);
}

// Of the work, for a source whose runs take three times as long as the other's and earn this.
static double share_of_detours(double reward) {
  const double priors[GUESS_SOURCES] = {[GUESS_DETOUR] = 0.25, [GUESS_PERTURBED] = 0.75};
  guess_bandit b = {0};
  double own = 0;
  for (int run = 0; run < 500; run++) {
    const guess_source source = guess_bandit_choose(&b, priors);
    cr_assert_gt(priors[source], 0);
    const bool is_detour = source == GUESS_DETOUR;
    guess_bandit_spend(&b, source, is_detour ? 3e6 : 1e6);
    guess_bandit_end_run(&b, source, is_detour ? reward : 0);
    own += is_detour ? 3e6 : 0;
  }
  return own / b.work;
}

Test(families, sources_share_the_work_by_their_priors_until_one_earns) {
  assert_near(share_of_detours(0), 0.25, 0.03);
  cr_assert_gt(share_of_detours(1), 0.7);
}
