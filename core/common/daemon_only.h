// What the daemon needs of the library besides its public interface. The shared library does not
// export these, and they may change at any time.
#ifndef COMMON_DAEMON_ONLY_H
#define COMMON_DAEMON_ONLY_H

#include "mabrrt_plugin.h"

#define DAEMON_ONLY __attribute__((visibility("hidden")))

// ---- A job that is planned in another process ---------------------------------------------------

// The pool's threads that a job has, and how many of them have their turn.
typedef struct {
  size_t held, running;
} pool_seats;

typedef struct {
  // Has the job planned, and returns when that is over. It is called on a thread of its own when
  // the job's turn comes, and so never for one that ends in the queue.
  void (*attend)(void *context);

  // Hears of each change, from any thread. It must not block or call the library.
  void (*on_seats)(void *context, pool_seats seats);

  void *context;
} stand_in_hooks;

// Submits a *stand-in*: a job that queues, takes threads and waits for its turns as any other, but
// leaves them idle for the process that plans. It ends when `attend` has returned, and no sooner.
DAEMON_ONLY mabrrt_job *mabrrt_stand_in_submit(mabrrt_pool *pool, const mabrrt_problem *problem,
                                               const mabrrt_job_settings *settings,
                                               stand_in_hooks hooks, mabrrt_error *error);

// Tells it of the first solution, which lowers its share of the turns.
DAEMON_ONLY void mabrrt_stand_in_note_solution(mabrrt_job *job, const mabrrt_trajectory *solution);

// For the pool that plans: keeps it to the seats of the stand-in.
DAEMON_ONLY void mabrrt_pool_confine(mabrrt_pool *pool, pool_seats seats);

// ---- Watching -----------------------------------------------------------------------------------

// Counts the pool's threads that have run through the last `looks` calls of this function without
// once asking whether to stop.
DAEMON_ONLY size_t mabrrt_pool_count_stuck(mabrrt_pool *pool, size_t looks);

// ---- Plug-ins that were compiled against version 1, whose structs had no room to grow
// ------------

// What a converted model points to.
typedef struct {
  mabrrt_variable states[MABRRT_MAX_DIMENSIONS], controls[MABRRT_MAX_DIMENSIONS];
  mabrrt_shape shapes[MABRRT_MAX_BODY_PARTS];
} plugin_v1_lists;

// Reads no more of `entry` than version 1 had.
DAEMON_ONLY mabrrt_plugin mabrrt_plugin_v1_entry(const void *entry);

// Brings what such a plug-in's `create` wrote into today's layout. A list that is too long keeps
// its count, for the caller to refuse, and becomes NULL.
DAEMON_ONLY void mabrrt_plugin_v1_convert_model(mabrrt_plugin_model *model, plugin_v1_lists *lists);

#endif
