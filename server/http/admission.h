// Runs a request's task under an allowance (base/allowance.h), and decides from what the task has
// spent whether it may go on. It is stopped if it outgrows its place in the task pool, the daemon's
// memory or the limit on work, if its client leaves, and when the daemon stops.
//
// A task may therefore run more than once, and calls `allowance_commit` before it changes anything.
#ifndef SERVER_HTTP_ADMISSION_H
#define SERVER_HTTP_ADMISSION_H

#include "http/request.h"

// The bytes that a small task may hold.
#define ADMISSION_SMALL_BYTES (8 * MEBIBYTE)

#define ADMISSION_DONE TASK_SIZES

// Returns ADMISSION_DONE, or the size of place in which the task is to start again.
enum task_size admission_run(struct request *request);

#endif
