// Finds the job that keeps bringing the daemon down, and spares the others.
//
// When a daemon has not stopped cleanly, each job that may have been running gets points of blame,
// in its record's `crashes`. With enough it is a suspect. Suspects run in a pool of one thread, and
// so one at a time, and only the one whose turn it was gets more. With three times as many it
// fails.
#ifndef SERVER_JOBS_QUARANTINE_H
#define SERVER_JOBS_QUARANTINE_H

#include "jobs/engine.h"
#include "store/folder.h"
#include "store/job_index.h"

// Zeroed, it blames nobody. Only the thread that resumes the jobs uses it.
struct quarantine {
  bool is_in_use;
  int blame, blame_of_suspect;  // for the last daemon's end
  int threads_left;             // for ordinary jobs that have not been seen yet
  bool has_seen_suspect;

  mabrrt_simd simd;
  mabrrt_pool *pool;  // NULL until a suspect needs it
  struct engine engine;
};

// `pool` is the daemon's own. It is NULL in a fleet, whose jobs run elsewhere and get no blame.
void quarantine_init(struct quarantine *quarantine, struct transaction *reading,
                     enum folder_ending ending, const mabrrt_pool *pool, int threads);

// Call it for each unfinished job, oldest first.
void quarantine_blame(struct quarantine *quarantine, struct record *record);

bool quarantine_condemns(const struct record *record);

// The engine in which this job is to run again.
const struct engine *quarantine_engine(struct quarantine *quarantine, const struct record *record,
                                       const struct engine *usual);

// Its jobs must have ended.
void quarantine_free(struct quarantine *quarantine);

#endif
