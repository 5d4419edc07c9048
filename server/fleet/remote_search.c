#include "fleet/remote_search.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "jobs/engine.h"

// A further shift that would have less than this is not worth its messages.
#define SHORTEST_SECONDS 0.01

// Odd, so that no two shifts of a job get one seed.
#define SEED_STRIDE UINT64_C(0x9e3779b97f4a7c15)

static void notify(const struct remote_search *search) {
  search->settings.notify(search->settings.notify_context);
}

// ---- Life cycle ---------------------------------------------------------------------------------

struct remote_search *remote_search_create(struct coordinator *coordinator,
                                           const struct record *record,
                                           const mabrrt_job_settings *settings) {
  struct problem *problem = record->problem;
  struct remote_search *search = memory_zeroed(1, sizeof *search);
  search->coordinator = coordinator;
  search->problem = problem_retain(problem);
  search->settings = *settings;
  search->settings.experience = NULL;
  search->settings.risk = NULL;
  search->origin = record->origin;
  search->owner = record->client.owner;
  search->lessons = lessons_duplicate(&record->lessons);
  if (settings->warm_start) {
    search->settings.warm_start = memory_checked(mabrrt_trajectory_copy(settings->warm_start));
  }
  if (settings->clusters) {
    search->settings.clusters = memory_checked(mabrrt_clusters_copy(settings->clusters));
  }
  search->kind = kind_of_plugin(problem->scene->plugin);
  search->submitted = clock_now();
  search->warnings = warnings_of_problem(problem->model);
  return search;
}

void remote_search_destroy(struct remote_search *search) {
  problem_release(search->problem);
  mabrrt_trajectory_destroy((mabrrt_trajectory *)search->settings.warm_start);
  mabrrt_clusters_destroy((mabrrt_clusters *)search->settings.clusters);
  mabrrt_trajectory_destroy(search->best);
  mabrrt_trajectory_destroy(search->nearest_miss);
  mabrrt_clusters_destroy(search->clusters);
  mabrrt_families_destroy(search->families);
  lessons_free(&search->lessons);
  warnings_free(&search->warnings);
  free(search->improvements);
  free(search->shifts);
  free(search->stop_detail);
  free(search);
}

// ---- Progress -----------------------------------------------------------------------------------

static void add_progress(mabrrt_progress *sum, const struct shift *shift) {
  uint64_t totals[sizeof sum->counts / sizeof(uint64_t)], more[COUNT_OF(totals)];
  memcpy(totals, &sum->counts, sizeof totals);
  memcpy(more, &shift->progress.counts, sizeof more);
  for (size_t i = 0; i < COUNT_OF(totals); i++) {
    totals[i] += more[i];
  }
  memcpy(&sum->counts, totals, sizeof totals);
  sum->clusterings += shift->progress.clusterings;
  sum->clustering_seconds += shift->progress.clustering_seconds;
  sum->seconds = fmax(sum->seconds, shift->joined + shift->progress.seconds);
}

double remote_search_score(const struct remote_search *search) {
  return score_of_solution(search->best);
}

mabrrt_progress remote_search_progress(const struct remote_search *search) {
  mabrrt_progress progress = search->departed;
  for (size_t i = 0; i < search->shift_count; i++) {
    add_progress(&progress, &search->shifts[i]);
  }
  bool has_ended = search->status > MABRRT_STATUS_RUNNING;
  double now = has_ended ? search->stopped : clock_now();
  progress.status = search->status;
  progress.stop_reason = has_ended ? search->stop_reason : MABRRT_STOP_NONE;
  progress.stop_detail = has_ended ? search->stop_detail : NULL;
  bool is_settled = search->most_threads > 0 && (has_ended || search->settings.workers == 0);
  progress.workers = is_settled ? search->most_threads : search->settings.workers;
  progress.queued_seconds = (search->began > 0 ? search->began : now) - search->submitted;
  progress.seconds = search->shift_count > 0 ? now - search->began : progress.seconds;
  progress.best_cost = search->best ? search->best->cost : INFINITY;
  progress.improvement_count = search->improvement_count;
  return progress;
}

// ---- Stopping -----------------------------------------------------------------------------------

static void request_reports(struct remote_search *search) {
  for (size_t i = 0; i < search->shift_count; i++) {
    search->shifts[i].owes_report = true;
  }
}

static void end_if_over(struct remote_search *search) {
  mabrrt_stop_reason reason = search->stop_reason;
  if (reason != MABRRT_STOP_NONE && search->shift_count == 0) {
    search->status = reason == MABRRT_STOP_CANCELLED ? MABRRT_STATUS_CANCELLED
                     : reason == MABRRT_STOP_ERROR   ? MABRRT_STATUS_FAILED
                                                     : MABRRT_STATUS_FINISHED;
    notify(search);
  }
}

void remote_search_stop(struct remote_search *search, mabrrt_stop_reason reason,
                        const char *detail) {
  if (search->stop_reason == MABRRT_STOP_NONE) {
    search->stop_reason = reason;
    search->stop_detail = detail && *detail ? memory_copy_string(detail) : NULL;
    search->stopped = clock_now();
    request_reports(search);
    end_if_over(search);
  }
}

static bool has_reached(uint64_t count, uint64_t limit) {
  return limit > 0 && count >= limit;
}

// The limit in work that the shifts have reached together, if any.
static mabrrt_stop_reason limit_reached(const struct remote_search *search) {
  const mabrrt_budget *budget = &search->settings.budget;
  const mabrrt_counts counts = remote_search_progress(search).counts;
  return has_reached(counts.iterations, budget->iterations) ? MABRRT_STOP_ITERATIONS
         : has_reached(counts.steps, budget->steps)         ? MABRRT_STOP_STEPS
         : has_reached(counts.solutions, budget->solutions) ? MABRRT_STOP_SOLUTIONS
                                                            : MABRRT_STOP_NONE;
}

static void remove_shift(struct remote_search *search, struct shift *shift) {
  if (search->shift_count == 1 && search->stop_reason == MABRRT_STOP_NONE && search->has_run) {
    search->has_run = false;
    search->restarts++;
    notify(search);
  }
  add_progress(&search->departed, shift);
  search->shift_count--;
  memmove(shift, shift + 1, (size_t)(search->shifts + search->shift_count - shift) * sizeof *shift);
  end_if_over(search);
}

void remote_search_lose(struct remote_search *search, struct shift *shift, const char *reason) {
  // One that never reported did not get its assignment. That is no harm while others are at work.
  search->lost_shifts += shift->has_reported;
  search->missed_assignments += !shift->has_reported;
  struct text detail = {0};
  if (search->lost_shifts >= MAX_LOST_SHIFTS && reason) {
    text_printf(&detail, "This job lost %d workers. %s", MAX_LOST_SHIFTS, reason);
  } else if (search->lost_shifts >= MAX_LOST_SHIFTS) {
    text_printf(&detail, "%d workers died or fell silent while they ran this job.",
                MAX_LOST_SHIFTS);
  } else if (search->missed_assignments >= MAX_LOST_SHIFTS && search->shift_count == 1) {
    text_printf(&detail,
                "This job was sent to a worker %d times in a row, and never arrived. The link to "
                "the workers may be too slow, or keep breaking.",
                search->missed_assignments);
  }
  if (detail.length > 0) {
    remote_search_stop(search, MABRRT_STOP_ERROR, detail.bytes);
  }
  text_free(&detail);
  remove_shift(search, shift);
}

// ---- New shifts ---------------------------------------------------------------------------------

static int threads_at_work(const struct remote_search *search) {
  int threads = 0;
  for (size_t i = 0; i < search->shift_count; i++) {
    threads += search->shifts[i].threads;
  }
  return threads;
}

static bool has_time_left(const struct remote_search *search) {
  const mabrrt_job_settings *settings = &search->settings;
  double limit = fmin(settings->budget.seconds > 0 ? settings->budget.seconds : INFINITY,
                      settings->max_seconds);
  return clock_now() + SHORTEST_SECONDS < search->began + limit;
}

bool remote_search_wants_shift(const struct remote_search *search) {
  return search->stop_reason == MABRRT_STOP_NONE &&
         (search->shift_count == 0 ||
          (threads_at_work(search) < search->settings.workers && has_time_left(search)));
}

bool remote_search_has_worker(const struct remote_search *search, const char *worker) {
  for (size_t i = 0; i < search->shift_count; i++) {
    if (strcmp(search->shifts[i].worker, worker) == 0) {
      return true;
    }
  }
  return false;
}

static void spend(uint64_t *limit, uint64_t count) {
  *limit = *limit == 0 ? 0 : *limit > count ? *limit - count : 1;
}

static mabrrt_job_settings settings_for(const struct remote_search *search,
                                        const struct shift *shift) {
  mabrrt_job_settings settings = search->settings;
  settings.warm_start = engine_warm_start(&settings, search->best);
  if (!engine_repeats(&settings)) {
    settings.seed = (settings.seed + search->shifts_given * SEED_STRIDE) & FIELD_MAX_INTEGER;
  }
  settings.workers = shift->threads;

  mabrrt_budget *budget = &settings.budget;
  const mabrrt_counts spent = remote_search_progress(search).counts;
  spend(&budget->iterations, spent.iterations);
  spend(&budget->steps, spent.steps);
  spend(&budget->solutions, spent.solutions);
  if (shift->joined > 0) {
    budget->seconds =
        budget->seconds > 0 ? fmax(budget->seconds - shift->joined, SHORTEST_SECONDS) : 0;
    settings.max_seconds = fmax(settings.max_seconds - shift->joined, SHORTEST_SECONDS);
  }
  return settings;
}

void remote_search_assign(struct remote_search *search, const char *worker, int threads,
                          struct message *assignment) {
  double now = clock_now();
  if (search->shift_count == 0) {
    search->began = now;
    search->departed = (mabrrt_progress){0};
  }
  int at_work = threads_at_work(search), lacking = search->settings.workers - at_work;
  struct shift shift = {.threads = lacking > 0 && lacking < threads ? lacking : threads,
                        .joined = now - search->began};
  entropy_id(shift.lease);
  snprintf(shift.worker, sizeof shift.worker, "%s", worker);
  mabrrt_job_settings settings = settings_for(search, &shift);
  assignment_write(assignment, shift.lease, search->owner, &settings, remote_search_score(search));

  request_reports(search);  // they must report more often now
  search->shifts =
      memory_grow(search->shifts, search->shift_count, &search->shift_capacity, sizeof shift);
  search->shifts[search->shift_count++] = shift;
  search->shifts_given++;
  at_work += shift.threads;
  search->most_threads = at_work > search->most_threads ? at_work : search->most_threads;
  search->status = MABRRT_STATUS_RUNNING;
  notify(search);
}

void remote_search_warn_of_old_worker(struct remote_search *search) {
  warnings_put(&search->warnings,
               &(mabrrt_warning){.code = "experience_unused",
                                 .message = "A worker of an earlier version planned this job, and "
                                            "could not use its experience."});
}

// ---- Progress reports ---------------------------------------------------------------------------

// Puts an improvement in terms of the whole job, and adds it if it is one.
static void add_improvement(struct remote_search *search, const struct shift *shift,
                            struct improvement item) {
  size_t count = search->improvement_count;
  if (count > 0 &&
      !(score_of_improvement(&item) < score_of_improvement(&search->improvements[count - 1]))) {
    return;
  }
  const mabrrt_counts all = remote_search_progress(search).counts;
  item.seconds += shift->joined;
  item.iterations += all.iterations - shift->progress.counts.iterations;
  item.steps += all.steps - shift->progress.counts.steps;
  search->improvements =
      memory_grow(search->improvements, count, &search->improvement_capacity, sizeof item);
  search->improvements[search->improvement_count++] = item;
}

static void replace_best(struct remote_search *search, struct progress_report *report) {
  mabrrt_trajectory_destroy(search->best);
  search->best = report->best;
  report->best = NULL;
}

// Only the last of the improvements was replayed. The others cost more, so a client is never told
// of a cost that the job cannot match.
static void take_best(struct remote_search *search, const struct shift *shift,
                      struct progress_report *report) {
  const mabrrt_trajectory *best = report->best;
  for (size_t i = 0; i < report->improvement_count; i++) {
    const double score = score_of_improvement(&report->improvements[i]);
    if (isfinite(score) && score >= score_of_solution(best)) {
      add_improvement(search, shift, report->improvements[i]);
    }
  }
  const mabrrt_progress *own = &shift->progress;
  add_improvement(search, shift,
                  (struct improvement){best->cost, best->risk, own->seconds, own->counts.iterations,
                                       own->counts.steps});
  replace_best(search, report);
  memcpy(search->finder, shift->lease, sizeof search->finder);
  search->is_best_final = false;
  request_reports(search);
  notify(search);
}

// Returns whether the job now shows a trajectory from this progress report. A best of the same cost
// may be smoother. We cannot tell, so the shift that found it has the last word.
static bool take_trajectory(struct remote_search *search, const struct shift *shift,
                            struct progress_report *report) {
  const mabrrt_trajectory *best = report->best, *miss = report->nearest_miss;
  if (best && score_of_solution(best) < remote_search_score(search)) {
    take_best(search, shift, report);
    return true;
  }
  if (best && score_of_solution(best) == remote_search_score(search) && !search->is_best_final) {
    replace_best(search, report);
    return true;
  }
  const mabrrt_trajectory *held = search->nearest_miss;
  if (!search->best && miss && (!held || miss->goal_distance < held->goal_distance)) {
    mabrrt_trajectory_destroy(search->nearest_miss);
    search->nearest_miss = report->nearest_miss;
    report->nearest_miss = NULL;
    return true;
  }
  return false;
}

static void take_clusters(struct remote_search *search, struct progress_report *report) {
  if (report->clusters) {
    mabrrt_clusters_destroy(search->clusters);
    search->clusters = report->clusters;
    report->clusters = NULL;
  }
  if (report->families) {
    mabrrt_families_destroy(search->families);
    search->families = report->families;
    report->families = NULL;
  }
}

void remote_search_take_report(struct remote_search *search, struct shift *shift,
                               struct progress_report *report) {
  shift->progress = report->progress;
  search->has_run = true;
  search->missed_assignments = 0;
  bool has_our_trajectory = take_trajectory(search, shift, report);
  warnings_merge(&search->warnings, &report->warnings, has_our_trajectory);
  take_clusters(search, report);

  // A shift ends as cancelled when we have stopped it, and when its worker is leaving.
  mabrrt_stop_reason reason = report->progress.stop_reason;
  if (reason != MABRRT_STOP_NONE && reason != MABRRT_STOP_CANCELLED) {
    remote_search_stop(search, reason, report->stop_detail);
  } else if (search->shifts_given > 1 && !engine_repeats(&search->settings) &&
             limit_reached(search) != MABRRT_STOP_NONE) {
    remote_search_stop(search, limit_reached(search), NULL);
  }
  shift->owes_report = false;  // the answer has all the news
  if (reason != MABRRT_STOP_NONE) {
    search->is_best_final |=
        search->stop_reason != MABRRT_STOP_NONE && strcmp(search->finder, shift->lease) == 0;
    remove_shift(search, shift);
  }
}
