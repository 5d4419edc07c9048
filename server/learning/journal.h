// The changes to lessons that the store does not have yet. Any thread notes them, and the
// dispatcher writes them in the transaction that saves its jobs. So a job's end, and the lessons
// that a new job has, are on the disk with the job, at no further wait.
#ifndef SERVER_LEARNING_JOURNAL_H
#define SERVER_LEARNING_JOURNAL_H

#include "store/lesson_rows.h"

struct journal;

struct journal *journal_create(void);
void journal_destroy(struct journal *journal);  // accepts NULL

// This and the two below accept NULL, for a daemon without a store.
void journal_add_motion(struct journal *journal, struct lesson *motion, const char *problem_id,
                        uint64_t generation);
void journal_drop(struct journal *journal, uint64_t key, uint64_t moment);
void journal_discard(struct journal *journal, uint64_t key, uint64_t moment);  // see lesson_rows.h

// The rest is for one thread. What is written stays in the journal until it is confirmed.

// The motions and the drops, which take room in the store.
void journal_write(struct journal *journal, struct transaction *writing);
void journal_confirm(struct journal *journal);

// Deletes up to `batch` rows that were discarded by that moment, and returns their number.
size_t journal_sweep(struct journal *journal, struct transaction *writing, uint64_t moment,
                     size_t batch);
void journal_confirm_sweep(struct journal *journal);

#endif
