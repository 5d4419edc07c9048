// The workers of a job that is planned in another process (common/daemon_only.h).
//
// Each sleeps where a real worker would search, and otherwise does as that does: it passes its slot
// on when its turn is over, and leaves when another job needs its thread. The first to come also
// starts the thread that attends to the job, and stays until that has ended.
//
// `lock` guards the fields below it. Only the hook `on_seats` is entered under it.
#ifndef PARALLEL_STAND_IN_H
#define PARALLEL_STAND_IN_H

#include "common/daemon_only.h"

#include <pthread.h>

typedef struct {
  stand_in_hooks hooks;  // zero for a job that is planned here

  pthread_mutex_t lock;
  pthread_cond_t has_ended;
  pool_seats seats;
  bool is_attended, is_over;
} stand_in;

void stand_in_init(stand_in *s, stand_in_hooks hooks);
void stand_in_free(stand_in *s);

// In place of `worker_run`.
void stand_in_run(mabrrt_job *job, bool (*should_yield)(mabrrt_job *job));

#endif
