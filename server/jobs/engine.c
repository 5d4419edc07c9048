#include "jobs/engine.h"

static void *submit(void *pool, const struct record *record, const mabrrt_job_settings *settings,
                    mabrrt_error *error) {
  return mabrrt_job_submit(pool, record->problem->model, settings, error);
}

static mabrrt_progress progress(void *search) {
  return mabrrt_job_progress(search);
}

static double score(void *search) {
  return score_of_job(search);
}

struct warnings warnings_of_job(const mabrrt_job *job) {
  mabrrt_warning items[MABRRT_MAX_WARNINGS];
  return warnings_of_array(items, mabrrt_job_warnings(job, items, MABRRT_MAX_WARNINGS));
}

static struct warnings warnings(void *search) {
  return warnings_of_job(search);
}

static mabrrt_trajectory *best(void *search) {
  return mabrrt_job_best(search);
}

static mabrrt_trajectory *nearest_miss(void *search) {
  return mabrrt_job_nearest_miss(search);
}

static size_t improvements(void *search, size_t first, struct improvement *out, size_t capacity) {
  return improvements_of_job(search, first, out, capacity);
}

static mabrrt_clusters *clusters(void *search) {
  return mabrrt_job_clusters(search);
}

static mabrrt_families *families(void *search) {
  return mabrrt_job_families(search);
}

static void cancel(void *search) {
  mabrrt_job_cancel(search);
}

static void destroy(void *search) {
  mabrrt_job_destroy(search);
}

static bool offer(void *search, const mabrrt_trajectory *solution) {
  return mabrrt_job_offer(search, solution);
}

struct engine engine_of_pool(mabrrt_pool *pool) {
  return (struct engine){pool,   submit,       progress,      score,    warnings,
                         best,   nearest_miss, improvements,  clusters, families,
                         cancel, destroy,      .offer = offer};
}

const struct engine *engine_for(const struct engine *engine, const struct problem *problem) {
  return problem->scene->proxy_model && engine->for_plugins ? engine->for_plugins : engine;
}

bool engine_repeats(const mabrrt_job_settings *settings) {
  const mabrrt_budget *budget = &settings->budget;
  return settings->workers == 1 &&
         (budget->iterations || budget->steps ||
          (budget->seconds == 0 && budget->stall_seconds == 0 && budget->deadline == 0));
}

const mabrrt_trajectory *engine_warm_start(const mabrrt_job_settings *settings,
                                           const mabrrt_trajectory *best_so_far) {
  bool goes_on = best_so_far && !engine_repeats(settings) &&
                 settings->planner.algorithm == MABRRT_ALGORITHM_MAB_RRT;
  return goes_on ? best_so_far : settings->warm_start;
}
