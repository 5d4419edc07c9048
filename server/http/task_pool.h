// Threads for the parts of requests that compute or wait for the disk, so that the HTTP threads
// never do. The connection is parked meanwhile.
//
// A request's bytes say little of what it will cost, so that is measured as its task runs
// (admission.h). Every task starts in one of the two smallest sizes. If it outgrows its size, it
// takes a free place of a larger size and goes on. If there is none, it is stopped, waits for one
// with nothing in hand, and starts again. So small tasks never wait behind large ones.
#ifndef SERVER_HTTP_TASK_POOL_H
#define SERVER_HTTP_TASK_POOL_H

#include <stdbool.h>
#include <stddef.h>

enum task_size {
  TASK_QUICK,  // small jobs and problems, lists, and deletions
  TASK_SMALL,  // small checks, exports and plots, for which the first never wait
  TASK_MEDIUM,
  TASK_LARGE,
  TASK_SIZES,
};

struct task_pool;
struct request;

// NULL if the threads cannot be started.
struct task_pool *task_pool_create(void);

// Parks the connection, runs `request->task` and resumes it. The caller, its HTTP thread, must
// not touch the request until then. False if the pool is full or closed.
bool task_pool_send(struct task_pool *pool, struct request *request);

// Replies 503 to a request whose task was not taken, or runs the task now if it `must_run`.
void task_pool_refuse(struct request *request);

// For a task that is under way: exchanges its place for one of this size, if one is free.
bool task_pool_promote(struct task_pool *pool, struct request *request, enum task_size size);

// Whether the pool has been closed for longer than this.
bool task_pool_is_overdue(struct task_pool *pool, double seconds);

// Refuses the tasks that wait, and returns when those under way are done.
void task_pool_close(struct task_pool *pool);

// Closes it if it is open. Accepts NULL.
void task_pool_destroy(struct task_pool *pool);

#endif
