// All the jobs that the daemon knows: in memory and, where there is one, in the store.
//
// Any thread may call these functions. Those that take an `error` may wait for the disk, and add to
// it if that fails.
#ifndef SERVER_JOBS_JOB_TABLE_H
#define SERVER_JOBS_JOB_TABLE_H

#include "import/settings.h"
#include "jobs/engine.h"
#include "jobs/job.h"
#include "jobs/problem_store.h"
#include "store/registry.h"
#include "store/retention.h"
#include "store/store.h"

struct job_table;

struct job_table_settings {
  struct engine engine;
  int threads;
  mabrrt_pool *pool;    // that the engine plans in; NULL in a fleet
  struct store *store;  // NULL to keep jobs in memory only
  struct scene_cache *scenes;
  struct problem_store *problems;
  struct learning *learning;

  struct job_limits job_limits;
  struct registry_limits queue;  // of queued and running jobs
  size_t ended_bytes;            // for those that stay in memory
  struct retention keep;

  // Hears that a job may have new events. It is called on a dispatcher, with no lock held.
  void (*on_events)(void *context, struct job *job);
  void *context;
};

// Starts the store's unfinished jobs again. NULL after a failure.
struct job_table *job_table_create(const struct job_table_settings *settings, struct text *error);

// Refuses new jobs from now on, and waits until the others have stopped. With a store they stay
// unfinished in it. Without one, or if they are brief, they are cancelled.
void job_table_close(struct job_table *table);
bool job_table_is_open(struct job_table *table);

// Closes the table if it is open. Accepts NULL.
void job_table_destroy(struct job_table *table);

struct submission {
  enum {
    SUBMISSION_ACCEPTED,  // and, unless brief, on the disk; the caller releases `job`
    SUBMISSION_REFUSED,   // by the library, for the reason in `refusal`
    SUBMISSION_QUEUE_FULL,
    SUBMISSION_CLOSED,
    SUBMISSION_NOT_SAVED,
  } outcome;
  struct job *job;
  mabrrt_error refusal;
};

// Takes over the record, which says what is asked. `learner` is that of its stored problem, or
// NULL.
struct submission job_table_submit(struct job_table *table, struct record *record,
                                   struct learner *learner, struct text *error);

// A reference for the caller to release, or NULL. This looks in memory only, which has every job
// that has not ended, and the last that have.
struct job *job_table_find(struct job_table *table, uint64_t owner, const char *id);

// The same, and then in the store. A job from there gets its problem only if that is wanted, and
// can still be built.
struct job *job_table_fetch(struct job_table *table, uint64_t owner, const char *id,
                            bool wants_problem, struct text *error);

// The same for the newest job on that generation of a stored problem that has ended with clusters.
struct job *job_table_fetch_clustered(struct job_table *table, uint64_t owner,
                                      const char *problem_id, uint64_t generation,
                                      struct text *error);

struct earlier_result job_table_earlier_result(struct job_table *table, uint64_t key,
                                               struct text *error);

// Sees to it that a job which has been cancelled does not run again, even if its end is never
// saved.
void job_table_save_cancel(struct job_table *table, struct job *job, struct text *error);

// Cancels a job and forgets it. Those who are waiting for it still get its end. False if that owner
// has no such job, or after a failure.
bool job_table_remove(struct job_table *table, uint64_t owner, const char *id, struct text *error);

// Frees the jobs that can be read from the store again, and the scenes that nothing uses.
void job_table_empty_caches(struct job_table *table);

// A list of summaries.
json_t *job_table_list(struct job_table *table, struct page page, uint64_t *next_cursor,
                       struct text *error);

// How many jobs are queued, or running.
size_t job_table_count(struct job_table *table, mabrrt_status status);

// What the jobs that have not ended are charged for.
size_t job_table_queue_bytes(struct job_table *table);

#endif
