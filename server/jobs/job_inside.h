// The inside of a job, for this folder only. Three kinds of thread meet in it:
//
// - The engine's threads set `has_news` and post to `wakeup`. They take no lock of ours.
// - The dispatcher then brings `record` up to date, saves it, and only after that copies it into
//   `shown`. So whatever a client has seen of a job outlives the daemon, unless the job is brief.
// - Other threads read `shown`, and ask the search for nothing but its counts, warnings,
//   clusters, families and nearest miss.
//
// Only the dispatcher changes `record`, under the lock, and so it may read without. Once `shown`
// has ended nothing changes, and everyone may.
//
// The engine is called while `lock` is held, and so is the learner, to keep a motion.
#ifndef SERVER_JOBS_JOB_INSIDE_H
#define SERVER_JOBS_JOB_INSIDE_H

#include <pthread.h>
#include <semaphore.h>

#include "jobs/engine.h"
#include "jobs/job.h"
#include "learning/learner.h"

struct job {
  atomic_int references;
  atomic_bool has_news;
  sem_t *wakeup;
  size_t rivals;  // the brief jobs that were active when it started

  pthread_mutex_t lock;  // guards all below
  struct record record;
  struct {
    mabrrt_progress progress;
    struct warnings warnings;
    size_t event_count;
    struct improvement *improvements;
    size_t improvement_count;
    mabrrt_trajectory *best;  // the record's own, unless that has a newer one
  } shown;

  const struct engine *engine;
  void *search;  // NULL once it has stopped
  size_t improvements_read;
  int restarts_read;
  struct learner *learner;  // of its stored problem, until the job has taught it; or NULL
  bool is_cancelled;        // by a client, as opposed to the daemon's stop
  bool is_paused;           // it runs again when the daemon does

  // Whether the store has it. A job is JOB_NEW until its first save. It is JOB_UNSAVED if it is
  // brief, or if there is no store.
  enum {
    JOB_UNSAVED,
    JOB_NEW,
    JOB_SAVED,
    JOB_REJECTED
  } save_state;
  bool has_saved_end;
  struct text trouble;  // why it was rejected
  pthread_cond_t save_state_changed;

  bool is_written;  // a brief job, to the store; under the table's `saving_brief`
};

// Shows the record as it is now. The caller holds the lock.
void job_show(struct job *job);

// ---- job_search.c -------------------------------------------------------------------------------

// Submits the job's search, and posts to `wakeup` whenever there is news. False if the library
// refuses. No other thread may have the job yet. `models` are those of its lessons, or NULL.
bool job_start(struct job *job, const struct engine *engine, const struct models *models,
               sem_t *wakeup, mabrrt_error *error);

// Ends a job that has no search as failed, with its best. Likewise.
void job_fail(struct job *job, sem_t *wakeup, const char *detail);

// The same for one whose cancel was saved.
void job_end_as_cancelled(struct job *job, sem_t *wakeup);

// Stops the search without ending the job.
void job_pause(struct job *job);

// For the dispatcher: brings the record up to date. Returns whether someone is likely to be waiting
// for this news, which is so for a new job, a first solution and the end.
bool job_catch_up(struct job *job);

#endif
