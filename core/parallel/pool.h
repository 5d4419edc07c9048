// The pool's threads, and which job each works on. scheduler.h says which of them run.
//
// A waiting job gets an idle thread as soon as there is room for it (fair_queue.h says which job).
// Jobs without a deadline have room for `thread_count` workers in all. Those with one have room of
// their own, for which the pool starts more threads. What room is left goes to further workers of
// the oldest job that can use them, and they leave again when it is needed. The last thread to
// leave a job ends it. One thread is always idle, and keeps the deadlines of the jobs that wait.
//
// `lock` guards the lists and the fields that job.h names. Workers take it only to join or leave a
// job. Only the user's `notify`, and the locks of the scheduler and the background thread, are
// entered under it.
#ifndef PARALLEL_POOL_H
#define PARALLEL_POOL_H

#include "parallel/job.h"
#include "simd/instruction_set.h"

struct mabrrt_pool {
  instruction_set isa;
  size_t thread_count;  // that may plan at once
  scheduler scheduler;
  background background;

  pthread_mutex_t lock;
  pthread_cond_t job_ended;
  struct pool_thread *threads, *idle;       // the latter a stack, whose top has the warmest memory
  mabrrt_job *jobs;                         // those that have not ended, oldest first
  size_t waiting_jobs, waiting_plain_jobs;  // a plain job has no deadline
  size_t workers, plain_workers;
  size_t room;          // for workers: `thread_count`, unless the pool is confined to fewer
  atomic_bool crowded;  // some further worker may have to leave
  uint64_t starts;
  bool stopping;
};

// A job that already has a reason to stop ends at once.
void pool_admit(mabrrt_pool *pool, mabrrt_job *job);
void pool_cancel(mabrrt_pool *pool, mabrrt_job *job);
void pool_wait(mabrrt_pool *pool, const mabrrt_job *job);

// Takes over a solution that has been replayed. False unless the job runs, and takes it as its
// best.
bool pool_offer(mabrrt_pool *pool, mabrrt_job *job, mabrrt_trajectory *solution, best_notes notes);

typedef struct {
  mabrrt_status status;
  double seconds, queued_seconds;  // the latter include those for which it was parked
} job_stage;

job_stage pool_stage(mabrrt_pool *pool, const mabrrt_job *job);

#endif
