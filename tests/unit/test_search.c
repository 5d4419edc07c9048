// The arms and the transitions, on trees and clusters that are laid out by hand.
#include "common.h"
#include "search/hindsight.h"
#include "search/planner_settings.h"
#include "search/tree_search.h"

static mabrrt_problem *problem;
static mabrrt_planner planner;
static search s;
static transition_set kept;
static arena memory;
static work_meter unlimited;

static void set_up(void) {
  problem = must_create(open_square());
  planner = mabrrt_default_planner(MABRRT_ALGORITHM_MAB_RRT_PAPER);
  planner.perturbation = planner.delta_floor = 0;
  cr_assert(planner_prepare(&planner, NULL));
  RESERVE(&memory, search_reserve(&s, &memory, problem, &planner, widest(), 1000),
          transitions_reserve(&kept, &memory, &problem->robot, 100, 2));
  search_start(&s, rng_create(1, 0), &unlimited);
}

static void tear_down(void) {
  arena_close(&memory);
  mabrrt_problem_destroy(problem);
}

TestSuite(search, .init = set_up, .fini = tear_down, .timeout = 60);

static node_id add_node(node_id parent, double x, double y, double reward) {
  const double end[] = {x, y};
  return tree_add(&s.tree, parent, &(tree_edge){end, end, end, 1, {.cost = 1, .reward = reward}});
}

// Pulls a cluster of spacing 0.05 whose one transition goes 0.2 up from (x, 0.5), heading for (0,
// 1).
static pull_result pull_cluster_at(double x) {
  double row[] = {x, 0.5, x, 0.7, 1, INFINITY, 0, 1};
  cluster only = {.count = 1, .reward = 1, .spacing = 0.05};
  cluster_set set = {kept.layout, 1, row, 1, .clusters = &only};
  search_adopt(&s, &set);
  pull_result result = cluster_arm.pull(&s, 0);
  search_adopt(&s, NULL);
  return result;
}

static void assert_aimed_at(pull_result result, double x, double y) {
  cr_assert_not(result.declined);
  assert_near(tree_target(&s.tree, result.node)[0], x, 0);
  assert_near(tree_target(&s.tree, result.node)[1], y, 0);
}

Test(search, a_cluster_at_the_tree_is_followed_once) {
  assert_aimed_at(pull_cluster_at(0.14), 0.14, 0.7);
  cr_assert(pull_cluster_at(0.14).declined);
}

Test(search, to_the_letter_it_is_followed_again_and_again) {
  planner.cluster_aim = MABRRT_AIM_TARGET;
  assert_aimed_at(pull_cluster_at(0.14), 0, 1);
  assert_aimed_at(pull_cluster_at(0.14), 0, 1);
}

Test(search, a_near_cluster_is_approached_and_a_far_one_declines) {
  cr_assert(pull_cluster_at(0.21).declined);
  assert_aimed_at(pull_cluster_at(0.19), 0.19, 0.5);
}

Test(search, the_floor_widens_a_tight_cluster) {
  planner.delta_floor = 0.4;  // of a reach of 0.42
  assert_aimed_at(pull_cluster_at(0.25), 0.25, 0.7);
}

Test(search, the_goal_arm_moves_on_from_a_node_unless_told_not_to) {
  planner.explore_candidates = 1;
  problem->robot.control_max[0] = -0.5;  // every extension leads away
  node_id near = add_node(ROOT_NODE, 0.8, 0.5, 0);
  int from_near[2] = {0};
  for (int penalty = 0; penalty < 2; penalty++) {
    planner.goal_penalty = penalty;
    for (int i = 0; i < 20; i++) {
      node_id added = goal_arm.pull(&s, 0).node;
      from_near[penalty] += added != NO_NODE && s.tree.nodes[added].parent == near;
    }
  }
  cr_assert(from_near[0] >= 18 && from_near[1] <= 2, "%d and %d", from_near[0], from_near[1]);
}

Test(search, thinning_keeps_the_best_path_and_favours_rewards) {
  rng random = rng_create(1, 0);
  for (int run = 0; run < 6; run++) {
    search_restart(&s);
    node_id end = ROOT_NODE;
    for (int i = 0; i < (run == 1 ? 5 : 9); i++) {
      end = add_node(end, 0.5, run / 10.0, 0);
    }
    for (int i = 0; i < 500; i++) {
      add_node(ROOT_NODE, 0, 0, i % 2);
    }
    transitions_add_tree(&kept, &s.tree, end, &random);
  }
  transitions_thin(&kept, &random);

  cr_assert_eq(kept.count, 100);
  int on_best_path = 0, rewarding = 0;
  for (size_t i = 0; i < kept.count; i++) {
    const double *row = kept.rows + i * kept.layout.width;
    on_best_path += row[kept.layout.path_cost] == 5 && row[kept.layout.child + 1] == 0.1;
    rewarding += row[kept.layout.reward] == 1;
  }
  cr_assert_eq(on_best_path, 5);
  cr_assert(rewarding > 65 && rewarding < 95, "%d", rewarding);
}

static void switch_to_default_planner(void) {
  planner.algorithm = MABRRT_ALGORITHM_MAB_RRT;
  arena_close(&memory);
  RESERVE(&memory, search_reserve(&s, &memory, problem, &planner, widest(), 1000));
  search_start(&s, rng_create(1, 0), &unlimited);
  tree_search_begin(&s);
}

// Grows the tree with a cluster that promises much and leads into a wall of the world. Then comes
// a new tree, and a clustering that has that one second. Gives what the bandit expects of each.
static void pull_and_cluster_again(double expected[2]) {
  double rows[] = {0.9, 0.9, 0.9, 0.7, 1, INFINITY, 0, 0, 0.1, 0.5, -0.5, 0.5, 1, INFINITY, 0, 0};
  cluster both[] = {{0, 1, .reward = 1, .spacing = 0.05}, {1, 1, .reward = 1, .spacing = 0.05}};
  const transition_layout layout = transition_layout_for(&problem->robot);
  const cluster_set before = {layout, 2, rows, 1, .clusters = both + 1};
  const cluster_set after = {layout, 2, rows, 2, .clusters = both};
  search_adopt(&s, &before);
  for (int run = 0; run < 20; run++) {
    search_restart(&s);
    tree_search_iterate(&s);
  }
  search_adopt(&s, &after);
  copy_numbers(expected, s.bandit.means + s.first_arms[ARM_CLUSTER], 2);
  search_adopt(&s, NULL);
}

Test(search, a_clusters_record_outlasts_trees_and_clusterings_but_not_in_the_papers_planner) {
  double expected[2];
  pull_and_cluster_again(expected);
  cr_assert(expected[0] == 1 && expected[1] == 1);
  switch_to_default_planner();
  pull_and_cluster_again(expected);
  cr_assert(expected[0] == 1 && expected[1] < 0.9, "%g and %g", expected[0], expected[1]);
}

Test(search, a_timed_path_is_rewarded_for_its_speed_though_its_method_gave_no_rewards) {
  switch_to_default_planner();
  const robot *r = &problem->robot;
  const double end[] = {0.3, 0.5}, steps = (double)r->max_steps;
  control_path_begin(&s.trial, problem->start);
  control_path_append(&s.trial, end, r->max_steps, end, (edge_score){.cost = steps});
  s.trial.arrives = true;
  hindsight_record_path(&s, &s.trial);
  cr_assert_eq(s.transitions.count, 1);
  assert_near(s.transitions.rows[s.transitions.layout.reward],
              metric_distance(&r->metric, problem->start, end) / (steps * r->stride), 1e-12);
}
