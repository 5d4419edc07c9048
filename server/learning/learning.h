// What the learners of all stored problems share: their room, their clock, the store, and a thread
// that brings their models up to date ahead of the next job.
#ifndef SERVER_LEARNING_LEARNING_H
#define SERVER_LEARNING_LEARNING_H

#include "learning/journal.h"
#include "mabrrt.h"
#include "store/store.h"

struct learner;

struct learning_settings {
  struct store *store;  // NULL to keep lessons in memory only
  mabrrt_pool *pool;    // that plans with the models; NULL if other machines do
  size_t bytes;         // of all lessons and models
};

struct learning {
  struct learning_settings settings;
  struct quota room;
  struct journal *journal;  // NULL without a store
  _Atomic uint64_t clock;   // see lesson_rows.h

  uint64_t sweep_moment;    // the dispatcher's own
  struct lessons in_store;  // all that were there at the start, until its jobs run again

  pthread_t thread;
  pthread_mutex_t lock;  // guards all below; no other is taken while it is held
  pthread_cond_t has_work;
  struct learner **due;  // oldest first, each with a reference
  size_t due_count, due_capacity;
  bool is_closed;
};

// NULL if its thread cannot be started.
struct learning *learning_create(struct learning_settings settings);

// Release every learner and lesson first, and destroy the pool afterwards. Accepts NULL.
void learning_destroy(struct learning *learning);

// A moment that is later than all before.
uint64_t learning_tick(struct learning *learning);

// Has the thread call `learner_prepare` soon.
void learning_schedule(struct learning *learning, struct learner *learner);

// For the dispatcher, between its rounds: deletes about `batch` of the rows that nothing needs any
// more. Returns whether it found any. After the commit, call `journal_confirm_sweep`.
bool learning_sweep(struct learning *learning, struct transaction *writing, size_t batch);

// ---- At the daemon's start ----------------------------------------------------------------------

// Borrowed. NULL if that owner has no such problem.
typedef struct learner *learner_finder(void *context, uint64_t owner, const char *problem_id);

// Gives the store's lessons to their learners. A damaged one is logged and forgotten. False after
// adding the reason to `error`.
bool learning_restore(struct learning *learning, learner_finder *find, void *context,
                      struct text *error);

#endif
