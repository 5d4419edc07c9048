// The pool's one background thread, which runs the jobs' clusterings in turn.
//
// `lock` guards the queue and every task's private fields. It is never held while a task runs, and
// only the scheduler's lock is taken under it.
#ifndef PARALLEL_BACKGROUND_H
#define PARALLEL_BACKGROUND_H

#include "parallel/scheduler.h"

typedef struct background_task {
  // Returns the seconds that must pass before it runs again.
  double (*run)(void *context);
  void *context;
  budget *budget;  // of the job that it is for, or NULL

  // Private.
  bool queued;
  double not_before;
  struct background_task *next;
} background_task;

typedef struct {
  scheduler *scheduler;
  pthread_t thread;
  pthread_mutex_t lock;
  pthread_cond_t wake, task_done;
  background_task *queue;
  const background_task *running;
  bool stopping;
} background;

bool background_start(background *b, scheduler *s);

// Withdraw every task first.
void background_stop(background *b);

// Has the task run once more. Requests that pile up are merged.
void background_request(background *b, background_task *t);

// Returns once the task is neither queued nor running, and tells whether a request went unserved.
bool background_withdraw(background *b, background_task *t);

#endif
