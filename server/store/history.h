// A job's improvements, with those in quick succession merged.
//
// Whether one is kept depends on its cost and its steps and never on the clock, so a seeded job
// repeats its list. One that is not kept is held back: the next replaces it, and the job's end
// keeps it.
#ifndef SERVER_JOBS_HISTORY_H
#define SERVER_JOBS_HISTORY_H

#include "mabrrt.h"

// A zeroed history is empty.
struct history {
  mabrrt_improvement *items;  // those kept, then at most one that is held back
  size_t count, capacity;
  size_t kept;
  size_t added;  // merged ones included
};

void history_add(struct history *history, mabrrt_improvement improvement);

// Keeps the one that is held back, if any.
void history_close(struct history *history);

void history_free(struct history *history);

#endif
