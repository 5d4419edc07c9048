// HTTP threads add, find and remove jobs. One dispatcher thread sleeps on `doorbell`; when a job
// rings it, the dispatcher brings that job's events up to date and tells the listener. Only the
// dispatcher takes a job off `active`, so it may use one without holding the lock.
//
// The table holds one reference to each job, through `active` and then through `ended`. `listed`
// borrows it, and is what clients see: a job that is deleted while it runs leaves `listed` at once,
// and `active` when its workers have stopped.
//
// Lock order: the table, then a job.
#include "jobs/job_table.h"

#include <pthread.h>
#include <stdlib.h>

struct job_table {
  mabrrt_pool *pool;
  struct job_listener listener;
  pthread_t dispatcher;
  sem_t doorbell;

  pthread_mutex_t lock;  // guards all below
  struct shelf listed;   // in the order of submission
  struct shelf active;
  struct shelf ended;  // in the order of ending
  bool is_open;
};

// ---- The dispatcher -----------------------------------------------------------------------------

// The caller holds the lock.
static void forget_oldest(struct job_table *table) {
  struct job *job = table->ended.entries[0].item;
  shelf_remove(&table->listed, job_id(job));
  job_release(shelf_remove(&table->ended, job_id(job)));
}

// Moves an ended job off `active`.
static void retire(struct job_table *table, struct job *job) {
  struct shelf *ended = &table->ended;
  pthread_mutex_lock(&table->lock);
  shelf_remove(&table->active, job_id(job));
  if (shelf_find(&table->listed, job_id(job))) {
    shelf_add(ended, job_id(job), job_retain(job), job_bytes(job));
  }
  while (ended->count > JOB_TABLE_MAX_ENDED ||
         (ended->count > 1 && ended->bytes > JOB_TABLE_MAX_ENDED_BYTES)) {
    forget_oldest(table);
  }
  pthread_mutex_unlock(&table->lock);
}

static void dispatch(struct job_table *table, struct job *job) {
  job_catch_up(job);
  bool has_ended = job_has_ended(job);
  if (has_ended) {
    retire(table, job);
  }
  table->listener.on_events(table->listener.context, job);
  if (has_ended) {
    job_free_search(job);
    job_release(job);
  }
}

static void *run_dispatcher(void *context) {
  struct job_table *table = context;
  struct job *with_news[JOB_TABLE_MAX_ACTIVE];
  for (;;) {
    size_t count = 0;
    pthread_mutex_lock(&table->lock);
    bool is_over = !table->is_open && table->active.count == 0;
    for (size_t i = 0; i < table->active.count; i++) {
      if (job_take_news(table->active.entries[i].item)) {
        with_news[count++] = table->active.entries[i].item;
      }
    }
    pthread_mutex_unlock(&table->lock);

    if (is_over) {
      return NULL;
    }
    for (size_t i = 0; i < count; i++) {
      dispatch(table, with_news[i]);
    }
    if (count == 0) {
      sem_wait(&table->doorbell);
    }
  }
}

// ---- Life cycle ---------------------------------------------------------------------------------

static void free_table(struct job_table *table) {
  while (table->ended.count > 0) {
    forget_oldest(table);
  }
  shelf_free(&table->listed);
  shelf_free(&table->active);
  shelf_free(&table->ended);
  sem_destroy(&table->doorbell);
  pthread_mutex_destroy(&table->lock);
  free(table);
}

struct job_table *job_table_create(mabrrt_pool *pool, struct job_listener listener) {
  struct job_table *table = memory_zeroed(1, sizeof *table);
  table->pool = pool;
  table->listener = listener;
  table->is_open = true;
  sem_init(&table->doorbell, 0, 0);
  pthread_mutex_init(&table->lock, NULL);
  if (pthread_create(&table->dispatcher, NULL, run_dispatcher, table) != 0) {
    free_table(table);
    return NULL;
  }
  return table;
}

void job_table_close(struct job_table *table) {
  pthread_mutex_lock(&table->lock);
  bool was_open = table->is_open;
  table->is_open = false;
  // Newest first, so that no queued job starts on the workers that an older one leaves.
  for (size_t i = table->active.count; i > 0; i--) {
    job_cancel(table->active.entries[i - 1].item);
  }
  pthread_mutex_unlock(&table->lock);
  if (was_open) {
    sem_post(&table->doorbell);
    pthread_join(table->dispatcher, NULL);
  }
}

bool job_table_is_open(struct job_table *table) {
  pthread_mutex_lock(&table->lock);
  bool is_open = table->is_open;
  pthread_mutex_unlock(&table->lock);
  return is_open;
}

void job_table_destroy(struct job_table *table) {
  job_table_close(table);
  free_table(table);
}

// ---- Jobs ---------------------------------------------------------------------------------------

struct submission job_table_submit(struct job_table *table, struct problem *problem,
                                   const mabrrt_job_settings *settings,
                                   const struct job_origin *origin) {
  struct submission submission = {.outcome = SUBMISSION_REFUSED};
  size_t bytes = problem_bytes(problem) + report_head_start_bytes(settings);

  // The job may ring at once. The lock keeps the dispatcher from looking before it is on `active`.
  pthread_mutex_lock(&table->lock);
  if (!table->is_open) {
    submission.outcome = SUBMISSION_CLOSED;
  } else if (table->active.count == JOB_TABLE_MAX_ACTIVE ||
             table->active.bytes + bytes > JOB_TABLE_MAX_ACTIVE_BYTES) {
    submission.outcome = SUBMISSION_QUEUE_FULL;
  } else {
    submission.job =
        job_create(table->pool, problem, settings, origin, &table->doorbell, &submission.error);
  }
  if (submission.job) {
    submission.outcome = SUBMISSION_ACCEPTED;
    shelf_add(&table->active, job_id(submission.job), job_retain(submission.job), bytes);
    shelf_add(&table->listed, job_id(submission.job), submission.job, 0);
  }
  pthread_mutex_unlock(&table->lock);
  return submission;
}

struct job *job_table_find(struct job_table *table, const char *id) {
  pthread_mutex_lock(&table->lock);
  struct job *job = shelf_find(&table->listed, id);
  if (job) {
    job_retain(job);
  }
  pthread_mutex_unlock(&table->lock);
  return job;
}

struct job *job_table_find_clustered(struct job_table *table, const char *problem_id) {
  struct job *found = NULL;
  pthread_mutex_lock(&table->lock);
  for (size_t i = table->listed.count; i > 0 && !found; i--) {
    struct job *job = table->listed.entries[i - 1].item;
    found = job_has_clusters_for(job, problem_id) ? job_retain(job) : NULL;
  }
  pthread_mutex_unlock(&table->lock);
  return found;
}

void job_table_remove(struct job_table *table, struct job *job) {
  job_cancel(job);
  pthread_mutex_lock(&table->lock);
  shelf_remove(&table->listed, job_id(job));
  job_release(shelf_remove(&table->ended, job_id(job)));
  pthread_mutex_unlock(&table->lock);
}

json_t *job_table_list(struct job_table *table, struct page page, uint64_t *next_cursor) {
  json_t *list = json_array();
  pthread_mutex_lock(&table->lock);
  struct shelf_range range = shelf_page(&table->listed, page);
  for (size_t i = range.end; i > range.begin; i--) {
    json_array_append_new(list, job_summary_to_json(table->listed.entries[i - 1].item));
  }
  pthread_mutex_unlock(&table->lock);
  *next_cursor = range.next_cursor;
  return list;
}
