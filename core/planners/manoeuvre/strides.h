// Strides: many steps at once, or a fraction of one, or one backwards.
//
// A model in continuous time has its `flow` for that. For any other, with f(x) = step(x, u) - x, a
// stride of s steps is
//
//   x <- x + s f(x + (s - 1) / 2 f(x)),
//
// which is the midpoint rule for a sum of s steps. It is exact where s is 1 or f is constant.
#ifndef PLANNERS_MANOEUVRE_STRIDES_H
#define PLANNERS_MANOEUVRE_STRIDES_H

#include "simulation/simulator.h"

// Takes each of `count` states through a stride of its own length. `to` may be `from`.
typedef void stride_kernel(const robot *r, batch from, batch controls, const double *lengths,
                           batch to, size_t count);
SIMD_KERNEL(stride);

// Units of work for a call, besides the robot's steps.
#define STRIDE_WORK 30

// The kernel, with its work charged.
static inline void take_strides(simulator *sim, batch from, batch controls, const double *lengths,
                                batch to, size_t count) {
  KERNEL(stride, sim->isa, sim->robot, from, controls, lengths, to, count);
  const size_t steps = robot_steps_are_curved(sim->robot) ? count : 2 * count;
  sim->steps += steps;
  simulator_charge(sim,
                   STRIDE_WORK + (double)steps * (sim->step_work + (double)sim->robot->state_size));
}

#endif
