// Lessons in the store.
//
// A row outlives its problem's use for it while an unfinished job has it, so that the job can run
// again with just what it had. For that, keys serve as a clock. A job that was submitted at some
// *moment* has the rows whose keys are no later, and that were not dropped by then.
//
// A problem's *generation* counts the times that it was told to forget. The rows and the jobs of
// an earlier generation are nothing to it. So those rows are *discarded* without being marked,
// which would rewrite them, and could not be done on a full disk.
#ifndef SERVER_STORE_LESSON_ROWS_H
#define SERVER_STORE_LESSON_ROWS_H

#include "store/lesson.h"
#include "store/sql.h"

// Added to the generation of a job that has its problem's lessons, but teaches it nothing.
#define GENERATION_APART 0x4000000000000000

struct lesson_row {
  struct lesson *lesson;
  const char *problem_id;
  uint64_t generation;

  // Only for an execution.
  const char *summary;  // JSON
  struct idempotency_key idempotency_key;
};

void lesson_rows_add(struct transaction *writing, struct lesson_row row);
void lesson_rows_drop(struct transaction *writing, uint64_t key, uint64_t moment);

void lesson_rows_set_generation(struct transaction *writing, const char *problem_id,
                                uint64_t generation);

// Deletes up to `batch` rows that were dropped by that moment, and that no unfinished job has.
// Returns their number.
size_t lesson_rows_sweep(struct transaction *writing, uint64_t moment, size_t batch);

// Deletes a row unless an unfinished job has it. Returns whether it is gone.
bool lesson_rows_discard(struct transaction *writing, uint64_t key);

// ---- At the daemon's start ----------------------------------------------------------------------

// A moment that no row or unfinished job is later than.
uint64_t lesson_rows_last_moment(struct transaction *reading);

struct found_lesson {
  struct lesson_row row;
  uint64_t owner;  // of its problem, if that is still there
  bool is_dropped, is_damaged;
};

// In the order of their keys. What is found lasts for the call.
void lesson_rows_visit(struct transaction *reading,
                       void (*visit)(void *context, struct found_lesson found), void *context);

// Those of `all` that a job has.
struct lessons lesson_rows_of_job(struct transaction *reading, const char *job_id,
                                  const struct lessons *all);

#endif
