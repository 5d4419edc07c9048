// A job's limits, what its workers have spent, and the decision to stop. Nothing here takes a lock.
#ifndef PARALLEL_BUDGET_H
#define PARALLEL_BUDGET_H

#include "mabrrt.h"

#include <stdatomic.h>

#define COUNTERS (sizeof(mabrrt_counts) / sizeof(uint64_t))

// Seconds. Only a deadline that is this near gives a job more than its share of the threads.
#define NEAR_DEADLINE 2.0

typedef struct {
  mabrrt_budget limits;
  double max_seconds;
  double submitted, due;  // on the clock; the latter is infinite with no deadline

  // The job's own clock. While it runs this is the moment at which it would have read 0, and while
  // it stands, minus what it reads.
  _Atomic double origin;
  size_t running;           // workers, under the scheduler's lock
  _Atomic double improved;  // on the job's clock

  _Atomic mabrrt_stop_reason reason;  // the first that was given
  atomic_bool abandoned;              // work in hand is to be dropped

  _Atomic uint64_t claimed;  // iterations
  _Atomic uint64_t counters[COUNTERS];
} budget;

// Error paths are relative to the job's settings.
bool budget_init(budget *b, const mabrrt_job_settings *settings, mabrrt_error *error);

// Whether the job is meant to end after a fixed amount of work, whatever the time.
bool budget_is_in_work(const budget *b);

static inline bool budget_has_deadline(const budget *b) {
  return b->limits.deadline > 0;
}

static inline bool budget_deadline_is_near(const budget *b, double now) {
  return now >= b->due - NEAR_DEADLINE;
}

// The job's clock runs while any of its workers does. Each calls these as it starts and stops.
void budget_start_clock(budget *b);
void budget_stop_clock(budget *b);
double budget_seconds(const budget *b);

void budget_stop(budget *b, mabrrt_stop_reason reason);

// Looks at the clock, and tells whether to drop the work in hand. It suits a `work_meter`.
bool budget_must_stop(void *context);

// Takes up to `wanted` iterations from what is left. None means that the job is over.
uint64_t budget_claim(budget *b, uint64_t wanted);

// Adds a worker's counts to the totals and zeroes them. Stops the job if that reaches a limit.
void budget_spend(budget *b, mabrrt_counts *counts);

// Whether these steps, which are not yet spent, would reach the limit.
bool budget_lacks_steps(const budget *b, uint64_t steps);

// The most that is spent of any limit on work or, if there is none, on time.
double budget_share_spent(const budget *b);

void budget_note_improvement(budget *b, mabrrt_improvement moment);

// Stops the job if its best meets the target. The figure is its cost plus its avoidable risk.
void budget_check_target(budget *b, double figure);

mabrrt_counts budget_totals(const budget *b);

#endif
