// Who runs and who is parked. Most tests play all the runners on one thread, and only end those
// that run, so they never wait.
#include "common.h"
#include "parallel/scheduler.h"

#include <unistd.h>

static const double NEAR = 0.9 * NEAR_DEADLINE, NONE = 0;

typedef struct {
  budget budget;
  shared_best solution;
  runner runner;
} player;

static scheduler s;

static void set_up(void) {
  scheduler_init(&s, 1);
}

static void tear_down(void) {
  scheduler_free(&s);
}

TestSuite(scheduler, .init = set_up, .fini = tear_down, .timeout = 120);

static void add(player *p, double deadline, uint64_t client) {
  budget_init(&p->budget, &(mabrrt_job_settings){.budget.deadline = deadline}, NULL);
  best_init(&p->solution);
  scheduler_add(&s, &p->runner, (assignment){&p->budget, &p->solution, client});
}

static bool runs(const runner *r) {
  pthread_mutex_lock(&s.lock);
  const bool is_running = r->state == RUNNER_RUNNING;
  pthread_mutex_unlock(&s.lock);
  return is_running;
}

static void end(runner *r) {
  cr_assert(runs(r));
  scheduler_begin(r);
  scheduler_end(r);
}

// As if all had had a turn, and had been parked at one moment.
static void level(void) {
  for (runner *r = s.runners; r; r = r->next) {
    r->has_run = true;
    r->parked_since = 0;
  }
}

Test(scheduler, a_deadline_ends_the_turn_of_a_job_that_has_none) {
  player plain, urgent;
  add(&plain, NONE, 1);
  add(&urgent, NEAR, 1);
  cr_assert(!runs(&urgent.runner) && s.is_contested && plain.runner.slice_end == 0);
  end(&plain.runner);
  end(&urgent.runner);
  cr_assert(!s.is_contested);
}

Test(scheduler, jobs_with_no_solution_go_first_and_the_background_last) {
  player first, plain, solved, unsolved;
  runner background;
  add(&first, NEAR, 1);
  scheduler_add(&s, &background, (assignment){0});
  add(&plain, NONE, 2);
  add(&solved, NEAR, 3);
  add(&unsolved, NEAR, 4);
  solved.solution.score = 1;
  level();
  end(&first.runner);
  end(&unsolved.runner);
  end(&solved.runner);
  cr_assert(runs(&background));  // with no deadline left, it needs no slot
  end(&plain.runner);
  end(&background);
}

Test(scheduler, one_clients_flood_goes_behind_anothers_job) {
  player flood[4], modest;
  for (size_t i = 0; i < 4; i++) {
    add(&flood[i], NEAR, 1);
  }
  add(&modest, NEAR, 2);
  level();
  end(&flood[0].runner);
  end(&modest.runner);
  for (size_t i = 1; i < 4; i++) {
    end(&flood[i].runner);
  }
}

Test(scheduler, a_job_that_has_waited_long_goes_before_any_deadline) {
  player first, plain, urgent;
  add(&first, NEAR, 1);
  add(&plain, NONE, 2);
  add(&urgent, NEAR, 1);
  plain.runner.parked_since -= 1;
  end(&first.runner);
  end(&plain.runner);
  end(&urgent.runner);
}

Test(scheduler, a_parked_job_keeps_its_deadline_though_the_other_never_polls) {
  player stuck, urgent;
  add(&stuck, NONE, 1);
  add(&urgent, 0.01, 1);
  scheduler_begin(&urgent.runner);
  cr_assert_eq(urgent.budget.reason, MABRRT_STOP_DEADLINE);
  scheduler_end(&urgent.runner);
  end(&stuck.runner);
}

// ---- On threads ---------------------------------------------------------------------------------

static atomic_int at_work, most_at_work;

static void *work_until_stopped(void *context) {
  player *p = context;
  scheduler_begin(&p->runner);
  while (!scheduler_poll_budget(&p->budget)) {
    usleep(100);
  }
  scheduler_end(&p->runner);
  return NULL;
}

Test(scheduler, a_parked_jobs_clock_stands_still) {
  player plain, urgent;
  pthread_t thread;
  add(&plain, NONE, 1);
  cr_assert_eq(pthread_create(&thread, NULL, work_until_stopped, &plain), 0);
  add(&urgent, 1000, 1);
  scheduler_begin(&urgent.runner);
  const double seconds = budget_seconds(&plain.budget);
  usleep(5000);
  cr_assert(budget_seconds(&plain.budget) == seconds && budget_seconds(&urgent.budget) > 0.004);
  scheduler_end(&urgent.runner);
  while (budget_seconds(&plain.budget) == seconds) {
    usleep(100);
  }
  budget_stop(&plain.budget, MABRRT_STOP_CANCELLED);
  pthread_join(thread, NULL);
}

static void *work_a_while(void *context) {
  player *p = context;
  scheduler_begin(&p->runner);
  for (int i = 0; i < 50; i++) {
    const int count = ++at_work;
    if (count > most_at_work) {
      most_at_work = count;
    }
    usleep(200);
    at_work--;
    scheduler_poll();
  }
  scheduler_end(&p->runner);
  return NULL;
}

Test(scheduler, no_more_run_at_once_than_there_are_slots) {
  player players[6];
  pthread_t threads[6];
  for (size_t i = 0; i < 6; i++) {
    add(&players[i], i % 2 ? 1000 : NONE, i % 3);
    cr_assert_eq(pthread_create(&threads[i], NULL, work_a_while, &players[i]), 0);
  }
  for (size_t i = 0; i < 6; i++) {
    pthread_join(threads[i], NULL);
  }
  cr_assert_eq(most_at_work, 1);
}
