// A simulator that is linked in: a point that is driven along a line.
#include "common.h"
#include "support/memo.h"

#include <stdio.h>

TestSuite(callbacks, .timeout = 120);

typedef struct {
  size_t calls, most_rows, fails_at;
  double highest_judged;
} tally;

static bool call(void *context, const mabrrt_simulator_call *c, mabrrt_error *error) {
  tally *t = context;
  t->most_rows = max_size(t->most_rows, c->count);
  if (++t->calls == t->fails_at) {
    snprintf(error->message, sizeof error->message, "100%%s stalled");
    return false;
  }
  for (size_t n = 0; n < c->count; n++) {
    if (c->function == MABRRT_SIMULATOR_STEP) {
      c->results[n] = c->states[n] + 0.1 * c->controls[n] + (c->count > 1 ? 1e-9 : 0);
    } else {
      t->highest_judged = greater(t->highest_judged, c->states[n]);
      c->results[n] = 1;
    }
  }
  return true;
}

static mabrrt_problem *create(tally *t) {
  static const mabrrt_variable x = {"x", .min = -5, .max = 5}, u = {"u", .min = -1, .max = 1};
  static const double start = 0, end = 3;
  const mabrrt_simulator functions = {.call = call, .context = t, .has_valid = 1};
  const mabrrt_system_spec system = {.type = "simulator",
                                     .step = 0.1,
                                     .states = &x,
                                     .controls = &u,
                                     .state_count = 1,
                                     .control_count = 1,
                                     .simulator = &functions};
  return must_create((mabrrt_problem_spec){
      .system = system, .start = {&start, 1}, .goal = {{&end, 1}, .tolerance = 0.15}});
}

Test(callbacks, lone_steps_are_remembered_and_never_come_from_a_batch) {
  enum {
    COUNT = 5000
  };
  static double from[COUNT], held[COUNT], to[COUNT];
  tally t = {0};
  mabrrt_problem *problem = create(&t), own;
  cr_assert(problem_open(&own, problem));
  from[1] = NAN;
  from[2] = 7;
  own.robot.system[ISA_SCALAR]->advance(&own.robot, batch_of_one(from), batch_of_one(held),
                                        batch_of_one(to), COUNT);
  cr_assert(t.most_rows == 4096 && isnan(to[1]) && to[0] == 1e-9 && to[COUNT - 1] == 1e-9);

  const size_t before = t.calls;
  for (int n = 0; n < 3; n++) {
    robot_advance(&own.robot, from, held, to);
    cr_assert(to[0] == 0 && t.calls == before + 1);
  }
  own.robot.system[ISA_SCALAR]->allow(&own.robot, batch_of_one(from), 3, to);
  cr_assert(t.highest_judged > 4.99 && t.highest_judged < 5);
  problem_close(&own);
  mabrrt_problem_destroy(problem);
}

Test(callbacks, a_failed_call_ends_the_job_and_is_the_last) {
  tally t = {0};
  mabrrt_problem *problem = create(&t);
  t.fails_at = t.calls + 20;
  mabrrt_pool *pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 1}, NULL);
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.budget = mabrrt_unlimited_budget();
  settings.budget.iterations = 100000;
  mabrrt_job *job = mabrrt_job_submit(pool, problem, &settings, NULL);
  mabrrt_job_wait(job);
  const mabrrt_progress progress = mabrrt_job_progress(job);
  cr_assert_eq(progress.stop_reason, MABRRT_STOP_ERROR);
  cr_assert_str_eq(progress.stop_detail, "100%s stalled");
  cr_assert_eq(t.calls, t.fails_at);
  mabrrt_job_destroy(job);
  mabrrt_problem_destroy(problem);
  mabrrt_pool_destroy(pool);
}

Test(callbacks, a_memo_keeps_its_latest_values_and_forgets_the_oldest) {
  memo *m = memo_create(2, 1);
  for (int n = 0; n < 30000; n++) {
    memo_put(m, AT(n, 1), AT(-n));
  }
  for (int n = 22000; n < 30000; n++) {
    const double *found = memo_find(m, AT(n, 1));
    cr_assert(found && *found == -n);
  }
  cr_assert(!memo_find(m, AT(0, 1)) && !memo_find(m, AT(29999, 2)));
  memo_destroy(m);
}
