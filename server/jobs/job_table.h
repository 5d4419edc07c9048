// All the jobs that the daemon knows, and the thread that keeps them up to date.
#ifndef SERVER_JOBS_JOB_TABLE_H
#define SERVER_JOBS_JOB_TABLE_H

#include "jobs/job.h"
#include "jobs/shelf.h"

// Past these, new jobs are refused. Active jobs are the queued and the running.
#define JOB_TABLE_MAX_ACTIVE 1000
#define JOB_TABLE_MAX_ACTIVE_BYTES (256 * MEBIBYTE)

// Past these, the jobs that ended first are forgotten.
#define JOB_TABLE_MAX_ENDED 1000
#define JOB_TABLE_MAX_ENDED_BYTES (256 * MEBIBYTE)

struct job_table;

// Hears that a job may have new events. It is called on the dispatcher, with no lock held.
struct job_listener {
  void (*on_events)(void *context, struct job *job);
  void *context;
};

// NULL if the dispatcher cannot be started.
struct job_table *job_table_create(mabrrt_pool *pool, struct job_listener listener);

// Refuses new jobs from now on, cancels the active ones, and waits until they have ended.
void job_table_close(struct job_table *table);
bool job_table_is_open(struct job_table *table);

// Closes the table if it is open.
void job_table_destroy(struct job_table *table);

struct submission {
  enum {
    SUBMISSION_ACCEPTED,  // `job` is a reference for the caller to release
    SUBMISSION_REFUSED,   // by the library, for the reason in `error`
    SUBMISSION_QUEUE_FULL,
    SUBMISSION_CLOSED,
  } outcome;
  struct job *job;
  mabrrt_error error;
};

struct submission job_table_submit(struct job_table *table, struct problem *problem,
                                   const mabrrt_job_settings *settings,
                                   const struct job_origin *origin);

// A reference for the caller to release, or NULL.
struct job *job_table_find(struct job_table *table, const char *id);

// The same for the newest job on a stored problem that has ended with clusters.
struct job *job_table_find_clustered(struct job_table *table, const char *problem_id);

// Cancels a job and forgets it. Those who are waiting for it still get its end.
void job_table_remove(struct job_table *table, struct job *job);

// A list of summaries.
json_t *job_table_list(struct job_table *table, struct page page, uint64_t *next_cursor);

#endif
