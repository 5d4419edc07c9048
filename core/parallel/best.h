// The best trajectory that any of a job's workers has offered, shared without a lock.
//
// It is an immutable record behind one pointer. A writer replaces it by compare-and-swap, and only
// with a lower score or a smoother equal; readers follow it under RCU. Each record adds a link to a
// chain of history entries that outlive it, so the history and the best always agree.
#ifndef PARALLEL_BEST_H
#define PARALLEL_BEST_H

#include "mabrrt.h"

#include <stdatomic.h>

typedef struct {
  _Atomic(struct best_record *) record;
  _Atomic double score;  // may lag behind the record for a moment, and never leads it
} shared_best;

void best_init(shared_best *best);

// No other thread may be using it.
void best_free(shared_best *best);

// Infinite while there is none.
static inline double best_score(const shared_best *best) {
  return atomic_load_explicit(&best->score, memory_order_relaxed);
}

typedef enum {
  OFFER_TAKEN,
  OFFER_SMOOTHER,  // taken in place of an equal, with no new link in the history
  OFFER_BEATEN,
  OFFER_NO_MEMORY,
} offer_outcome;

// What else is known of a trajectory.
typedef struct {
  bool is_inaccurate;     // its step is too coarse for it
  double roughness;       // which decides between equal scores
  double avoidable_risk;  // the part of its risk that is not due to the start or the goal
} best_notes;

// The score is `moment.cost` plus the trajectory's risk. Takes over the trajectory, whatever the
// outcome.
offer_outcome best_offer(shared_best *best, mabrrt_trajectory *trajectory,
                         mabrrt_improvement moment, best_notes notes);

// Zero if there is none.
best_notes best_get_notes(const shared_best *best);

// NULL if there is none, or no memory.
mabrrt_trajectory *best_copy(const shared_best *best);

// Returns how many offers were taken, and sets `latest` to the last of them if there is one.
size_t best_latest(const shared_best *best, mabrrt_improvement *latest);

// As `mabrrt_job_improvements`.
size_t best_history(const shared_best *best, size_t first, mabrrt_improvement *out,
                    size_t capacity);

// As `mabrrt_job_improvement_risks`.
size_t best_risks(const shared_best *best, size_t first, double *out, size_t capacity);

#endif
