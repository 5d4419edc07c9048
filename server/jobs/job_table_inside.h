// The inside of the job table, for this folder only.
//
// Requests add, find and remove jobs. A dispatcher thread sleeps on its `wakeup`. When a job has
// news, the dispatcher brings it up to date, saves it and calls `on_events`. Brief jobs (record.h)
// have a second dispatcher, which saves nothing and so never waits for the disk. Only a job's own
// dispatcher takes it off `active`, and so may use it without holding the lock.
//
// The table holds one reference to each job, through `active` and then through `ended` or `brief`.
// `listed` borrows it, and is what clients see: a job that is deleted while it runs leaves `listed`
// at once, and `active` when its workers have stopped.
//
// Lock order: `saving_brief` or an open learner, the table, then a job. The store is used with none
// of the last two held.
#ifndef SERVER_JOBS_JOB_TABLE_INSIDE_H
#define SERVER_JOBS_JOB_TABLE_INSIDE_H

#include "jobs/job_inside.h"
#include "jobs/job_table.h"
#include "jobs/quarantine.h"

struct dispatcher_thread {
  struct job_table *table;
  pthread_t id;
  sem_t wakeup;
};

struct job_table {
  struct job_table_settings settings;
  struct dispatcher_thread dispatcher, brief_dispatcher;
  struct quarantine quarantine;
  atomic_bool has_grown;         // the store, since it was last swept
  pthread_mutex_t saving_brief;  // held while brief jobs are on their way to the store

  pthread_mutex_t lock;    // guards all below
  struct registry listed;  // in the order of submission
  struct registry active;
  struct registry ended;  // in the order of ending, and charged by owner
  struct registry brief;  // the same for brief jobs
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

// Runs the `dispatcher_thread` in `context`, until its table is closed and has no active job.
void *dispatcher_run(void *context);

// ---- brief_jobs.c -------------------------------------------------------------------------------

// Writes the ended brief jobs that the store lacks. After a failure they wait for the next time.
void brief_jobs_save(struct job_table *table);

// ---- recovery.c ---------------------------------------------------------------------------------

// Reads an owner's job from the store. Returns as `job_table_fetch`.
struct job *recovery_read(const struct job_table *table, uint64_t owner, const char *id,
                          bool wants_problem, struct text *error);

// Starts the store's unfinished jobs again. False after adding the reason to `error`.
bool recovery_resume(struct job_table *table, struct text *error);

#endif
