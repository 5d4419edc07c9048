// Many of a robot's steps for the work of three, with the robot as a black box.
//
// Let g(x) = step(x, u) - x. Taking m steps of a smooth model gives
//
//   x + m g + m (m - 1) / 2 g'g + m (m - 1) (m - 2) / 6 g'g'g + m (m - 1) (2m - 1) / 12 g''(g, g)
//
// up to third order. A long step matches those terms, for any m of at least 1, whole or not:
//
//   k1 = g(x),    k2 = g(x + (m - 2) / 3 k1),    k3 = g(x + (2m - 1) / 3 k2),
//   x + (m - b) k1 + b k3,    b = 3 m (m - 1) / (4m - 2).
//
// That is exact for m = 1 and m = 2. As m grows it becomes Heun's Runge-Kutta method of third order
// (Hairer, Norsett and Wanner, "Solving Ordinary Differential Equations I", 1993). But it follows
// the robot's own steps, with whatever error their integrator has, as the final rollout will.
//
// A model that is solved exactly or by RK4 needs none of this: it takes one step of m times the
// length.
#ifndef PLANNERS_TRAJOPT_LONG_STEPS_H
#define PLANNERS_TRAJOPT_LONG_STEPS_H

#include "simulation/simulator.h"

typedef struct {
  batch after_first, stage, after_stage;
} long_step_scratch;

long_step_scratch long_step_reserve(arena *a, const robot *r, size_t max_count);

// Takes `count` states about as far as `steps` of the robot's own would.
void long_step(simulator *sim, const long_step_scratch *scratch, batch from, batch controls,
               batch to, size_t count, double steps);

// The same, for a robot whose steps are curved.
void long_step_integrate(simulator *sim, batch from, batch controls, batch to, size_t count,
                         double steps);

#endif
