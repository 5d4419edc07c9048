// A job's improvements, with those in quick succession merged.
//
// Whether one is kept depends on its score and its steps and never on the clock, so a seeded job
// repeats its list. One that is not kept is held back: the next replaces it, and the job's end
// keeps it.
#ifndef SERVER_STORE_HISTORY_H
#define SERVER_STORE_HISTORY_H

#include "replies/improvement.h"

// A zeroed history is empty.
struct history {
  struct improvement *items;  // those kept, then at most one that is held back
  size_t count, capacity;
  size_t kept;
};

// Its score must be lower than the last. Its time and counts are raised to the last's if they are
// lower, as they are when a job runs again.
void history_add(struct history *history, struct improvement improvement);

// Keeps the one that is held back, if any.
void history_close(struct history *history);

// Infinite for an empty history.
double history_score(const struct history *history);

void history_free(struct history *history);

#endif
