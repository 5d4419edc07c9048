// Which waiting job starts next.
//
// Clients take turns: first the one with the fewest jobs running, then the one that has gone
// longest without a start. So no number of jobs from one client keeps another's waiting. A client's
// own jobs go by priority, and then by age. Jobs with deadlines and plain ones, which have none,
// are counted apart, and neither kind takes the other's room.
//
// That room bounds the memory in use. A job whose deadline is far off may grow as large as a plain
// one, so as few may run, and as many again for clients that have none running. One whose deadline
// is near has little time to grow, so many may, though one client gets at most half of what the
// others leave.
//
// Each job carries a copy of its client's usage, so nothing is kept of a client that has no job.
// Call these under the pool's lock, with its list of jobs.
#ifndef PARALLEL_FAIR_QUEUE_H
#define PARALLEL_FAIR_QUEUE_H

#include "mabrrt.h"

typedef struct {
  size_t running;
  uint64_t last_start;  // twice the number of starts by then; odd for a client that has had none
} client_usage;

// Before `job` joins the list. `starts` counts the jobs that the pool has started.
void fair_queue_note_arrival(const mabrrt_job *jobs, mabrrt_job *job, uint64_t starts);

void fair_queue_note_start(mabrrt_job *jobs, const mabrrt_job *job, uint64_t starts);
void fair_queue_note_end(mabrrt_job *jobs, const mabrrt_job *job);

// NULL if none waits for which there is room.
mabrrt_job *fair_queue_choose(mabrrt_job *jobs, size_t threads, size_t plain_workers, double now);

#endif
