// Three kinds of thread meet in a job:
//
// - The library's workers call `ring`, which sets a flag and posts to a semaphore. They never take
//   a lock of ours.
// - The dispatcher (job_table.c) then calls `job_catch_up`, which writes the event log.
// - HTTP threads read the log, and make reports from the live search.
//
// A job's status is the one that its log has announced, even if the search is ahead of that. So a
// client that sees an ended job also finds its `done` event. At the end the result is copied into
// `result`, which never changes and is read without the lock, and the search is not asked again.
//
// `lock` is the innermost of the daemon's locks. The library is called while it is held.
#include "jobs/job.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "base/entropy.h"
#include "formats/json_syntax.h"
#include "formats/names.h"
#include "jobs/event_log.h"
#include "jobs/history.h"

struct job {
  // Constant.
  char id[ID_SIZE];
  time_t created;
  struct problem *problem;
  mabrrt_job_settings settings;
  struct job_origin origin;
  sem_t *doorbell;

  atomic_int references;
  atomic_bool has_news;

  pthread_mutex_t lock;  // guards all below
  mabrrt_job *search;
  mabrrt_status status;  // queued or running, until there is a result
  struct history history;
  size_t improvements_logged;
  struct event_log log;
  struct report *result;  // NULL until the job has ended
};

// ---- Reports of the live search. The caller holds the lock. -------------------------------------

static void read_improvements(struct job *job) {
  mabrrt_improvement batch[64];
  size_t count;
  do {
    count = mabrrt_job_improvements(job->search, job->history.added, batch, COUNT_OF(batch));
    for (size_t i = 0; i < count; i++) {
      history_add(&job->history, batch[i]);
    }
  } while (count == COUNT_OF(batch));
}

// A report with no trajectories, improvements or clusters.
static struct report outline(const struct job *job) {
  struct report report = {
      .id = job->id,
      .created = job->created,
      .problem = job->problem,
      .settings = &job->settings,
      .origin = &job->origin,
      .progress = mabrrt_job_progress(job->search),
  };
  report.progress.status = job->status;
  report.progress.stop_reason = MABRRT_STOP_NONE;
  report.progress.stop_detail = NULL;
  return report;
}

// The search may improve between any two calls, so the rest is made to agree with `best`.
static struct report *create_report(struct job *job) {
  struct report *report = memory_alloc(sizeof *report);
  *report = outline(job);
  report->best = mabrrt_job_best(job->search);
  report->nearest_miss = report->best ? NULL : mabrrt_job_nearest_miss(job->search);
  report->progress.best_cost = report->best ? report->best->cost : INFINITY;

  read_improvements(job);
  const struct history *history = &job->history;
  report->improvements = memory_zeroed(history->count, sizeof *report->improvements);
  for (size_t i = 0; i < history->count; i++) {
    if (history->items[i].cost >= report->progress.best_cost) {
      report->improvements[report->improvement_count++] = history->items[i];
    }
  }
  return report;
}

static void destroy_report(struct report *report) {
  mabrrt_trajectory_destroy(report->best);
  mabrrt_trajectory_destroy(report->nearest_miss);
  mabrrt_clusters_destroy(report->clusters);
  free(report->improvements);
  free(report);
}

// ---- From news to events ------------------------------------------------------------------------

static void ring(void *context) {
  struct job *job = context;
  if (!atomic_exchange(&job->has_news, true)) {
    sem_post(job->doorbell);
  }
}

bool job_take_news(struct job *job) {
  return atomic_exchange(&job->has_news, false);
}

static void announce_status(struct job *job, mabrrt_status status) {
  job->status = status;
  event_log_add(&job->log, "status",
                json_pack("{ssss}", "id", job->id, "status", status_names[status]));
}

static void announce_improvements(struct job *job) {
  while (job->improvements_logged < job->history.kept) {
    const mabrrt_improvement *improvement = &job->history.items[job->improvements_logged++];
    event_log_add(&job->log, "improvement", report_improvement_to_json(improvement));
  }
}

static void announce_end(struct job *job, const mabrrt_progress *progress) {
  history_close(&job->history);
  announce_improvements(job);

  job->result = create_report(job);
  job->result->progress = *progress;
  job->result->clusters = mabrrt_job_clusters(job->search);
  event_log_add(&job->log, "done", report_to_json(job->result));
  text_shrink(&job->log.stream);
}

static void announce_news(struct job *job) {
  // Progress comes first: if it says that the search has ended, no improvement can be missed.
  mabrrt_progress progress = mabrrt_job_progress(job->search);
  read_improvements(job);

  // A short job may have ended before we look. Its events are the same.
  bool was_cancelled_in_queue =
      progress.status == MABRRT_STATUS_CANCELLED && progress.counts.iterations == 0;
  bool has_run = progress.status != MABRRT_STATUS_QUEUED && !was_cancelled_in_queue;
  if (job->status == MABRRT_STATUS_QUEUED && (has_run || job->history.count > 0)) {
    announce_status(job, MABRRT_STATUS_RUNNING);
  }
  announce_improvements(job);
  if (progress.status != MABRRT_STATUS_QUEUED && progress.status != MABRRT_STATUS_RUNNING) {
    announce_end(job, &progress);
  }
}

void job_catch_up(struct job *job) {
  pthread_mutex_lock(&job->lock);
  if (!job->result) {
    announce_news(job);
  }
  pthread_mutex_unlock(&job->lock);
}

// ---- Life cycle ---------------------------------------------------------------------------------

struct job *job_create(mabrrt_pool *pool, struct problem *problem,
                       const mabrrt_job_settings *settings, const struct job_origin *origin,
                       sem_t *doorbell, mabrrt_error *error) {
  struct job *job = memory_zeroed(1, sizeof *job);
  entropy_id(job->id);
  job->created = time(NULL);
  job->problem = problem_retain(problem);
  job->settings = *settings;
  job->settings.notify = ring;
  job->settings.notify_context = job;
  job->origin = *origin;
  job->doorbell = doorbell;
  atomic_init(&job->references, 1);
  atomic_init(&job->has_news, false);
  pthread_mutex_init(&job->lock, NULL);

  job->search = mabrrt_job_submit(pool, problem->model, &job->settings, error);
  if (!job->search) {
    job_release(job);
    return NULL;
  }
  job->settings.warm_start = NULL;  // these were borrowed
  job->settings.clusters = NULL;
  job->settings.workers = mabrrt_job_progress(job->search).workers;
  announce_status(job, MABRRT_STATUS_QUEUED);

  // A job that starts in its goal has ended already. The dispatcher must hear of that one too.
  announce_news(job);
  ring(job);
  return job;
}

void job_cancel(struct job *job) {
  pthread_mutex_lock(&job->lock);
  if (!job->result) {
    mabrrt_job_cancel(job->search);
  }
  pthread_mutex_unlock(&job->lock);
}

void job_free_search(struct job *job) {
  mabrrt_job_destroy(job->search);
  job->search = NULL;
}

struct job *job_retain(struct job *job) {
  atomic_fetch_add(&job->references, 1);
  return job;
}

void job_release(struct job *job) {
  if (!job || atomic_fetch_sub(&job->references, 1) > 1) {
    return;
  }
  if (job->result) {
    destroy_report(job->result);
  }
  event_log_free(&job->log);
  history_free(&job->history);
  problem_release(job->problem);
  pthread_mutex_destroy(&job->lock);
  free(job);
}

// ---- Reading ------------------------------------------------------------------------------------

static struct report *result_of(struct job *job) {
  pthread_mutex_lock(&job->lock);
  struct report *result = job->result;
  pthread_mutex_unlock(&job->lock);
  return result;
}

const char *job_id(const struct job *job) {
  return job->id;
}

bool job_has_ended(struct job *job) {
  return result_of(job) != NULL;
}

bool job_has_clusters_for(struct job *job, const char *problem_id) {
  const struct report *result =
      strcmp(job->origin.problem_id, problem_id) == 0 ? result_of(job) : NULL;
  return result && result->clusters && result->clusters->cluster_count > 0;
}

size_t job_bytes(struct job *job) {
  const struct report *result = result_of(job);
  return sizeof *job + problem_bytes(job->problem) + job_events(job).length +
         (result ? report_bytes(result) : 0);
}

struct report *job_open_report(struct job *job) {
  pthread_mutex_lock(&job->lock);
  struct report *report = job->result;
  if (!report) {
    report = create_report(job);
    report->clusters = mabrrt_job_clusters(job->search);
  }
  pthread_mutex_unlock(&job->lock);
  return report;
}

void job_close_report(struct job *job, struct report *report) {
  if (report != result_of(job)) {
    destroy_report(report);
  }
}

bool job_write_json(struct job *job, struct text *out) {
  pthread_mutex_lock(&job->lock);
  struct report *live = job->result ? NULL : create_report(job);
  pthread_mutex_unlock(&job->lock);
  if (!live) {
    event_log_write_last_data(&job->log, out);  // an ended job's log is constant
    return true;
  }
  json_syntax_print_new(out, report_to_json(live));
  destroy_report(live);
  return false;
}

json_t *job_summary_to_json(struct job *job) {
  pthread_mutex_lock(&job->lock);
  struct report report = job->result ? *job->result : outline(job);
  pthread_mutex_unlock(&job->lock);
  return report_summary_to_json(&report);
}

struct job_events job_events(struct job *job) {
  pthread_mutex_lock(&job->lock);
  struct job_events events = {job->log.stream.length, job->result != NULL};
  pthread_mutex_unlock(&job->lock);
  return events;
}

size_t job_events_offset_after(struct job *job, uint64_t id) {
  pthread_mutex_lock(&job->lock);
  size_t offset = event_log_offset_after(&job->log, id);
  pthread_mutex_unlock(&job->lock);
  return offset;
}

size_t job_events_read(struct job *job, size_t offset, char *buffer, size_t capacity) {
  pthread_mutex_lock(&job->lock);
  size_t count = event_log_read(&job->log, offset, buffer, capacity);
  pthread_mutex_unlock(&job->lock);
  return count;
}
