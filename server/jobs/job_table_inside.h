// The inside of the job table, for this folder only.
//
// Requests add, find and remove jobs. One dispatcher thread sleeps on `wakeup`. When a job has
// news, the dispatcher brings it up to date, saves it and calls `on_events`. Only the dispatcher
// takes a job off `active`, so it may use one without holding the lock.
//
// The table holds one reference to each job, through `active` and then through `ended`. `listed`
// borrows it, and is what clients see: a job that is deleted while it runs leaves `listed` at once,
// and `active` when its workers have stopped.
//
// Lock order: an open learner, the table, then a job. The store is used with none of the last two
// held.
#ifndef SERVER_JOBS_JOB_TABLE_INSIDE_H
#define SERVER_JOBS_JOB_TABLE_INSIDE_H

#include "jobs/job_inside.h"
#include "jobs/job_table.h"

struct job_table {
  struct job_table_settings settings;
  pthread_t dispatcher;
  sem_t wakeup;

  pthread_mutex_t lock;    // guards all below
  struct registry listed;  // in the order of submission
  struct registry active;
  struct registry ended;  // in the order of ending, and charged by owner
  bool is_open;
};

// ---- job_table.c --------------------------------------------------------------------------------

// `models` are those that the job plans with, or NULL.
struct charge job_table_charge(const struct record *record, const struct models *models);

// Adds a job to `active` and `listed`. The caller holds the lock.
void job_table_activate(struct job_table *table, struct job *job, struct charge charge);

// Takes a job out of clients' sight, if it is in memory. The caller holds the lock.
void job_table_forget(struct job_table *table, const char *id);

// ---- dispatcher.c -------------------------------------------------------------------------------

// The thread of the table in `context`. It returns when that is closed and has no active job.
void *dispatcher_run(void *context);

// ---- recovery.c ---------------------------------------------------------------------------------

// Reads an owner's job from the store. Returns as `job_table_fetch`.
struct job *recovery_read(const struct job_table *table, uint64_t owner, const char *id,
                          bool wants_problem, struct text *error);

// Starts the store's unfinished jobs again. False after adding the reason to `error`.
bool recovery_resume(struct job_table *table, struct text *error);

#endif
