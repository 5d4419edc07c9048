// From what a job's search does to the job's record. job_inside.h has the rules of its lock.
#include "jobs/job_inside.h"

#include <math.h>

#include "common/clock.h"
#include "jobs/deadline.h"

static void wake_dispatcher(void *context) {
  struct job *job = context;
  if (!atomic_exchange(&job->has_news, true)) {
    sem_post(job->wakeup);
  }
}

// ---- Writing the record. The caller holds the lock. ---------------------------------------------

static void announce_status(struct record *record, mabrrt_status status) {
  record->progress.status = status;
  event_log_add(&record->events, "status", report_status_to_json(record->id, status));
}

// Those from number `first` on that the history has kept.
static void announce_improvements(struct record *record, size_t first) {
  for (size_t i = first; i < record->history.kept; i++) {
    json_t *data = report_improvement_to_json(&record->history.items[i], &record->origin);
    event_log_add(&record->events, "improvement", data);
  }
}

static void announce_end(struct record *record, const mabrrt_progress *progress) {
  size_t announced = record->history.kept;
  history_close(&record->history);
  announce_improvements(record, announced);

  record->progress = *progress;
  record->progress.stop_detail = record->stop_detail = memory_copy_string(progress->stop_detail);
  record->ended = clock_date();
  record_drop_givens(record);
  struct report report = record_report(record);
  struct text done = {0};
  report_print(&done, &report);
  event_log_add_text(&record->events, "done", done.bytes);
  text_free(&done);
  text_shrink(&record->events.stream);
}

// Takes over the search's best, and the improvements that led to it. The search may be further by
// now, and then has woken us again. A job that runs again counts only what beats its earlier runs.
static void take_best(struct job *job, mabrrt_trajectory *best) {
  struct record *record = &job->record;
  size_t announced = record->history.kept;
  const double score = score_of_solution(best);
  struct improvement next;
  while (job->engine->improvements(job->search, job->improvements_read, &next, 1) == 1 &&
         score_of_improvement(&next) >= score) {
    job->improvements_read++;
    if (score_of_improvement(&next) < history_score(&record->history)) {
      history_add(&record->history, next);
    }
  }
  announce_improvements(record, announced);
  if (record->best != job->shown.best) {
    mabrrt_trajectory_destroy(record->best);
  }
  record->best = best;
}

static void take_warnings(struct job *job, bool has_our_trajectory) {
  struct warnings news = job->engine->warnings(job->search);
  warnings_merge(&job->record.warnings, &news, has_our_trajectory);
  warnings_free(&news);
}

// The record also has those from before this daemon started.
static void count_restarts(struct job *job) {
  const int restarts = job->engine->restarts ? job->engine->restarts(job->search) : 0;
  job->record.restarts += restarts - job->restarts_read;
  job->restarts_read = restarts;
}

// Before any client sees the job end, so that the client's next job has this one's solution.
static void teach(struct job *job) {
  struct record *record = &job->record;
  bool has_motion = record->best && record->best->edge_count > 0 && job->save_state != JOB_REJECTED;
  // A loop would teach the rest of one motion many times a second.
  bool is_repetition = record_is_brief(record) && record->origin.is_warm;
  if (job->learner && has_motion && !is_repetition &&
      !learner_add_motion(job->learner, record->problem, record->generation, record->best) &&
      record->origin.has_experience) {
    warnings_put(&record->warnings,
                 &(mabrrt_warning){.code = "experience_full",
                                   .message = "The daemon has no room for more experience, so the "
                                              "stored problem has not learned this solution."});
  }
  learner_release(job->learner);
  job->learner = NULL;
}

// Returns whether the search has stopped.
static bool read_search(struct job *job) {
  // Progress comes first: if it says that the search has ended, no improvement can be missed.
  struct record *record = &job->record;
  mabrrt_progress progress = job->engine->progress(job->search);
  double score = job->engine->score(job->search);
  bool has_improved = score < history_score(&record->history);
  bool is_level = score == history_score(&record->history);
  bool has_stopped = progress.stop_reason != MABRRT_STOP_NONE;

  // A short job may have ended before we look. Its events are the same.
  bool was_cancelled = progress.status == MABRRT_STATUS_CANCELLED;
  bool is_cut_short = was_cancelled || progress.stop_reason == MABRRT_STOP_DEADLINE;
  bool has_run =
      progress.status != MABRRT_STATUS_QUEUED && !(is_cut_short && !progress.counts.iterations);
  if (record->progress.status == MABRRT_STATUS_QUEUED && (has_run || has_improved)) {
    announce_status(record, MABRRT_STATUS_RUNNING);
  }
  // By its end the search may have a smoother best of the same cost, for which it has not woken us.
  if (has_improved || (has_stopped && is_level && record->best)) {
    take_best(job, memory_checked(job->engine->best(job->search)));
  }
  take_warnings(job, has_improved || is_level);
  count_restarts(job);
  record->progress.counts = progress.counts;
  record->progress.seconds = progress.seconds;
  record->progress.queued_seconds = progress.queued_seconds;

  if (has_stopped && !(was_cancelled && job->is_paused && !job->is_cancelled)) {
    record->nearest_miss = record->best ? NULL : job->engine->nearest_miss(job->search);
    record->clusters = job->engine->clusters(job->search);
    record->families = job->engine->families(job->search);
    teach(job);
    announce_end(record, &progress);
  }
  return has_stopped;
}

bool job_catch_up(struct job *job) {
  pthread_mutex_lock(&job->lock);
  if (job->search && read_search(job)) {
    job->engine->destroy(job->search);
    job->search = NULL;
  }
  bool is_awaited =
      !job->search || job->save_state == JOB_NEW || (job->record.best && !job->shown.best);
  pthread_mutex_unlock(&job->lock);
  return is_awaited;
}

// ---- Starting and stopping ----------------------------------------------------------------------

bool job_start(struct job *job, const struct engine *engine, const struct models *models,
               sem_t *wakeup, mabrrt_error *error) {
  struct record *record = &job->record;
  mabrrt_job_settings settings = record->settings;
  settings.warm_start = record->warm_start;
  settings.warm_start = engine_warm_start(&settings, record->best);
  settings.clusters = record->given_clusters;
  settings.experience = models ? models->experience : NULL;
  settings.risk = models ? models->risk : NULL;
  settings.budget.deadline = deadline_for_search(record, job->rivals);
  settings.client = record->client.share;
  settings.notify = wake_dispatcher;
  settings.notify_context = job;

  job->wakeup = wakeup;
  job->engine = engine_for(engine, record->problem);
  job->search = job->engine->submit(engine->context, record, &settings, error);
  if (!job->search) {
    return false;
  }
  record->settings.workers = job->engine->progress(job->search).workers;
  if (record->events.count == 0 || record->progress.status != MABRRT_STATUS_QUEUED) {
    announce_status(record, MABRRT_STATUS_QUEUED);
  }
  job_catch_up(job);  // one that starts in its goal, or is infeasible, may have ended already
  wake_dispatcher(job);
  return true;
}

static void end_without_search(struct job *job, sem_t *wakeup, mabrrt_status status,
                               mabrrt_stop_reason reason, const char *detail) {
  mabrrt_progress progress = job->record.progress;
  progress.status = status;
  progress.stop_reason = reason;
  progress.stop_detail = detail;
  announce_end(&job->record, &progress);
  job->wakeup = wakeup;
  wake_dispatcher(job);
}

void job_fail(struct job *job, sem_t *wakeup, const char *detail) {
  end_without_search(job, wakeup, MABRRT_STATUS_FAILED, MABRRT_STOP_ERROR, detail);
}

void job_end_as_cancelled(struct job *job, sem_t *wakeup) {
  end_without_search(job, wakeup, MABRRT_STATUS_CANCELLED, MABRRT_STOP_CANCELLED, NULL);
}

static void stop_search(struct job *job, bool *why) {
  pthread_mutex_lock(&job->lock);
  if (job->search) {
    *why = true;
    job->engine->cancel(job->search);
  }
  pthread_mutex_unlock(&job->lock);
}

void job_cancel(struct job *job) {
  stop_search(job, &job->is_cancelled);
}

void job_pause(struct job *job) {
  stop_search(job, &job->is_paused);
}
