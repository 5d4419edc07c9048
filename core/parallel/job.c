#include "parallel/job.h"

#include "parallel/experience.h"
#include "parallel/pool.h"
#include "problem/replay.h"
#include "problem/trajectory.h"
#include "risk/stricter_problem.h"
#include "robots/declared/caller.h"
#include "robots/roughness.h"
#include "search/planner_settings.h"
#include "search/search.h"
#include "support/error.h"
#include "support/reserved.h"

#include <stdlib.h>

mabrrt_job_settings mabrrt_default_job_settings(void) {
  mabrrt_job_settings settings = {.planner = mabrrt_default_planner(MABRRT_ALGORITHM_MAB_RRT),
                                  .budget = mabrrt_unlimited_budget(),
                                  .memory_bytes = (size_t)256 << 20};
  settings.budget.seconds = 5;
  return settings;
}

void job_notify(const mabrrt_job *job) {
  if (job->settings.notify) {
    job->settings.notify(job->settings.notify_context);
  }
}

void job_fail(mabrrt_job *job, mabrrt_stop_reason reason, const char *detail) {
  // A failure outranks any other reason, so that it cannot go unseen.
  atomic_store(&job->stop_detail, detail);
  atomic_store(&job->budget.reason, reason);
  budget_stop(&job->budget, reason);
}

void job_check_simulator(mabrrt_job *job, const robot *r) {
  if (!caller_check(r, NULL) && !atomic_exchange(&job->has_simulator_failure, true)) {
    caller_check(r, &job->simulator_failure);
    job_fail(job, MABRRT_STOP_ERROR, job->simulator_failure.message);
  }
}

void job_run_out_of_memory(mabrrt_job *job) {
  job_fail(job, MABRRT_STOP_MEMORY, "The machine has no more memory.");
}

// Whether the seed has to fix the result. Then when clusters arrive may not depend on the clock.
static bool is_repeatable(const mabrrt_job *job) {
  return job->memory_plan.workers == 1 && budget_is_in_work(&job->budget);
}

static clustering_mode choose_clustering(const mabrrt_job *job) {
  const mabrrt_planner *planner = &job->settings.planner;
  if (planner->algorithm == MABRRT_ALGORITHM_AO_RRT) {
    return CLUSTERING_NEVER;
  }
  if (planner->clustering == MABRRT_CLUSTERING_INLINE) {
    return CLUSTERING_INLINE;
  }
  if (!is_repeatable(job)) {
    return CLUSTERING_BACKGROUND;
  }
  return planner->algorithm == MABRRT_ALGORITHM_MAB_RRT_PAPER ? CLUSTERING_INLINE
                                                              : CLUSTERING_LAGGED;
}

// Offers the trajectory of one state and no controls, and ends the job.
static void end_at_start(mabrrt_job *job, shared_best *result, mabrrt_stop_reason why) {
  const mabrrt_problem *p = job->problem;
  mabrrt_trajectory *still = trajectory_create(&p->robot, 0);
  if (still) {
    copy_numbers(still->states, p->start, p->robot.state_size);
    still->goal_index = problem_goal_index(p, p->start);
    still->goal_distance = why == MABRRT_STOP_OPTIMAL
                               ? 0
                               : goal_distance_in(&p->robot.distance, problem_goal_at(p, p->start),
                                                  &p->robot, p->start);
  }
  if (still && best_offer(result, still, (mabrrt_improvement){0}, (best_notes){0}) == OFFER_TAKEN) {
    budget_stop(&job->budget, why);
  } else {
    job_run_out_of_memory(job);
  }
}

// Gets the job ready to plan, or gives it a reason to stop.
static void prepare(mabrrt_job *job, const mabrrt_job_settings *given, background *b) {
  const mabrrt_problem *problem = job->problem;
  if (goal_contains(problem_goal_at(problem, problem->start), &problem->robot, problem->start)) {
    end_at_start(job, &job->solution, MABRRT_STOP_OPTIMAL);
  } else if (*problem->infeasible.text) {
    job->infeasible = problem->infeasible;
    end_at_start(job, &job->miss, MABRRT_STOP_INFEASIBLE);
  } else if (job->memory_plan.workers == 0) {
    job_fail(job, MABRRT_STOP_MEMORY, "The job's memory limit is too small for even one worker.");
  } else if (job->stand_in.hooks.attend) {
    return;  // the rest is for the process that plans
  } else if (!clusterer_open(&job->clusterer, job->isa, b,
                             rng_create(job->settings.seed, UINT64_MAX), &job->budget) ||
             (given->warm_start && !(job->warm_start = trajectory_copy(given->warm_start))) ||
             (given->experience &&
              !(job->library = experience_library(given->experience, is_repeatable(job))))) {
    job_run_out_of_memory(job);
  } else if (given->clusters) {
    const size_t most = (size_t)job->settings.planner.max_transitions;
    clusterer_inherit(&job->clusterer, cluster_set_import(&problem->robot, given->clusters, most));
  }
}

static bool check_warm_start(const robot *r, const mabrrt_trajectory *t, mabrrt_error *error) {
  if (!trajectory_check_shape(r, t, "/warm_start", error)) {
    return false;
  }
  return trajectory_is_finite(t) ||
         error_invalid(error, "/warm_start", "has a number that is not finite, or is huge");
}

static bool check_risk(const mabrrt_problem *problem, const mabrrt_job_settings *settings,
                       mabrrt_error *error) {
  if (settings->risk && settings->planner.algorithm != MABRRT_ALGORITHM_MAB_RRT) {
    return error_invalid(error, "/risk", "is only for the algorithm \"mab-rrt\"");
  }
  return !settings->risk || risk_check(settings->risk, problem, error);
}

static bool read_settings(mabrrt_job *job, const mabrrt_problem *problem,
                          const mabrrt_job_settings *settings, mabrrt_error *error) {
  if (!reserved_check_job_settings(settings, error)) {
    return false;
  }
  job->settings = *settings;
  job->settings.risk = NULL;
  job->settings.warm_start = NULL;
  job->settings.clusters = NULL;
  job->settings.experience = NULL;
  if (!planner_prepare(&job->settings.planner, error)) {
    return error_within(error, "/planner");
  }
  if (!settings->experience) {
    job->settings.planner.arms_off |= 1U << slot_of_method(METHOD_EXPERIENCE);
  }
  if (!settings->warm_start) {
    job->settings.planner.arms_off |= 1U << slot_of_method(METHOD_MEND);
  }
  hysteresis_init(&job->hysteresis, settings->warm_start ? settings->hysteresis : 0);
  if (!search_is_possible(problem, &settings->planner)) {
    return error_invalid(error, "/planner/arms",
                         "leaves no arm on that can find a first solution for this robot");
  }
  return budget_init(&job->budget, settings, error) && check_risk(problem, settings, error) &&
         (job->problem = problem_at_step_of(problem, settings->warm_start, "/warm_start", error)) &&
         (!settings->warm_start ||
          check_warm_start(&job->problem->robot, settings->warm_start, error)) &&
         (!settings->clusters || cluster_set_check(&problem->robot, settings->clusters, error)) &&
         (!settings->experience || experience_check(settings, problem, error)) &&
         require_range(settings->hysteresis, 0, 1, "/hysteresis", error) &&
         require_range(settings->workers, 0, INFINITY, "/workers", error);
}

bool mabrrt_job_validate(const mabrrt_problem *problem, const mabrrt_job_settings *settings,
                         mabrrt_error *error) {
  mabrrt_job scratch = {0};
  const bool is_sound = read_settings(&scratch, problem, settings, error);
  mabrrt_problem_destroy(scratch.problem);
  return is_sound;
}

// With a risk model each worker has a problem of its own, and those get at most half of the memory.
static memory_plan plan_memory(mabrrt_job *job, size_t workers) {
  const size_t bytes = job->settings.memory_bytes;
  const goal_list goals = problem_goals(job->problem);
  const goal *farthest = &goals.items[goal_list_farthest(goals)];  // whose search is the largest
  mabrrt_problem outline;
  if (!job->risk) {
    problem_copy_shallowly(&outline, job->problem);
    problem_aim_at(&outline, farthest);
    return memory_plan_for(&outline, &job->settings.planner, workers, bytes);
  }
  const size_t each = stricter_problem_bytes(job->problem, job->risk);
  workers = min_size(workers, bytes / 2 / each);
  stricter_problem_outline(&outline, job->problem, job->risk);
  problem_aim_at(&outline, farthest);
  return memory_plan_for(&outline, &job->settings.planner, workers, bytes - workers * each);
}

static mabrrt_job *submit(mabrrt_pool *pool, const mabrrt_problem *problem,
                          const mabrrt_job_settings *settings, stand_in_hooks hooks,
                          mabrrt_error *error) {
  mabrrt_job *job = calloc(1, sizeof *job);
  if (!job) {
    error_no_resources(error, "memory");
    return NULL;
  }
  if (!read_settings(job, problem, settings, error)) {
    mabrrt_problem_destroy(job->problem);
    free(job);
    return NULL;
  }
  job->pool = pool;
  job->isa = pool->isa;
  problem = job->problem;
  size_t workers = settings->workers ? (size_t)settings->workers : pool->thread_count;
  job->risk =
      settings->risk && settings->risk->keep_out_count > 0 ? risk_retain(settings->risk) : NULL;
  job->memory_plan = plan_memory(job, min_size(workers, pool->thread_count));
  stand_in_init(&job->stand_in, hooks);
  best_init(&job->solution);
  best_init(&job->miss);
  clusterer_init(&job->clusterer, choose_clustering(job), &problem->robot, &job->settings.planner);

  prepare(job, settings, &pool->background);
  pool_admit(pool, job);
  return job;
}

mabrrt_job *mabrrt_job_submit(mabrrt_pool *pool, const mabrrt_problem *problem,
                              const mabrrt_job_settings *settings, mabrrt_error *error) {
  return submit(pool, problem, settings, (stand_in_hooks){0}, error);
}

mabrrt_job *mabrrt_stand_in_submit(mabrrt_pool *pool, const mabrrt_problem *problem,
                                   const mabrrt_job_settings *settings, stand_in_hooks hooks,
                                   mabrrt_error *error) {
  return submit(pool, problem, settings, hooks, error);
}

best_notes job_annotate(mabrrt_job *job, const mabrrt_problem *own, mabrrt_trajectory *t,
                        accuracy a) {
  const bool is_inaccurate = t->goal_distance > 0 ? a.goal_share > 1 : accuracy_is_lacking(a);
  if (is_inaccurate) {
    job_warnings_advise_step(&job->warnings, own, a);
  }
  t->integration_error = a.error;
  return (best_notes){.is_inaccurate = is_inaccurate,
                      .roughness = roughness_of_trajectory(&own->robot, t)};
}

// Sets the risk of a replayed solution, and returns the part of it that is avoidable.
static double assess(const mabrrt_job *job, const mabrrt_problem *own, mabrrt_trajectory *t) {
  t->risk = 0;
  if (!job->risk) {
    return 0;
  }
  work_meter unlimited = {0};
  assessment a;
  assessment_init(&a, job->risk, own, &unlimited);
  const region_levels levels = assessment_measure(&a, own, t, &unlimited);
  t->risk = assessment_risk(&a, &levels);
  return t->risk - a.least_risk;
}

bool mabrrt_job_offer(mabrrt_job *job, const mabrrt_trajectory *solution) {
  mabrrt_problem own;
  if (!trajectory_check_shape(&job->problem->robot, solution, "", NULL) ||
      !problem_open(&own, job->problem)) {
    return false;
  }
  work_meter unlimited = {0};
  const mabrrt_verdict verdict = replay(&own, solution, (mabrrt_tolerances){0}, &unlimited);
  const bool is_wanted = verdict.violation == MABRRT_VIOLATION_NONE &&
                         caller_check(&own.robot, NULL) &&
                         verdict.cost <= best_score(&job->solution);
  mabrrt_trajectory *copy = is_wanted ? trajectory_copy(solution) : NULL;
  best_notes notes = {0};
  if (copy) {
    copy->step = own.robot.step;
    replay_fill_in(copy, &verdict);
    notes = job_annotate(job, &own, copy, accuracy_of(&own, copy, &unlimited));
    notes.avoidable_risk = assess(job, &own, copy);
  }
  problem_close(&own);
  const bool is_taken = copy && pool_offer(job->pool, job, copy, notes);
  if (is_taken) {
    budget_check_target(&job->budget, verdict.cost + notes.avoidable_risk);
  }
  return is_taken;
}

void mabrrt_job_cancel(mabrrt_job *job) {
  pool_cancel(job->pool, job);
}

void mabrrt_job_wait(mabrrt_job *job) {
  pool_wait(job->pool, job);
}

void mabrrt_job_destroy(mabrrt_job *job) {
  if (job) {
    mabrrt_job_cancel(job);
    mabrrt_job_wait(job);
    clusterer_free(&job->clusterer);
    mabrrt_trajectory_destroy(job->warm_start);
    mabrrt_risk_destroy(job->risk);
    motion_library_release(job->library);
    hysteresis_free(&job->hysteresis);
    stand_in_free(&job->stand_in);
    best_free(&job->miss);
    best_free(&job->solution);
    mabrrt_problem_destroy(job->problem);
    free(job);
  }
}

mabrrt_progress mabrrt_job_progress(const mabrrt_job *job) {
  // The status comes first: if the job has ended by then, everything read after it is final.
  job_stage stage = pool_stage(job->pool, job);
  mabrrt_progress progress = {.status = stage.status,
                              .seconds = stage.seconds,
                              .queued_seconds = stage.queued_seconds,
                              .workers = (int)job->memory_plan.workers};
  if (stage.status > MABRRT_STATUS_RUNNING) {
    progress.stop_reason = atomic_load(&job->budget.reason);
  }
  if (progress.stop_reason == MABRRT_STOP_MEMORY || progress.stop_reason == MABRRT_STOP_ERROR) {
    progress.stop_detail = atomic_load(&job->stop_detail);
  }
  if (progress.stop_reason == MABRRT_STOP_INFEASIBLE) {
    progress.stop_detail = job->infeasible.text;
  }
  mabrrt_improvement latest = {.cost = INFINITY};
  progress.improvement_count = best_latest(&job->solution, &latest);
  progress.best_cost = latest.cost;
  progress.clusterings = atomic_load(&job->clusterer.clusterings);
  progress.clustering_seconds = (double)atomic_load(&job->clusterer.nanoseconds) * 1e-9;
  progress.counts = budget_totals(&job->budget);
  return progress;
}

size_t mabrrt_job_warnings(const mabrrt_job *job, mabrrt_warning *out, size_t capacity) {
  warning_list all;
  all.count = mabrrt_problem_warnings(job->problem, all.items, MABRRT_MAX_WARNINGS);
  const bool is_solved = best_score(&job->solution) < INFINITY;
  const best_notes notes = best_get_notes(is_solved ? &job->solution : &job->miss);
  job_warnings_list(&job->warnings, &job->problem->robot, is_solved, notes.is_inaccurate, &all);
  return warnings_copy(&all, out, capacity);
}

mabrrt_trajectory *mabrrt_job_best(const mabrrt_job *job) {
  return best_copy(&job->solution);
}

mabrrt_trajectory *mabrrt_job_nearest_miss(const mabrrt_job *job) {
  mabrrt_improvement latest;
  return best_latest(&job->solution, &latest) == 0 ? best_copy(&job->miss) : NULL;
}

size_t mabrrt_job_improvements(const mabrrt_job *job, size_t first, mabrrt_improvement *out,
                               size_t capacity) {
  return best_history(&job->solution, first, out, capacity);
}

size_t mabrrt_job_improvement_risks(const mabrrt_job *job, size_t first, double *out,
                                    size_t capacity) {
  return best_risks(&job->solution, first, out, capacity);
}

mabrrt_clusters *mabrrt_job_clusters(const mabrrt_job *job) {
  return clusterer_export(&job->clusterer);
}
