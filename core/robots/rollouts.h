// Kernels that simulate many motions side by side.
#ifndef ROBOTS_ROLLOUTS_H
#define ROBOTS_ROLLOUTS_H

#include "robots/robot.h"
#include "support/work_meter.h"

// Candidates that hold a control each from one state, the longest first. Every batch has room to
// copy a whole register from any candidate on.
typedef struct {
  batch controls;
  batch states;     // at the start; after its last row come those after one step, and so on
  size_t *running;  // how many take step 1, 2 and so on; 0 past the robot's `max_steps`
  batch ends;
} rollouts;

// Fills in all but the controls, and returns the steps that took. Durations are spread evenly from
// `offset`, in [0, 1). Those that still run are then always the first, so no lane idles among them.
typedef size_t roll_out_kernel(const robot *r, const double *from, size_t count, double offset,
                               const rollouts *out, work_meter *w);
SIMD_KERNEL(roll_out);

// Scales each change from `from` to `to`, as if the step had been `factor` times as long.
typedef void stretch_kernel(const metric *m, batch from, batch to, size_t count, double factor);
SIMD_KERNEL(stretch);

// The change between two batches of states, times a factor.
typedef struct {
  batch from, to;
  double factor;
} scaled_change;

// Adds one or two changes to each of `count` states. `out` may be any of the batches.
typedef void add_changes_kernel(const metric *m, batch states, const scaled_change *changes,
                                size_t change_count, size_t count, batch out);
SIMD_KERNEL(add_changes);

#endif
