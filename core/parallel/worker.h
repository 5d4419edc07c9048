// One thread's work on one job: it runs a search of its own, and shares what that finds.
#ifndef PARALLEL_WORKER_H
#define PARALLEL_WORKER_H

#include "parallel/job.h"

// Plans on the given stream of the job's seed, until the job stops or `should_yield` returns true.
void worker_run(mabrrt_job *job, uint64_t stream, arena *spare,
                bool (*should_yield)(mabrrt_job *job));

// Waking the job's owner takes a tenth of the time to a manipulator's first solution. So its worker
// says that the job has started only after a fraction of a millisecond of work.
static inline bool worker_announces_start(const mabrrt_job *job) {
  return job->problem->robot.manipulator;
}

#endif
