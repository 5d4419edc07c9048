// One thread's way to the user's simulator (`mabrrt_simulator`), whose every call is slow.
//
// It turns batches into rows, counts the work of the calls, and remembers what is likely to be
// asked again. It repeats a few calls, to see that the simulator is not random.
//
// Once a call has failed, or the work meter has stopped, it makes no more. States then stay where
// they are, so whoever opened the robot must ask `caller_check` before trusting anything.
#ifndef ROBOTS_DECLARED_CALLER_H
#define ROBOTS_DECLARED_CALLER_H

#include "robots/robot.h"
#include "support/work_meter.h"

// It is the robot's `instance`. NULL if there is no memory.
typedef struct caller caller;
caller *caller_create(const robot *r, const mabrrt_simulator *functions);
void caller_destroy(caller *c);

// `results` has a row for each component of a state, or else one row. A batch that the function
// does not take, or that is not wanted, has no `values`.
void caller_call(caller *c, mabrrt_simulator_function function, batch states, batch controls,
                 batch results, size_t count);

// The same, but it remembers the results, and calls only for those that it lacks. A step is
// recalled only by itself, so that the replay never gets the last bits of a batch.
void caller_recall(caller *c, mabrrt_simulator_function function, batch states, batch controls,
                   batch results, size_t count);

// The work of the calls since this was last asked, in the work meter's units. It leaves out the
// rows of steps, which planners count for every robot.
size_t caller_take_work(caller *c);

// ---- For any open robot; they do nothing unless it is a simulator

static inline bool robot_is_simulator(const robot *r) {
  return r->call_work > 0;
}

// The calls are spent on this meter from now on, and a failure stops it.
void caller_use_meter(const robot *r, work_meter *w);

// Returns false if a call has failed, or a plug-in's worker has. Error paths are relative to the
// problem.
bool caller_check(const robot *r, mabrrt_error *error);

// Tries steps near a state, to see that rows do not affect one another, and sets the `rounding`.
bool caller_examine(robot *r, const double *state, mabrrt_error *error);

#endif
