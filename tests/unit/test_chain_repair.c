// Finding and repairing chains for a rotorcraft, with no other method to help.
#include "experience/chain_optimiser.h"
#include "experience/shooting_repair.h"
#include "workbench.h"

enum {
  EDGES = 2000,
};

static motion_space space;
static stored_motion *stored;
static roadmap *map;
static chain_search chains;
static motion_chain chain;
static shooting_repair repair;
static chain_optimiser optimiser;
static control_path result;
static rng draws;

static mabrrt_problem_spec flight(const double *start, const double *end) {
  mabrrt_problem_spec spec = cluttered_room();
  spec.world.obstacles += 2;  // the disc alone
  spec.world.obstacle_count = 1;
  spec.system.type = "quad2d_v0";
  spec.start = (mabrrt_vector){start, 6};
  spec.goal = (mabrrt_goal_spec){{end, 6}, .tolerance = 0.1};
  return spec;
}

static void store_solution(mabrrt_problem_spec spec) {
  mabrrt_problem *earlier = must_create(spec);
  mabrrt_pool *pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 1}, NULL);
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.budget = mabrrt_unlimited_budget();
  settings.budget.iterations = 2000;
  mabrrt_job *job = mabrrt_job_submit(pool, earlier, &settings, NULL);
  mabrrt_job_wait(job);
  mabrrt_trajectory *best = mabrrt_job_best(job);
  cr_assert_not_null(best);
  space = motion_space_of(earlier);
  stored = stored_motion_create(&space, 1, best);
  mabrrt_trajectory_destroy(best);
  mabrrt_job_destroy(job);
  mabrrt_pool_destroy(pool);
  mabrrt_problem_destroy(earlier);
}

static void set_up(void) {
  store_solution(flight(AT(0.5, 0.5, 0, 0, 0, 0), AT(3.5, 2, 0, 0, 0, 0)));
  map = roadmap_create(&space, &stored, 1, &unlimited);
  draws = rng_create(1, 0);
}

static void tear_down(void) {
  clear_workbench();
  roadmap_destroy(map);
  stored_motion_release(stored);
}

TestSuite(chain_repair, .init = set_up, .fini = tear_down, .timeout = 60);

static bool find_chain(const double *start, const double *end) {
  SET_UP_WORKBENCH(flight(start, end), chain_search_reserve(&chains, &memory, &sim),
                   shooting_repair_reserve(&repair, &memory, &sim, EDGES),
                   chain_optimiser_reserve(&optimiser, &memory, &sim),
                   control_path_reserve(&result, &memory, &problem->robot, EDGES));
  chain_search_begin(&chains, map);
  return chain_search_find(&chains, 12, 0.05, &chain) && shooting_repair_load(&repair, &chain);
}

static void find_nearby_chain(void) {
  cr_assert(find_chain(AT(0.55, 0.6, 0, 0, 0, 0), AT(3.45, 2.15, 0, 0, 0, 0)));
  cr_assert_eq(chain.count, 1);
  assert_near(chain.estimate, stored->trajectory->cost, 0.1 * stored->trajectory->cost);
}

Test(chain_repair, the_same_query_needs_only_a_replay) {
  cr_assert(find_chain(AT(0.5, 0.5, 0, 0, 0, 0), AT(3.5, 2, 0, 0, 0, 0)));
  shooting_repair_run(&repair, &chain, 0, &draws, &result, &(chain_fault){0});
  assert_near(assert_replays(&result).cost, stored->trajectory->cost, 1e-12);
  cr_assert_leq(sim.steps, 2 * control_path_steps(&result));
}

Test(chain_repair, the_optimiser_needs_few_steps) {
  find_nearby_chain();
  chain_optimiser_begin(&optimiser, &repair.guess, INFINITY, &draws);
  trajopt_outcome outcome = TRAJOPT_RUNNING;
  for (int steps = 0; steps < 40 && outcome == TRAJOPT_RUNNING; steps++) {
    outcome = chain_optimiser_iterate(&optimiser, 2.0 * EDGES, &result);
  }
  cr_assert_eq(outcome, TRAJOPT_SOLVED);
  cr_assert_lt(assert_replays(&result).cost, 1.15 * stored->trajectory->cost);
}

Test(chain_repair, a_failure_makes_the_search_join_elsewhere) {
  find_nearby_chain();
  const size_t entry = chain.parts[0].entry;
  for (int failures = 0; failures < 20 && chain.parts[0].entry == entry; failures++) {
    chain_search_note_fault(&chains, &chain, (chain_fault){0});
    chain_search_find(&chains, 12, 0.05, &chain);
  }
  cr_assert_gt(chain.parts[0].entry, entry);
}

Test(chain_repair, a_query_far_from_every_motion_gets_no_chain) {
  cr_assert_not(find_chain(AT(3.5, 0.3, 0, 0, 0, 0), AT(3.2, 0.4, 0, 0, 0, 0)));
}
