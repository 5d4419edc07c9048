// Usage: time_plugin PLUGIN_FOLDER SEED STEPS < problem.json
//
// Plans on one worker with the plug-in loaded into this process, as a user of the C library does.
// Prints the seconds from the job's submission to its end, and its cost.
#include <stdio.h>
#include <stdlib.h>

#include "../race/ompl/reader.h"
#include "common/clock.h"

static mabrrt_progress plan(mabrrt_pool *pool, const mabrrt_problem *problem, uint64_t seed,
                            uint64_t steps) {
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.budget = mabrrt_unlimited_budget();
  settings.budget.steps = steps;
  settings.seed = seed;
  mabrrt_job *job = mabrrt_job_submit(pool, problem, &settings, NULL);
  if (!job) {
    exit(EXIT_FAILURE);
  }
  mabrrt_job_wait(job);
  const mabrrt_progress progress = mabrrt_job_progress(job);
  mabrrt_job_destroy(job);
  return progress;
}

int main(int argc, char **argv) {
  json_t *document = argc == 4 ? json_loadf(stdin, 0, NULL) : NULL;
  const mabrrt_problem *problem = document ? reader_read(document, argv[1]) : NULL;
  mabrrt_pool *pool = mabrrt_pool_create(&(mabrrt_pool_settings){.threads = 1}, NULL);
  if (!problem || !pool) {
    fputs("Usage: time_plugin PLUGIN_FOLDER SEED STEPS < problem.json\n", stderr);
    return EXIT_FAILURE;
  }
  const uint64_t seed = strtoull(argv[2], NULL, 10), steps = strtoull(argv[3], NULL, 10);
  plan(pool, problem, seed, 1000);  // so that it is as warm as a daemon
  const double began = clock_now();
  const mabrrt_progress progress = plan(pool, problem, seed, steps);
  printf("%.6f %.17g\n", clock_now() - began, progress.best_cost);
  mabrrt_pool_destroy(pool);
  json_decref(document);
  return EXIT_SUCCESS;
}
