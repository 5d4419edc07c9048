// The threads that turn the searches' news into events, save them, and let old jobs go. The one for
// brief jobs works as if there were no store, and leaves all housekeeping to the other.
//
// All news that has gathered goes into one transaction. News that someone waits for is saved at
// once; the rest waits a little, so that a job that improves all the time does not keep the disk
// busy. If the disk fails, new jobs are rejected. The others are shown all the same, since a robot
// may need its path, and stay pending until the disk works again.
#include "jobs/job_table_inside.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory_limit.h"
#include "common/clock.h"
#include "jobs/deadline.h"
#include "monitor/log.h"
#include "monitor/metrics.h"
#include "monitor/watchdog.h"
#include "store/job_rows.h"
#include "syntax/enum_names.h"
#include "syntax/json_syntax.h"

#define REST_SECONDS 0.02
#define HOUSEKEEPING_SECONDS 1.0

// Jobs or lessons in one sweep: few enough that other writes hardly wait.
#define MAX_SWEEP_BATCH 100

// With a store, the ended jobs in memory are only a cache of it.
#define MAX_CACHED_JOBS 1000

// Of the memory limit. Past it, the caches are emptied.
#define CROWDED_SHARE 0.8

struct dispatcher {
  struct job_table *table;
  sem_t *wakeup;
  struct store *store;
  struct journal *journal;  // of the lessons, which are saved with the jobs
  struct job **pending;     // active jobs whose record is ahead of the store, or of what they show
  size_t pending_count, pending_capacity;
  size_t sweep_batch;
  double next_save, next_brief_save, next_housekeeping;
};

// ---- Letting go. The caller holds the table's lock. ---------------------------------------------

// NULL if it may keep them all.
static struct job *first_to_forget(const struct registry *ended, struct retention keep,
                                   size_t most_bytes) {
  if (ended->count == 0) {
    return NULL;
  }
  uint64_t busiest = usage_largest(&ended->counts);
  if (usage_of(&ended->counts, busiest) > keep.count) {
    return registry_oldest_of(ended, busiest);
  }
  if (ended->count > 1 && (ended->bytes.total > most_bytes || ended->bytes.total > keep.bytes)) {
    return registry_oldest_of(ended, usage_largest(&ended->bytes));
  }
  struct job *oldest = ended->entries[0].item;
  return oldest->record.ended < clock_date() - keep.seconds ? oldest : NULL;
}

static struct job *first_to_uncache(const struct registry *ended, size_t most_bytes) {
  bool is_full = ended->count > MAX_CACHED_JOBS || ended->bytes.total > most_bytes;
  return is_full ? ended->entries[0].item : NULL;
}

// A scene has room of its own, or one large map would leave a loop only its latest job.
static size_t room_for_brief_jobs(const struct job_table *table) {
  const size_t shared = registry_shared_bytes(&table->brief), most = table->settings.queue.bytes;
  return table->settings.ended_bytes / 4 + (shared < most ? shared : most);
}

static void trim_memory(struct job_table *table) {
  const struct retention keep = table->settings.keep;
  const size_t bytes = table->settings.ended_bytes;
  struct job *job;
  while ((job = table->settings.store ? first_to_uncache(&table->ended, bytes)
                                      : first_to_forget(&table->ended, keep, bytes))) {
    job_table_forget(table, job_id(job));
  }
  while ((job = first_to_forget(&table->brief, retention_of_brief_jobs(keep),
                                room_for_brief_jobs(table)))) {
    job_table_forget(table, job_id(job));
  }
}

// ---- A job's end --------------------------------------------------------------------------------

static void tell_monitors(const struct record *record) {
  const mabrrt_progress *progress = &record->progress;
  char labels[64];
  snprintf(labels, sizeof labels, "status=\"%s\",solved=\"%s\"", status_names[progress->status],
           record->best ? "true" : "false");
  metrics_add(METRIC_JOBS_ENDED, labels, 1);
  snprintf(labels, sizeof labels, "reason=\"%s\"", stop_reason_names[progress->stop_reason]);
  metrics_add(METRIC_STOP_REASONS, labels, 1);
  for (size_t i = 0; i < record->warnings.count; i++) {
    snprintf(labels, sizeof labels, "code=\"%s\"", record->warnings.items[i].code);
    metrics_add(METRIC_WARNINGS, labels, 1);
  }
  if (record->settings.budget.deadline > 0 && progress->status == MABRRT_STATUS_FINISHED) {
    snprintf(labels, sizeof labels, "outcome=\"%s\"", deadline_outcome(record));
    metrics_add(METRIC_DEADLINES, labels, 1);
  }
  metrics_add(METRIC_ITERATIONS, "", (double)progress->counts.iterations);
  metrics_add(METRIC_STEPS, "", (double)progress->counts.steps);
  metrics_observe(METRIC_JOB_SECONDS, "", progress->seconds);
  metrics_observe(METRIC_QUEUE_SECONDS, "", progress->queued_seconds);

  enum log_level level = progress->status == MABRRT_STATUS_FAILED ? LOG_ERROR : LOG_INFO;
  if (log_wants(level)) {
    struct report report = record_report(record);
    json_t *line = report_summary_to_json(&report);
    json_put(line, "seconds", json_from_number(progress->seconds));
    json_put(line, "queued_seconds", json_from_number(progress->queued_seconds));
    json_put(line, "iterations", json_from_count(progress->counts.iterations));
    log_event(level, "job", line);
  }
}

// Moves a job whose search has stopped off `active`. Its reference passes to the caller.
static void retire(struct dispatcher *d, struct job *job) {
  const struct record *record = &job->record;
  if (record_has_ended(record) && job->save_state != JOB_REJECTED) {
    tell_monitors(record);
  }
  struct job_table *table = d->table;
  uint64_t owner = record->client.owner;
  pthread_mutex_lock(&table->lock);
  registry_remove(&table->active, record->id);
  if (registry_find(&table->listed, owner, record->id)) {
    struct registry_entry entry = {.client = {owner, owner},
                                   .charge = job_table_charge(record, NULL),
                                   .item = job_retain(job)};
    registry_add(record_is_brief(record) ? &table->brief : &table->ended, record->id, entry);
    trim_memory(table);
  }
  pthread_mutex_unlock(&table->lock);
  if (d->store) {
    atomic_store(&table->has_grown, true);
  }
}

// ---- Saving and showing -------------------------------------------------------------------------

static struct transaction begin_saving(struct dispatcher *d, struct text *error) {
  struct transaction writing = store_write(d->store, error);
  journal_write(d->journal, &writing);
  return writing;
}

static bool end_saving(struct dispatcher *d, struct transaction *writing) {
  bool is_saved = store_end(d->store, writing);
  if (is_saved) {
    journal_confirm(d->journal);
  }
  return is_saved;
}

static bool save_pending(struct dispatcher *d, struct text *error) {
  struct transaction writing = begin_saving(d, error);
  for (size_t i = 0; i < d->pending_count; i++) {
    const struct job *job = d->pending[i];
    if (job->save_state == JOB_NEW) {
      job_rows_add(&writing, &job->record);
    }
    job_rows_update(&writing, &job->record);
  }
  return end_saving(d, &writing);
}

// `failure` is NULL if the job was saved.
static void show(struct dispatcher *d, struct job *job, const char *failure) {
  if (job->save_state == JOB_NEW && failure) {
    job_cancel(job);
    pthread_mutex_lock(&d->table->lock);
    job_table_forget(d->table, job_id(job));
    pthread_mutex_unlock(&d->table->lock);
    text_add(&job->trouble, failure);
  }
  pthread_mutex_lock(&job->lock);
  job_show(job);
  job->has_saved_end = !failure && record_has_ended(&job->record);
  if (job->save_state == JOB_NEW) {
    job->save_state = failure ? JOB_REJECTED : JOB_SAVED;
    pthread_cond_signal(&job->save_state_changed);
  }
  pthread_mutex_unlock(&job->lock);
}

static void flush(struct dispatcher *d, bool is_closing) {
  const struct job_table_settings *settings = &d->table->settings;
  struct text error = {0};
  double start = clock_now();
  bool is_saved = !d->store || save_pending(d, &error);
  double now = clock_now();
  d->next_save = now + (is_saved ? fmax(REST_SECONDS, 4 * (now - start)) : HOUSEKEEPING_SECONDS);

  size_t still_pending = 0;
  for (size_t i = 0; i < d->pending_count; i++) {
    struct job *job = d->pending[i];
    show(d, job, error.bytes);
    bool stays = !is_saved && job->save_state == JOB_SAVED && !is_closing;
    bool retires = !stays && !job->search;
    if (stays) {
      d->pending[still_pending++] = job;
    } else if (retires) {
      retire(d, job);
    }
    settings->on_events(settings->context, job);
    if (retires) {
      job_release(job);
    }
  }
  d->pending_count = still_pending;
  text_free(&error);
}

// ---- The loop -----------------------------------------------------------------------------------

// Apart from all saving, so that it goes on when the disk is full. It may then have to take fewer
// at a time.
static void sweep_store(struct dispatcher *d) {
  struct text error = {0};
  struct transaction writing = store_erase(d->store, &error);
  const bool has_lessons = learning_sweep(d->table->settings.learning, &writing, d->sweep_batch);
  const bool has_grown = atomic_exchange(&d->table->has_grown, false);
  json_t *ids = retention_sweep(&writing, d->table->settings.keep, has_grown, d->sweep_batch);
  const bool is_swept = store_end(d->store, &writing);
  d->sweep_batch = is_swept ? (size_t)fmin(2 * (double)d->sweep_batch, MAX_SWEEP_BATCH) : 1;
  if (is_swept ? json_array_size(ids) > 0 : has_grown) {
    atomic_store(&d->table->has_grown, true);
  }
  if (is_swept) {
    journal_confirm_sweep(d->journal);
    pthread_mutex_lock(&d->table->lock);
    for (size_t i = 0; i < json_array_size(ids); i++) {
      job_table_forget(d->table, json_string_value(json_array_get(ids, i)));
    }
    pthread_mutex_unlock(&d->table->lock);
    if (has_lessons || json_array_size(ids) > 0) {
      d->next_housekeeping = clock_now() + REST_SECONDS;  // there may be more
    }
  }
  json_decref(ids);
  text_free(&error);
}

// Sweeps follow each other closely while they find work, which a loop would otherwise keep up.
static void save_brief_jobs(struct dispatcher *d) {
  if (clock_now() >= d->next_brief_save) {
    d->next_brief_save = clock_now() + HOUSEKEEPING_SECONDS / 2;
    brief_jobs_save(d->table);
  }
}

static void save_journal(struct dispatcher *d) {
  struct text error = {0};
  struct transaction writing = begin_saving(d, &error);
  end_saving(d, &writing);
  text_free(&error);
}

static void do_housekeeping(struct dispatcher *d) {
  d->next_housekeeping = clock_now() + HOUSEKEEPING_SECONDS;
  if (d->store) {
    store_probe(d->store);
    save_brief_jobs(d);
    save_journal(d);
    sweep_store(d);
  } else {
    pthread_mutex_lock(&d->table->lock);
    trim_memory(d->table);
    pthread_mutex_unlock(&d->table->lock);
  }
  scene_cache_trim(d->table->settings.scenes);
  if (!memory_limit_has_room(0, CROWDED_SHARE)) {
    job_table_empty_caches(d->table);
  }
}

static void add_pending(struct dispatcher *d, struct job *job) {
  for (size_t i = 0; i < d->pending_count; i++) {
    if (d->pending[i] == job) {
      return;
    }
  }
  d->pending = memory_grow(d->pending, d->pending_count, &d->pending_capacity, sizeof(void *));
  d->pending[d->pending_count++] = job;
}

// Makes pending the jobs that have news, and brings them up to date. Returns whether someone waits
// for any of that.
static bool gather_news(struct dispatcher *d) {
  struct job_table *table = d->table;
  pthread_mutex_lock(&table->lock);
  for (size_t i = 0; i < table->active.count; i++) {
    struct job *job = table->active.entries[i].item;
    if (job->wakeup == d->wakeup && atomic_load(&job->has_news)) {
      add_pending(d, job);
    }
  }
  pthread_mutex_unlock(&table->lock);

  bool is_awaited = false;
  for (size_t i = 0; i < d->pending_count; i++) {
    if (atomic_exchange(&d->pending[i]->has_news, false)) {
      is_awaited |= job_catch_up(d->pending[i]);
    }
  }
  return is_awaited;
}

static bool has_active_jobs(struct job_table *table) {
  pthread_mutex_lock(&table->lock);
  bool has_any = table->active.count > 0;
  pthread_mutex_unlock(&table->lock);
  return has_any;
}

// Saves what the last brief jobs have left, and lets the other dispatcher see that all is over.
static void finish(struct dispatcher *d) {
  if (d->store) {
    brief_jobs_save(d->table);
    save_journal(d);
  }
  free(d->pending);
  sem_post(&d->table->dispatcher.wakeup);
  sem_post(&d->table->brief_dispatcher.wakeup);
}

void *dispatcher_run(void *context) {
  struct dispatcher_thread *thread = context;
  struct job_table *table = thread->table;
  const bool is_brief = thread == &table->brief_dispatcher;
  struct dispatcher d = {.table = table,
                         .wakeup = &thread->wakeup,
                         .store = is_brief ? NULL : table->settings.store,
                         .sweep_batch = MAX_SWEEP_BATCH,
                         .journal = table->settings.learning->journal};
  for (;;) {
    struct watch watch;
    watchdog_begin(&watch, WATCHED_DISPATCHER);
    bool is_closing = !job_table_is_open(table);
    bool is_due = gather_news(&d) || !d.store || is_closing || clock_now() >= d.next_save;
    if (is_due && d.pending_count > 0) {
      flush(&d, is_closing);
    }
    const bool is_over = is_closing && !has_active_jobs(table);  // nobody adds to a closed table
    if (!is_over && !is_brief && clock_now() >= d.next_housekeeping) {
      do_housekeeping(&d);
    }
    watchdog_end(&watch);

    if (is_over) {
      finish(&d);
      return NULL;
    }
    if (is_brief) {
      sem_wait(d.wakeup);
      continue;
    }
    clock_wait_for_post(d.wakeup,
                        fmin(d.next_housekeeping, d.pending_count > 0 ? d.next_save : INFINITY));
  }
}
