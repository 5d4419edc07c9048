// What clients see of a job. job_inside.h has the rules of its lock.
#include "jobs/job_inside.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "syntax/json_syntax.h"

// Of a trajectory that takes about a millisecond to print.
#define QUICK_BYTES 8192

static void *copy_of(const void *items, size_t count, size_t size) {
  void *copy = memory_zeroed(count, size);
  return count > 0 ? memcpy(copy, items, count * size) : copy;
}

// ---- Life cycle ---------------------------------------------------------------------------------

void job_show(struct job *job) {
  const struct record *record = &job->record;
  const struct history *history = &record->history;
  job->shown.progress = record->progress;
  job->shown.progress.best_cost = record->best ? record->best->cost : INFINITY;
  warnings_free(&job->shown.warnings);
  job->shown.warnings = warnings_duplicate(&record->warnings);
  job->shown.event_count = record->events.count;
  if (job->shown.best != record->best) {
    mabrrt_trajectory_destroy(job->shown.best);
    job->shown.best = record->best;
    free(job->shown.improvements);
    job->shown.improvements = copy_of(history->items, history->count, sizeof *history->items);
    job->shown.improvement_count = history->count;
  }
}

struct job *job_create(struct record *record) {
  struct job *job = memory_zeroed(1, sizeof *job);
  atomic_init(&job->references, 1);
  atomic_init(&job->has_news, false);
  pthread_mutex_init(&job->lock, NULL);
  pthread_cond_init(&job->save_state_changed, NULL);
  job->record = *record;
  *record = (struct record){0};
  job_show(job);
  return job;
}

struct job *job_retain(struct job *job) {
  atomic_fetch_add(&job->references, 1);
  return job;
}

void job_release(struct job *job) {
  if (!job || atomic_fetch_sub(&job->references, 1) > 1) {
    return;
  }
  if (job->shown.best != job->record.best) {
    mabrrt_trajectory_destroy(job->shown.best);
  }
  free(job->shown.improvements);
  warnings_free(&job->shown.warnings);
  record_free(&job->record);
  learner_release(job->learner);
  text_free(&job->trouble);
  pthread_cond_destroy(&job->save_state_changed);
  pthread_mutex_destroy(&job->lock);
  free(job);
}

// ---- Facts --------------------------------------------------------------------------------------

// The caller holds the lock.
static bool shows_end(const struct job *job) {
  return job->shown.progress.stop_reason != MABRRT_STOP_NONE;
}

const char *job_id(const struct job *job) {
  return job->record.id;
}

mabrrt_status job_status(struct job *job) {
  pthread_mutex_lock(&job->lock);
  mabrrt_status status = job->shown.progress.status;
  pthread_mutex_unlock(&job->lock);
  return status;
}

bool job_has_ended(struct job *job) {
  return job_events(job).are_complete;
}

bool job_would_run_again(struct job *job) {
  pthread_mutex_lock(&job->lock);
  const bool would = job->save_state == JOB_SAVED && !job->has_saved_end;
  pthread_mutex_unlock(&job->lock);
  return would;
}

bool job_has_clusters_for(struct job *job, const char *problem_id, uint64_t generation) {
  const struct record *record = &job->record;
  return strcmp(record->origin.problem_id, problem_id) == 0 && record->generation == generation &&
         job_has_ended(job) && record->clusters && record->clusters->cluster_count > 0;
}

bool job_is_slow_to_print(struct job *job) {
  pthread_mutex_lock(&job->lock);
  size_t bytes = shows_end(job) ? 0 : report_trajectory_bytes(job->shown.best);
  if (!job->shown.best && job->search) {
    mabrrt_trajectory *miss = job->engine->nearest_miss(job->search);
    bytes = report_trajectory_bytes(miss);
    mabrrt_trajectory_destroy(miss);
  }
  pthread_mutex_unlock(&job->lock);
  return bytes > QUICK_BYTES;
}

// ---- Reports ------------------------------------------------------------------------------------

// The caller holds the lock.
static struct report *create_live_report(const struct job *job) {
  struct report *report = memory_alloc(sizeof *report);
  *report = record_outline(&job->record);
  report->progress = job->search ? job->engine->progress(job->search) : job->shown.progress;

  // A search does not wake the dispatcher for a warning, so we ask it.
  report->warnings = warnings_duplicate(&job->shown.warnings);
  if (job->search) {
    struct warnings news = job->engine->warnings(job->search);
    warnings_merge(&report->warnings, &news,
                   report->progress.best_cost == job->shown.progress.best_cost);
    warnings_free(&news);
  }
  report->progress.status = job->shown.progress.status;
  report->progress.best_cost = job->shown.progress.best_cost;
  report->progress.stop_reason = MABRRT_STOP_NONE;
  report->progress.stop_detail = NULL;

  report->improvement_count = job->shown.improvement_count;
  report->improvements =
      copy_of(job->shown.improvements, report->improvement_count, sizeof *report->improvements);
  if (job->shown.best) {
    report->best = memory_checked(mabrrt_trajectory_copy(job->shown.best));
  } else if (job->search) {
    report->nearest_miss = job->engine->nearest_miss(job->search);
  }
  return report;
}

struct report *job_open_report(struct job *job) {
  struct report *report;
  pthread_mutex_lock(&job->lock);
  if (shows_end(job)) {
    report = memory_alloc(sizeof *report);
    *report = record_report(&job->record);
  } else {
    report = create_live_report(job);
    report->clusters = job->search ? job->engine->clusters(job->search) : NULL;
    report->families = job->search ? job->engine->families(job->search) : NULL;
  }
  pthread_mutex_unlock(&job->lock);
  return report;
}

void job_close_report(struct report *report) {
  if (report->progress.stop_reason == MABRRT_STOP_NONE) {  // an ended job's only borrows
    mabrrt_trajectory_destroy(report->best);
    mabrrt_trajectory_destroy(report->nearest_miss);
    mabrrt_clusters_destroy(report->clusters);
    mabrrt_families_destroy(report->families);
    free(report->improvements);
    warnings_free(&report->warnings);
  }
  free(report);
}

bool job_write_json(struct job *job, struct text *out) {
  pthread_mutex_lock(&job->lock);
  struct report *live = shows_end(job) ? NULL : create_live_report(job);
  pthread_mutex_unlock(&job->lock);
  if (!live) {
    struct event done = event_log_get(&job->record.events, job->record.events.count);
    text_append(out, done.data, done.data_length);
    return true;
  }
  report_print(out, live);
  job_close_report(live);
  return false;
}

json_t *job_summary_to_json(struct job *job) {
  pthread_mutex_lock(&job->lock);
  struct report report = record_outline(&job->record);
  report.progress = job->shown.progress;
  pthread_mutex_unlock(&job->lock);
  return report_summary_to_json(&report);
}

// ---- Events -------------------------------------------------------------------------------------

struct job_events job_events(struct job *job) {
  pthread_mutex_lock(&job->lock);
  struct job_events events = {event_log_length(&job->record.events, job->shown.event_count),
                              shows_end(job)};
  pthread_mutex_unlock(&job->lock);
  return events;
}

size_t job_events_offset_after(struct job *job, uint64_t id) {
  pthread_mutex_lock(&job->lock);
  size_t count = id < job->shown.event_count ? id : job->shown.event_count;
  size_t offset = event_log_length(&job->record.events, count);
  pthread_mutex_unlock(&job->lock);
  return offset;
}

size_t job_events_read(struct job *job, size_t offset, char *buffer, size_t capacity) {
  const struct event_log *log = &job->record.events;
  pthread_mutex_lock(&job->lock);
  size_t left = event_log_length(log, job->shown.event_count) - offset;
  size_t count = left < capacity ? left : capacity;
  if (count > 0) {
    memcpy(buffer, log->stream.bytes + offset, count);
  }
  pthread_mutex_unlock(&job->lock);
  return count;
}
