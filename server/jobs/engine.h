// What runs the searches of jobs: this machine's pool, or a fleet of workers (fleet/coordinator.h).
// Each function is as its namesake among the library's `mabrrt_job_` functions.
#ifndef SERVER_JOBS_ENGINE_H
#define SERVER_JOBS_ENGINE_H

#include "store/record.h"

struct engine {
  void *context;

  // Of the record it takes the problem, and the lessons of which the settings have the models.
  void *(*submit)(void *context, const struct record *record, const mabrrt_job_settings *settings,
                  mabrrt_error *error);

  mabrrt_progress (*progress)(void *search);  // its `stop_detail` lasts as long as the search
  double (*score)(void *search);              // see improvement.h
  struct warnings (*warnings)(void *search);
  mabrrt_trajectory *(*best)(void *search);
  mabrrt_trajectory *(*nearest_miss)(void *search);
  size_t (*improvements)(void *search, size_t first, struct improvement *out, size_t capacity);
  mabrrt_clusters *(*clusters)(void *search);
  mabrrt_families *(*families)(void *search);
  void (*cancel)(void *search);
  void (*destroy)(void *search);  // once it has ended

  // How often it has had to begin again. NULL for an engine whose searches never do.
  int (*restarts)(void *search);

  // Each is NULL for a fleet.
  bool (*offer)(void *search, const mabrrt_trajectory *solution);
  const struct engine *for_plugins;  // with the same context; see hosts/hosted_search.h
};

struct engine engine_of_pool(mabrrt_pool *pool);

// The functions for that problem.
const struct engine *engine_for(const struct engine *engine, const struct problem *problem);

struct warnings warnings_of_job(const mabrrt_job *job);

// Whether a job gets from its seed what it got before, so that running it again from its start
// ends as if it had never been stopped.
bool engine_repeats(const mabrrt_job_settings *settings);

// What a job that runs again starts from, given the best that it had or NULL.
const mabrrt_trajectory *engine_warm_start(const mabrrt_job_settings *settings,
                                           const mabrrt_trajectory *best_so_far);

#endif
