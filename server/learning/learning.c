#include "learning/learning.h"

#include <stdlib.h>

#include "base/time_slice.h"
#include "common/clock.h"
#include "learning/learner.h"
#include "monitor/log.h"
#include "monitor/watchdog.h"

// After its work the thread rests this many times as long. So a burst of reports is modelled a few
// times and not once for each, and the planning threads lose little.
#define REST_FACTOR 3

// ---- The thread ---------------------------------------------------------------------------------

// A reference, no sooner than `earliest`; or NULL once it is closed.
static struct learner *await_due(struct learning *learning, double earliest) {
  pthread_mutex_lock(&learning->lock);
  while ((learning->due_count == 0 || clock_now() < earliest) && !learning->is_closed) {
    clock_wait(&learning->has_work, &learning->lock, learning->due_count ? earliest : INFINITY);
  }
  struct learner *learner = learning->is_closed ? NULL : learning->due[0];
  if (learner) {
    memmove(learning->due, learning->due + 1, --learning->due_count * sizeof(void *));
  }
  pthread_mutex_unlock(&learning->lock);
  return learner;
}

static void *run(void *learning) {
  time_slice_set(SLICE_TO_COMPUTE);
  double earliest = 0;
  for (struct learner *learner; (learner = await_due(learning, earliest));) {
    const double began = clock_thread_seconds();
    struct watch watch;
    watchdog_begin(&watch, WATCHED_LEARNER);
    learner_prepare(learner);
    watchdog_end(&watch);
    learner_release(learner);
    earliest = clock_now() + REST_FACTOR * (clock_thread_seconds() - began);
  }
  return NULL;
}

void learning_schedule(struct learning *learning, struct learner *learner) {
  pthread_mutex_lock(&learning->lock);
  size_t place = 0;
  while (place < learning->due_count && learning->due[place] != learner) {
    place++;
  }
  if (place == learning->due_count) {
    learning->due = memory_grow(learning->due, place, &learning->due_capacity, sizeof(void *));
    learning->due[learning->due_count++] = learner_retain(learner);
    pthread_cond_signal(&learning->has_work);
  }
  pthread_mutex_unlock(&learning->lock);
}

// ---- Life cycle ---------------------------------------------------------------------------------

static void free_learning(struct learning *learning) {
  for (size_t i = 0; i < learning->due_count; i++) {
    learner_release(learning->due[i]);
  }
  free(learning->due);
  lessons_free(&learning->in_store);
  journal_destroy(learning->journal);
  quota_free(&learning->room);
  pthread_cond_destroy(&learning->has_work);
  pthread_mutex_destroy(&learning->lock);
  free(learning);
}

struct learning *learning_create(struct learning_settings settings) {
  struct learning *learning = memory_zeroed(1, sizeof *learning);
  learning->settings = settings;
  learning->journal = settings.store ? journal_create() : NULL;
  quota_init(&learning->room, settings.bytes);
  pthread_mutex_init(&learning->lock, NULL);
  clock_init_condition(&learning->has_work);
  if (pthread_create(&learning->thread, NULL, run, learning) != 0) {
    free_learning(learning);
    return NULL;
  }
  return learning;
}

void learning_destroy(struct learning *learning) {
  if (!learning) {
    return;
  }
  pthread_mutex_lock(&learning->lock);
  learning->is_closed = true;
  pthread_cond_signal(&learning->has_work);
  pthread_mutex_unlock(&learning->lock);
  pthread_join(learning->thread, NULL);
  free_learning(learning);
}

// ---- The store ----------------------------------------------------------------------------------

uint64_t learning_tick(struct learning *learning) {
  return atomic_fetch_add(&learning->clock, 1) + 1;
}

// A job that is not in the store yet may have a row that was dropped just now. So a row waits for
// the next sweep, by when the dispatcher has saved that job.
bool learning_sweep(struct learning *learning, struct transaction *writing, size_t batch) {
  const size_t swept = lesson_rows_sweep(writing, learning->sweep_moment, batch) +
                       journal_sweep(learning->journal, writing, learning->sweep_moment, batch);
  learning->sweep_moment = atomic_load(&learning->clock);
  return swept > 0;
}

struct restoring {
  struct learning *learning;
  learner_finder *find;
  void *context;
};

static void restore(void *context, struct found_lesson found) {
  const struct restoring *restoring = context;
  struct learning *learning = restoring->learning;
  const struct lesson_row row = found.row;
  if (!found.is_damaged) {
    lessons_add(&learning->in_store, row.lesson);
  }
  if (found.is_dropped) {
    return;
  }
  if (found.is_damaged) {
    log_message(LOG_ERROR, "store", "%s of the problem %s is damaged, and is forgotten",
                row.lesson->kind == LESSON_MOTION ? "a motion" : "an execution", row.problem_id);
  }
  struct learner *learner = restoring->find(restoring->context, found.owner, row.problem_id);
  if (found.is_damaged || !learner || !learner_restore(learner, row)) {
    journal_discard(learning->journal, row.lesson->key, learning_tick(learning));
  }
}

bool learning_restore(struct learning *learning, learner_finder *find, void *context,
                      struct text *error) {
  struct transaction reading = store_read(learning->settings.store, error);
  atomic_store(&learning->clock, lesson_rows_last_moment(&reading));
  lesson_rows_visit(&reading, restore, &(struct restoring){learning, find, context});
  return store_end(learning->settings.store, &reading);
}
