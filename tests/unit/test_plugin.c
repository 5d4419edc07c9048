// A plug-in that is linked in, and misbehaves on request.
#include "common.h"
#include "common/clock.h"
#include "common/daemon_only.h"
#include "mabrrt_plugin.h"
#include "robots/declared/plugin.h"

#include <pthread.h>
#include <string.h>

TestSuite(plugin, .timeout = 120);

static atomic_int models, workers, most_workers, steps_in_other_threads;
static atomic_size_t most_states;
static bool diverges, drifts;
static double step_seconds;

static bool create(const mabrrt_plugin_request *request, mabrrt_plugin_model *out,
                   mabrrt_error *error) {
  static const mabrrt_variable x = {"x", .min = -INFINITY, .max = INFINITY};
  static const mabrrt_variable u = {"u", .min = -1, .max = 1};
  if (request->parameter_count > 0) {
    *error = (mabrrt_error){.field = "/parameters", .message = "100%s none"};
    return false;
  }
  models++;
  *out = (mabrrt_plugin_model){NULL, &x, &u, 1, 1, .step = 0.1, .step_seconds = step_seconds};
  return true;
}

static void destroy(void *model) {
  (void)model;
  models--;
}

static void *create_worker(const void *model) {
  (void)model;
  pthread_t *owner = malloc(sizeof *owner);
  *owner = pthread_self();
  workers++;
  most_workers++;
  return owner;
}

static void destroy_worker(void *worker) {
  free(worker);
  workers--;
}

static void note_call(size_t count) {
  most_states = max_size(most_states, count);
}

static void step(void *worker, mabrrt_batch from, mabrrt_batch held, mabrrt_batch to,
                 size_t count) {
  note_call(count);
  steps_in_other_threads += !pthread_equal(*(pthread_t *)worker, pthread_self());
  for (size_t n = 0; n < count; n++) {
    to.values[n] = from.values[n] + 0.1 * held.values[n] + (drifts ? 1e-9 * (double)count : 0);
    to.values[n] = diverges && to.values[n] > 0.05 ? INFINITY : to.values[n];
  }
}

static mabrrt_plugin slider = {MABRRT_PLUGIN_VERSION, "",          create, destroy, create_worker,
                               destroy_worker,        .step = step};
static const double start = 0, end = 3;
static mabrrt_problem_spec spec = {.system = {.type = "plugin", .plugin = &slider},
                                   .start = {&start, 1},
                                   .goal = {{&end, 1}, .tolerance = 0.1}};

static mabrrt_progress plan(mabrrt_algorithm algorithm) {
  mabrrt_pool *pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 2}, NULL);
  mabrrt_problem *problem = must_create(spec);
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.planner = mabrrt_default_planner(algorithm);
  settings.budget = mabrrt_unlimited_budget();
  settings.budget.iterations = 300;
  mabrrt_job *job = mabrrt_job_submit(pool, problem, &settings, NULL);
  mabrrt_job_wait(job);
  mabrrt_progress progress = mabrrt_job_progress(job);
  mabrrt_job_destroy(job);
  mabrrt_problem_destroy(problem);
  mabrrt_pool_destroy(pool);
  cr_assert(models == 0 && workers == 0 && steps_in_other_threads == 0);
  return progress;
}

Test(plugin, each_thread_has_its_own_worker_and_a_free_state_is_explored) {
  double best = plan(MABRRT_ALGORITHM_MAB_RRT).best_cost;
  cr_assert(best > 2.9 && best < 5, "%g", best);
  cr_assert_geq(most_workers, 2);
}

static void allow_all(void *worker, mabrrt_batch states, size_t count, bool *valid) {
  (void)worker, (void)states;
  note_call(count);
  memset(valid, true, count);
}

static void charge_effort(void *worker, mabrrt_batch states, const double *control, size_t count,
                          double *rates) {
  (void)worker, (void)states;
  note_call(count);
  for (size_t n = 0; n < count; n++) {
    rates[n] = 1 + 4 * control[0] * control[0];
  }
}

Test(plugin, a_large_batch_is_stepped_in_calls_of_128_states) {
  enum {
    COUNT = 300
  };
  double from[COUNT], held[COUNT], to[COUNT];
  for (size_t n = 0; n < COUNT; n++) {
    from[n] = (double)n;
    held[n] = 1 / (1 + from[n]);
  }
  mabrrt_problem *problem = must_create(spec);
  robot r = problem->robot;
  cr_assert(plugin_open(&r));
  r.system[widest()]->advance(&r, (batch){from, COUNT}, (batch){held, COUNT}, (batch){to, COUNT},
                              COUNT);
  cr_assert_eq(most_states, 128);
  for (size_t n = 0; n < COUNT; n++) {
    cr_assert_eq(to[n], from[n] + 0.1 * held[n]);
  }
  plugin_close(&r);
  mabrrt_problem_destroy(problem);
}

Test(plugin, no_call_of_a_job_has_more_than_128_states) {
  slider.validate = allow_all;
  slider.cost = charge_effort;
  spec.cost.type = "plugin";
  spec.system.max_duration = 30;
  spec.goal.state.values = AT(60);
  cr_assert(isfinite(plan(MABRRT_ALGORITHM_MAB_RRT).best_cost));
  cr_assert_leq(most_states, 128, "%zu", (size_t)most_states);
}

Test(plugin, a_rollout_that_diverges_is_counted) {
  diverges = true;
  mabrrt_progress progress = plan(MABRRT_ALGORITHM_MAB_RRT);
  cr_assert(progress.status == MABRRT_STATUS_FINISHED && isinf(progress.best_cost));
  progress = plan(MABRRT_ALGORITHM_AO_RRT);  // only a tree keeps these counts
  cr_assert_gt(progress.counts.rejected_candidates.non_finite, 100);
  cr_assert_gt(progress.counts.extensions.non_finite, 0);
}

Test(plugin, steps_that_do_not_repeat_fail_the_job) {
  drifts = true;
  mabrrt_progress progress = plan(MABRRT_ALGORITHM_MAB_RRT);
  cr_assert(progress.status == MABRRT_STATUS_FAILED && isinf(progress.best_cost));
  cr_assert(strstr(progress.stop_detail, "replay"));
}

static atomic_long answers_left;

static const char *fail_in_the_end(void *worker) {
  (void)worker;
  return answers_left-- > 0 ? NULL : "the simulator is gone";
}

Test(plugin, a_worker_that_says_it_has_failed_fails_the_job_and_the_problem) {
  slider.failure = fail_in_the_end;
  answers_left = 50;
  cr_assert_eq(plan(MABRRT_ALGORITHM_MAB_RRT).status, MABRRT_STATUS_FAILED);
  mabrrt_error error;
  cr_assert_null(mabrrt_problem_create(&spec, &error));
  cr_assert_str_eq(error.message, "the simulator is gone");
}

static atomic_bool is_released;
static atomic_size_t seats_held, seats_lost;

static void attend_until_released(void *unused) {
  (void)unused;
  while (!is_released) {
    clock_sleep(1e-3);
  }
}

static void count_seats(void *unused, pool_seats seats) {
  (void)unused;
  seats_held = seats.held;
  seats_lost += seats.running < seats.held;
}

Test(plugin, a_stand_in_holds_a_thread_and_gives_up_turns_to_a_deadline) {
  mabrrt_pool *pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 1}, NULL);
  mabrrt_problem *problem = must_create(spec);
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  mabrrt_job *stand_in = mabrrt_stand_in_submit(
      pool, problem, &settings, (stand_in_hooks){attend_until_released, count_seats, NULL}, NULL);
  while (seats_held == 0) {
    clock_sleep(1e-3);
  }
  settings.budget.iterations = 10;
  mabrrt_job *plain = mabrrt_job_submit(pool, problem, &settings, NULL);
  settings.budget.deadline = 100;
  mabrrt_job *urgent = mabrrt_job_submit(pool, problem, &settings, NULL);
  mabrrt_job_wait(urgent);
  cr_assert_eq(mabrrt_job_progress(urgent).stop_reason, MABRRT_STOP_ITERATIONS);
  cr_assert_gt(seats_lost, 0);
  cr_assert_eq(mabrrt_job_progress(plain).status, MABRRT_STATUS_QUEUED);

  is_released = true;
  mabrrt_job_wait(plain);
  mabrrt_job_destroy(urgent);
  mabrrt_job_destroy(plain);
  mabrrt_job_destroy(stand_in);
  mabrrt_problem_destroy(problem);
  mabrrt_pool_destroy(pool);
}

Test(plugin, a_confined_pool_plans_only_while_it_has_a_turn) {
  mabrrt_pool *pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 2}, NULL);
  mabrrt_problem *problem = must_create(spec);
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.budget = mabrrt_unlimited_budget();
  settings.budget.iterations = 300;
  most_workers = 0;
  mabrrt_pool_confine(pool, (pool_seats){.held = 1});
  mabrrt_job *job = mabrrt_job_submit(pool, problem, &settings, NULL);
  clock_sleep(0.05);
  cr_assert(most_workers == 0 && mabrrt_job_progress(job).seconds == 0);
  mabrrt_pool_confine(pool, (pool_seats){1, 1});
  mabrrt_job_wait(job);
  cr_assert_eq(most_workers, 1);
  mabrrt_job_destroy(job);
  mabrrt_problem_destroy(problem);
  mabrrt_pool_destroy(pool);
}

Test(plugin, checking_a_slow_one_is_refused_sooner) {
  double states[] = {0, 0}, control = 0, duration = 1000;
  mabrrt_trajectory still = {1, 1, 1, states, &control, .durations = &duration};
  mabrrt_verdict verdict;
  for (int slow = 0; slow < 2; slow++) {
    step_seconds = slow ? 1e-3 : 1e-7;
    mabrrt_problem *problem = must_create(spec);
    cr_assert_eq(mabrrt_check(problem, &still, NULL, &verdict, NULL), !slow);
    mabrrt_problem_destroy(problem);
  }
}

Test(plugin, one_too_slow_to_measure_still_holds_its_controls) {
  step_seconds = 1;
  mabrrt_problem *problem = must_create(spec);
  cr_assert_eq(problem->robot.max_steps, 15);
  mabrrt_problem_destroy(problem);
}

static void assert_refused_without_leaks(const char *field) {
  mabrrt_error error;
  cr_assert_null(mabrrt_problem_create(&spec, &error));
  cr_assert_str_eq(error.field, field);
  cr_assert(models == 0 && workers == 0);
}

Test(plugin, refusals_name_the_field) {
  spec.cost.type = "plugin";
  assert_refused_without_leaks("/cost/type");
  spec.system.parameters = &(mabrrt_parameter){"mass", {&end, 1}};
  spec.system.parameter_count = 1;
  assert_refused_without_leaks("/system/parameters");
  spec.system.variant = "../model";
  assert_refused_without_leaks("/system/variant");
  slider.version++;
  assert_refused_without_leaks("/system/name");
}
