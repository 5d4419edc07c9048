#include "parallel/background.h"

#include "common/clock.h"

static void unlink_task(background *b, background_task *t) {
  background_task **link = &b->queue;
  while (*link != t) {
    link = &(*link)->next;
  }
  *link = t->next;
  t->queued = false;
}

// The task that has been allowed to run for longest, or will be soonest.
static background_task *most_due(const background *b) {
  background_task *best = b->queue;
  for (background_task *t = b->queue; t; t = t->next) {
    best = t->not_before <= best->not_before ? t : best;
  }
  return best;
}

static double run_in_turn(background *b, const background_task *t) {
  runner r;
  scheduler_add(b->scheduler, &r, (assignment){.budget = t->budget});
  scheduler_begin(&r);
  const double rest = t->run(t->context);
  scheduler_end(&r);
  return rest;
}

static void *serve(void *context) {
  background *b = context;
  pthread_mutex_lock(&b->lock);
  while (!b->stopping) {
    background_task *t = most_due(b);
    if (!t) {
      pthread_cond_wait(&b->wake, &b->lock);
    } else if (t->not_before > clock_now()) {
      clock_wait(&b->wake, &b->lock, t->not_before);
    } else {
      unlink_task(b, t);
      b->running = t;
      pthread_mutex_unlock(&b->lock);
      double rest = run_in_turn(b, t);
      pthread_mutex_lock(&b->lock);
      t->not_before = clock_now() + rest;
      b->running = NULL;
      pthread_cond_broadcast(&b->task_done);
    }
  }
  pthread_mutex_unlock(&b->lock);
  return NULL;
}

static void free_locks(background *b) {
  pthread_cond_destroy(&b->task_done);
  pthread_cond_destroy(&b->wake);
  pthread_mutex_destroy(&b->lock);
}

bool background_start(background *b, scheduler *s) {
  *b = (background){.scheduler = s};
  clock_init_condition(&b->wake);
  pthread_cond_init(&b->task_done, NULL);
  pthread_mutex_init(&b->lock, NULL);
  if (pthread_create(&b->thread, NULL, serve, b) != 0) {
    free_locks(b);
    return false;
  }
  pthread_setname_np(b->thread, "mabrrt-cluster");
  return true;
}

void background_stop(background *b) {
  pthread_mutex_lock(&b->lock);
  b->stopping = true;
  pthread_cond_signal(&b->wake);
  pthread_mutex_unlock(&b->lock);
  pthread_join(b->thread, NULL);
  free_locks(b);
}

void background_request(background *b, background_task *t) {
  pthread_mutex_lock(&b->lock);
  if (!t->queued) {
    t->queued = true;
    t->next = b->queue;
    b->queue = t;
    pthread_cond_signal(&b->wake);
  }
  pthread_mutex_unlock(&b->lock);
}

bool background_withdraw(background *b, background_task *t) {
  pthread_mutex_lock(&b->lock);
  bool unserved = t->queued;
  if (unserved) {
    unlink_task(b, t);
  }
  const bool must_wait = b->running == t;
  if (must_wait) {
    scheduler_block();
  }
  while (b->running == t) {
    pthread_cond_wait(&b->task_done, &b->lock);
  }
  pthread_mutex_unlock(&b->lock);
  if (must_wait) {
    scheduler_unblock();
  }
  return unserved;
}
