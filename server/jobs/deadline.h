// What a job's deadline means to the daemon. The user counts it from the request's arrival and
// wants the reply by then, while the library counts from its own submission to the search's end.
#ifndef SERVER_JOBS_DEADLINE_H
#define SERVER_JOBS_DEADLINE_H

#include "store/record.h"

// The deadline to give the library now: 0 if the job has none, and otherwise above 0. `rivals`
// is the number of brief jobs under way, whose replies may be due at the same moment.
double deadline_for_search(const struct record *record, size_t rivals);

// For the metrics, of a job that has just finished: "late", "unsolved" or "met".
const char *deadline_outcome(const struct record *record);

#endif
