// Experience through the public interface: what it keeps, and what jobs make of it.
#include "../support/sample_manipulators.h"
#include "executions.h"
#include "search/search.h"

static mabrrt_pool *pool;
static mabrrt_experience *experience;
static uint64_t next_key;

static void set_up(void) {
  pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 1}, NULL);
}

static void tear_down(void) {
  mabrrt_experience_destroy(experience);
  mabrrt_pool_destroy(pool);
}

TestSuite(experience, .init = set_up, .fini = tear_down, .timeout = 120);

static mabrrt_experience *create(mabrrt_pool *its_pool, mabrrt_problem_spec spec, size_t bytes) {
  mabrrt_problem *problem = must_create(spec);
  mabrrt_experience *made = mabrrt_experience_create(
      its_pool, problem, &(mabrrt_experience_settings){.memory_bytes = bytes}, NULL);
  mabrrt_problem_destroy(problem);
  cr_assert_not_null(made);
  return made;
}

static void begin(mabrrt_problem_spec spec, size_t bytes) {
  mabrrt_experience_destroy(experience);
  experience = create(pool, spec, bytes);
}

// ---- What it keeps ------------------------------------------------------------------------------

// A point's motion through some corners, at 1 m/s along the slower axis, in edges of 0.05 m or so.
static mabrrt_trajectory *corners(size_t count, const double *points) {
  static double states[2 * 200], controls[2 * 200], durations[200];
  static mabrrt_trajectory t;
  t = (mabrrt_trajectory){0, 2, 2, states, controls, durations, .step = 0.05};
  copy_numbers(states, points, 2);
  for (const double *from = points; from < points + 2 * (count - 1); from += 2) {
    const double edges = ceil(greater(fabs(from[2] - from[0]), fabs(from[3] - from[1])) / t.step);
    for (size_t n = 0; n < (size_t)edges; n++, t.edge_count++) {
      for (size_t i = 2 * t.edge_count; i < 2 * t.edge_count + 2; i++) {
        controls[i] = (from[2 + i % 2] - from[i % 2]) / edges / t.step;
        states[i + 2] = states[i] + t.step * controls[i];
      }
      t.cost += durations[t.edge_count] = t.step;
    }
  }
  return &t;
}

static uint64_t add(const mabrrt_trajectory *t) {
  mabrrt_error error = {0};
  cr_assert(mabrrt_experience_add(experience, ++next_key, t, &error), "%s", error.message);
  return next_key;
}

static mabrrt_trajectory *bend(double y) {
  return corners(3, AT(0.1, 0.5, 0.5, y, 0.9, 0.5));
}

static bool keeps(uint64_t key) {
  mabrrt_trajectory *t = mabrrt_experience_motion(experience, key);
  mabrrt_trajectory_destroy(t);
  return t != NULL;
}

Test(experience, it_forgets_the_redundant_before_the_unique) {
  const size_t bytes = 30000;
  begin(open_square(), bytes);
  const uint64_t unique = add(bend(0.05));
  for (int i = 0; i < 100; i++) {
    add(bend(0.7 + 0.002 * i));
    cr_assert_leq(mabrrt_experience_bytes(experience), bytes);
  }
  const size_t count = mabrrt_experience_keys(experience, NULL, 0);
  cr_assert(count > 5 && count < 50, "%zu", count);
  cr_assert(keeps(unique));
}

Test(experience, of_two_that_are_the_same_it_keeps_the_cheaper) {
  begin(open_square(), 0);
  const uint64_t first = add(bend(0.8)), second = add(bend(0.8));
  cr_assert(keeps(first) && !keeps(second));
  mabrrt_trajectory *cheaper = bend(0.8);
  cheaper->cost /= 2;
  cr_assert(keeps(add(cheaper)) && !keeps(first));
}

Test(experience, a_motion_that_is_empty_or_too_large_displaces_none) {
  begin(open_square(), 4000);
  const uint64_t small = add(bend(0.8));
  add(corners(1, AT(0.1, 0.5)));
  add(corners(9, AT(0, 0, 1, 1, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1, 1, 0, 0, 0)));
  uint64_t keys[3];
  cr_assert_eq(mabrrt_experience_keys(experience, keys, 3), 1);
  cr_assert_eq(keys[0], small);
}

Test(experience, its_count_is_bounded_too) {
  begin(open_square(), SIZE_MAX);
  rng random = rng_create(1, 0);
  for (int i = 0; i < 560; i++) {
    add(corners(2, AT(rng_unit(&random), rng_unit(&random), rng_unit(&random), rng_unit(&random))));
  }
  cr_assert_eq(mabrrt_experience_keys(experience, NULL, 0), 512);
  mabrrt_families *families = mabrrt_experience_families(experience);
  cr_assert_eq(families->count, 64);
  mabrrt_families_destroy(families);
}

Test(experience, its_families_are_the_ways_round) {
  begin(open_square(), 0);
  cr_assert_null(mabrrt_experience_families(experience));
  for (int i = 0; i < 4; i++) {
    add(bend(0.02 + 0.01 * i));
    add(bend(0.8 + 0.01 * i));
  }
  mabrrt_families *f = mabrrt_experience_families(experience);
  cr_assert(f->count == 2 && f->route_counts[0] == 4 && f->route_counts[1] == 4);
  cr_assert_lt(f->costs[0], f->costs[1]);
  assert_near(f->states[f->point_count + 1], 0.8, 0.02);
  assert_near(f->states[3 * f->point_count + 1], 0.05, 0.03);
  mabrrt_families_destroy(f);
}

Test(experience, a_tight_bundle_is_one_family) {
  begin(open_square(), 0);
  for (int i = 0; i < 4; i++) {
    add(bend(0.8 + 0.01 * i));
  }
  mabrrt_families *f = mabrrt_experience_families(experience);
  cr_assert(f->count == 1 && f->route_counts[0] == 4);
  mabrrt_families_destroy(f);
}

static void assert_add_refused(uint64_t key, const mabrrt_trajectory *t, const char *field) {
  mabrrt_error error = {0};
  cr_assert_not(mabrrt_experience_add(experience, key, t, &error));
  cr_assert_str_eq(error.field, field);
}

Test(experience, bad_motions_are_refused) {
  begin(open_square(), 0);
  const uint64_t key = add(bend(0.8));
  assert_add_refused(key, bend(0.2), "/key");
  mabrrt_trajectory *t;
  (t = bend(0.2))->state_size = 1;
  assert_add_refused(key + 1, t, "/motion/states");
  (t = bend(0.2))->step = 0;
  assert_add_refused(key + 1, t, "/motion/step");
  (t = bend(0.2))->cost = NAN;
  assert_add_refused(key + 1, t, "/motion/cost");
  (t = bend(0.2))->controls[3] = INFINITY;
  assert_add_refused(key + 1, t, "/motion");
  (t = bend(0.2))->durations[2] = -1;
  assert_add_refused(key + 1, t, "/motion/durations/2");
  cr_assert_eq(mabrrt_experience_keys(experience, NULL, 0), 1);
}

// ---- What jobs make of it -----------------------------------------------------------------------

static mabrrt_job_settings counted(uint64_t iterations, const mabrrt_experience *given) {
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.budget = mabrrt_unlimited_budget();
  settings.budget.iterations = iterations;
  settings.workers = 1;
  settings.experience = given;
  return settings;
}

static void assert_job_refused(mabrrt_problem_spec spec, mabrrt_job_settings settings,
                               const char *phrase) {
  mabrrt_problem *problem = must_create(spec);
  mabrrt_error error = {0};
  cr_assert_null(mabrrt_job_submit(pool, problem, &settings, &error));
  cr_assert_str_eq(error.field, "/experience");
  cr_assert(strstr(error.message, phrase), "%s", error.message);
  mabrrt_problem_destroy(problem);
}

Test(experience, it_is_for_its_own_robot_and_the_default_planner) {
  begin(open_square(), 0);
  mabrrt_job_settings settings = counted(1, experience);
  assert_job_refused(cluttered_room(), settings, "another robot");
  settings.planner = mabrrt_default_planner(MABRRT_ALGORITHM_AO_RRT);
  assert_job_refused(open_square(), settings, "mab-rrt");
}

// Any solution has passed a check. If it `teaches`, that is added to the experience.
static mabrrt_progress plan(mabrrt_problem_spec spec, mabrrt_job_settings settings, bool teaches) {
  mabrrt_problem *problem = must_create(spec);
  mabrrt_job *job = mabrrt_job_submit(pool, problem, &settings, NULL);
  mabrrt_job_wait(job);
  const mabrrt_progress progress = mabrrt_job_progress(job);
  cr_assert_eq(progress.stop_reason, MABRRT_STOP_ITERATIONS);
  mabrrt_trajectory *best = mabrrt_job_best(job);
  mabrrt_verdict verdict;
  cr_assert(!best || (mabrrt_check(problem, best, NULL, &verdict, NULL) &&
                      verdict.violation == MABRRT_VIOLATION_NONE));
  if (teaches) {
    cr_assert_not_null(best);
    add(best);
  }
  mabrrt_trajectory_destroy(best);
  mabrrt_job_destroy(job);
  mabrrt_problem_destroy(problem);
  return progress;
}

static double teach(mabrrt_problem_spec spec) {
  return plan(spec, counted(3000, NULL), true).best_cost;
}

// The method must find a best solution, beside the tree and `others`. Returns the cost in the end.
static double recall_beside(mabrrt_problem_spec spec, uint32_t others, uint64_t iterations) {
  const stats_slot own = slot_of_method(METHOD_EXPERIENCE);
  mabrrt_job_settings settings = counted(iterations, experience);
  settings.planner.arms_off = ~(1U << ARM_RANDOM | 1U << own | others);
  const mabrrt_progress progress = plan(spec, settings, false);
  cr_assert_gt(progress.counts.arms[own].improvements, 0);
  return progress.best_cost;
}

// By a few attempts, with no optimiser.
static double recall(mabrrt_problem_spec spec) {
  return recall_beside(spec, 0, 6);
}

static const uint32_t OPTIMISE = 1U << (ARM_KINDS + METHOD_OPTIMISE - 1);

static mabrrt_problem_spec moved(mabrrt_problem_spec spec, mabrrt_vector start, mabrrt_vector end) {
  spec.start = start;
  spec.goal.state = end;
  return spec;
}

static mabrrt_problem_spec room_for(const char *type) {
  mabrrt_problem_spec spec = cluttered_room();
  spec.system.type = type;
  spec.goal.tolerance = 0.1;
  return spec;
}

Test(experience, a_car_rejoins_a_nearby_motion) {
  const mabrrt_problem_spec spec = room_for("unicycle2_v0");
  begin(moved(spec, VECTOR(0.5, 0.5, 1.5, 0, 0), VECTOR(3.5, 2, 0, 0, 0)), 0);
  const double taught = teach(moved(spec, VECTOR(0.5, 0.5, 1.5, 0, 0), VECTOR(3.5, 2, 0, 0, 0)));
  const mabrrt_problem_spec nearby =
      moved(spec, VECTOR(0.6, 0.6, 1.4, 0, 0), VECTOR(3.4, 2.15, 0.2, 0, 0));
  cr_assert_lt(recall(nearby), 1.3 * taught);
  cr_assert_lt(recall_beside(nearby, OPTIMISE, 15), 1.1 * taught);
}

Test(experience, a_rotorcraft_repeats_a_query_at_once) {
  const mabrrt_problem_spec spec =
      moved(room_for("quad2d_v0"), VECTOR(0.5, 0.5, 0, 0, 0, 0), VECTOR(3.5, 2, 0, 0, 0, 0));
  begin(spec, 0);
  const double taught = teach(spec);
  cr_assert_leq(plan(spec, counted(1, experience), false).best_cost, taught);
}

Test(experience, a_motion_may_have_another_step) {
  mabrrt_problem_spec spec = room_for("unicycle1_v0");
  begin(spec, 0);
  const double taught = teach(spec);
  spec.system.step = 0.04;
  cr_assert_lt(recall(spec), 1.15 * taught);
}

Test(experience, parts_of_two_motions_are_joined_where_they_share_a_passage) {
  const mabrrt_problem_spec spec = room_for("unicycle1_v0");
  begin(spec, 0);
  teach(moved(spec, VECTOR(0.5, 0.4, 1.5), VECTOR(1.9, 2.2, -0.5)));
  teach(moved(spec, VECTOR(0.8, 2.2, 0.3), VECTOR(1.85, 0.3, -1.5)));
  const mabrrt_problem_spec both = moved(spec, VECTOR(0.5, 0.4, 1.5), VECTOR(1.85, 0.3, -1.5));
  cr_assert_lt(recall(both), 1.25 * plan(both, counted(3000, NULL), false).best_cost);
}

static const mabrrt_shape wall = {MABRRT_SHAPE_BOX, LIST(0.5, 0.45), .size = LIST(0.1, 0.6)};

// The way over the wall is the shorter.
static mabrrt_problem_spec walled_square(void) {
  mabrrt_problem_spec spec = open_square();
  spec.system.step = 0.01;
  spec.world.obstacles = &wall;
  spec.world.obstacle_count = 1;
  spec.cost.type = "length";
  return spec;
}

Test(experience, a_robot_that_steers_follows_a_motion_backwards) {
  const mabrrt_problem_spec spec = walled_square();
  begin(spec, 0);
  const double taught = teach(spec);
  cr_assert_lt(recall(moved(spec, VECTOR(0.88, 0.52), VECTOR(0.1, 0.5))), 1.05 * taught);
}

Test(experience, a_manipulator_enters_a_goal_for_its_tip) {
  mabrrt_problem_spec spec = two_link_manipulator();
  const mabrrt_shape ball = {MABRRT_SHAPE_SPHERE, VECTOR(1.4, 1.4, 0), .radius = 0.3};
  spec.world.obstacles = &ball;
  spec.world.obstacle_count = 1;
  spec.start = VECTOR(0, 0);
  spec.goal = (mabrrt_goal_spec){.position = VECTOR(0, 1.9, 0), .tolerance = 0.02};
  begin(spec, 0);
  const double taught = teach(spec);
  spec.goal.position = VECTOR(-0.1, 1.85, 0);
  cr_assert_lt(recall(spec), 1.25 * taught);
}

Test(experience, a_false_motion_misleads_no_job) {
  begin(walled_square(), 0);
  mabrrt_trajectory *through = bend(0.5);
  through->cost = 0.01;
  add(through);
  const double cold = plan(walled_square(), counted(2000, NULL), false).best_cost;
  cr_assert_lt(plan(walled_square(), counted(2000, experience), false).best_cost, 1.01 * cold);
}

Test(experience, a_poor_family_does_not_hold_the_search_or_its_work) {
  begin(walled_square(), 0);
  for (int i = 0; i < 10; i++) {
    add(bend(0.02 + 0.005 * i));
  }
  const double cold = plan(walled_square(), counted(2000, NULL), false).best_cost;
  cr_assert_gt(recall(walled_square()), 1.1 * cold);
  const mabrrt_progress warm = plan(walled_square(), counted(2000, experience), false);
  cr_assert_lt(warm.best_cost, 1.01 * cold);
  uint64_t work = 0;
  for (size_t i = 0; i < MABRRT_MAX_ARM_KINDS; i++) {
    work += warm.counts.work[i];
  }
  cr_assert_lt(warm.counts.work[slot_of_method(METHOD_EXPERIENCE)], work / 20);
}

Test(experience, a_job_leaves_a_stored_motion_where_the_robot_was_stopped) {
  const mabrrt_problem_spec spec = avenue(NULL, 0);
  mabrrt_problem *problem = must_create(spec);
  mabrrt_trajectory *straight = hold(problem, VECTOR(0.5, 0), 160);
  recording run = follow_exactly(problem, straight);
  begin(spec, 0);
  add(run.steps);
  assert_near(recall(spec), 16, 0.2);

  stop_at(&run, 80);
  mabrrt_risk *risk = mabrrt_risk_create(problem, &run.e, 1, NULL);
  mabrrt_job_settings settings = counted(1000, experience);
  settings.risk = risk;
  const uint64_t key = next_key + 1;
  plan(spec, settings, true);
  mabrrt_trajectory *detour = mabrrt_experience_motion(experience, key);
  double aside = 0;
  for (size_t i = 0; i <= detour->edge_count; i++) {
    aside = greater(aside, fabs(detour->states[3 * i + 1] - 2));
  }
  cr_assert_gt(aside, 0.25);
  mabrrt_trajectory_destroy(detour);
  mabrrt_risk_destroy(risk);
  discard(&run);
  mabrrt_trajectory_destroy(straight);
  mabrrt_problem_destroy(problem);
}

static void assert_plan_alike(mabrrt_problem_spec spec, const mabrrt_experience *one,
                              const mabrrt_experience *other) {
  const mabrrt_progress a = plan(spec, counted(300, one), false);
  const mabrrt_progress b = plan(spec, counted(300, other), false);
  cr_assert(a.best_cost < INFINITY && a.best_cost == b.best_cost);
  cr_assert_arr_eq(&a.counts, &b.counts, sizeof a.counts);
}

Test(experience, with_no_motion_it_changes_nothing) {
  begin(cluttered_room(), 0);
  assert_plan_alike(cluttered_room(), experience, NULL);
}

static void teach_many(mabrrt_problem_spec spec, int count) {
  for (int i = 0; i < count; i++) {
    spec.start = VECTOR(0.4 + 0.05 * i, 0.5 + 0.1 * (i % 3), 3 - 0.1 * i);
    plan(spec, counted(300, experience), true);
  }
}

Test(experience, the_motions_that_it_keeps_make_one_that_plans_alike) {
  const mabrrt_problem_spec spec = cluttered_room();
  const size_t bytes = 25000;
  begin(spec, bytes);
  teach_many(spec, 12);
  uint64_t keys[12];
  const size_t count = mabrrt_experience_keys(experience, keys, 12);
  cr_assert(count > 1 && count < 12, "%zu", count);

  mabrrt_experience *copy = create(NULL, moved(spec, VECTOR(3.5, 0.5, 0), VECTOR(1, 3, 0)), bytes);
  for (size_t i = 0; i < count; i++) {
    mabrrt_trajectory *t = mabrrt_experience_motion(experience, keys[i]);
    cr_assert(mabrrt_experience_add(copy, keys[i], t, NULL));
    mabrrt_trajectory_destroy(t);
  }
  cr_assert_eq(mabrrt_experience_bytes(copy), mabrrt_experience_bytes(experience));
  assert_plan_alike(spec, experience, copy);
  mabrrt_experience_destroy(copy);
}

Test(experience, every_instruction_set_gives_the_same_bits) {
  const mabrrt_problem_spec spec = room_for("unicycle1_v0");
  begin(spec, 0);
  teach_many(spec, 4);
  const mabrrt_progress widest = plan(spec, counted(40, experience), false);
  cr_assert_gt(widest.counts.arms[slot_of_method(METHOD_EXPERIENCE)].improvements, 0);
  mabrrt_pool *usual = pool;
  for (mabrrt_simd simd = MABRRT_SIMD_SCALAR; simd <= MABRRT_SIMD_NEON; simd++) {
    if ((pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 1, .simd = simd}, NULL))) {
      const mabrrt_progress other = plan(spec, counted(40, experience), false);
      cr_assert_eq(other.best_cost, widest.best_cost);
      cr_assert_arr_eq(&other.counts, &widest.counts, sizeof other.counts);
      mabrrt_pool_destroy(pool);
    }
  }
  pool = usual;
}
