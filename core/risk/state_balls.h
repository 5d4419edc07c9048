// Balls of states that a robot must stay out of, for one that is in no world and so can have no
// obstacles. They join its first constraint, which planners already heed, and hold at the end of
// each step.
#ifndef RISK_STATE_BALLS_H
#define RISK_STATE_BALLS_H

#include "robots/robot.h"

#define MAX_STATE_BALLS 64  // each is tested at every step

typedef struct {
  // The robot's `system` points here, which is how its hook finds the rest.
  const system_type *variants[ISA_COUNT];
  system_type types[ISA_COUNT];

  const system_type *const *original;
  bool has_own_constraints;
  metric space;  // one weighted norm
  size_t count;
  double centers[MAX_STATE_BALLS][MABRRT_MAX_DIMENSIONS], radii[MAX_STATE_BALLS];
} state_balls;

// Changes a copy of a robot. The balls must last as long.
void state_balls_impose(state_balls *balls, robot *r);

// That robot's `constrain`.
typedef void constrain_by_balls_kernel(const robot *r, batch states, batch violation);
SIMD_KERNEL(constrain_by_balls);

#endif
