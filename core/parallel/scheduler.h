// Which of the pool's busy threads run, and which are parked.
//
// Jobs with deadlines get threads of their own, so more threads may have work than the pool may
// run. A thread runs while it holds one of the scheduler's *slots*. Its work meter calls
// `scheduler_poll`, where it may have to pass its slot on and sleep. Its stack keeps its place, so
// it goes on exactly as it would have, and its job's clock stands still meanwhile.
//
// This is weighted fair queueing. Each client has an equal share, split among its runners, which a
// near deadline multiplies, and most of all while the job has no solution. A runner with a share p
// of one slot is due 1/p - 1 slices after its last turn, and the one that is due first goes next.
// So nobody starves. A job with a deadline is overdue from the start, and so runs at once.
//
// Two kinds of runner need not wait: one whose job has stopped, so that it ends on time; and the
// background thread, while no job has a deadline.
//
// `lock` guards all but the atomics. It is taken after any other, and nothing is entered under it.
#ifndef PARALLEL_SCHEDULER_H
#define PARALLEL_SCHEDULER_H

#include "parallel/best.h"
#include "parallel/budget.h"

#include <pthread.h>

typedef struct {
  atomic_bool is_contested;  // otherwise nobody has to look at the clock

  pthread_mutex_t lock;
  size_t slots;
  struct runner *runners;
} scheduler;

// What a thread is about to run for. The background thread has no `solution`, and may have no
// `budget`.
typedef struct {
  budget *budget;
  const shared_best *solution;
  uint64_t client;
} assignment;

// One thread, as the scheduler sees it. All fields are private.
typedef struct runner {
  scheduler *scheduler;
  assignment work;
  enum {
    RUNNER_PARKED,
    RUNNER_RUNNING,
    RUNNER_BLOCKED,
  } state;
  bool holds_slot, has_run;
  size_t siblings;  // the workers of its client, itself included
  double parked_since;
  _Atomic double slice_end;
  atomic_size_t silent_looks;  // of `scheduler_count_stuck`, since it last polled
  pthread_cond_t turn;
  struct runner *next;
} runner;

void scheduler_init(scheduler *s, size_t slots);
void scheduler_free(scheduler *s);

// Puts a runner in line. Any thread may do that for it, so that the others make way before it has
// even woken. Its own thread then calls `scheduler_begin`, which waits for its first turn, and
// `scheduler_end`.
void scheduler_add(scheduler *s, runner *r, assignment work);
void scheduler_begin(runner *r);
void scheduler_end(runner *r);

// Wakes the runners of any job that has stopped.
void scheduler_note_stop(scheduler *s);

// With no slot, every runner parks until its job stops.
void scheduler_set_slots(scheduler *s, size_t slots);

// The runners that have run through this many calls of it, and have not polled.
size_t scheduler_count_stuck(scheduler *s, size_t looks);

// The rest are about the calling thread, and do nothing unless it is between its begin and its end.

// Parks it if its turn is over, until it has another.
void scheduler_poll(void);

// Polls too, but only says whether that might have parked it.
bool scheduler_turn_is_over(void);

// `scheduler_poll` and then `budget_must_stop`, for a `work_meter`.
bool scheduler_poll_budget(void *context);

// These go round any wait for another runner, which may be parked and need this one's slot.
void scheduler_block(void);
void scheduler_unblock(void);

#endif
