// A MuJoCo model's states and controls, as the daemon sees them.
//
// The state has a position for each degree of freedom, and then each one's velocity. The daemon
// moves components freely, which a quaternion would not bear, so a free or ball joint's is given as
// yaw, pitch and roll.
#ifndef MUJOCO_STATE_H
#define MUJOCO_STATE_H

#include "mabrrt_plugin.h"

#include <mujoco/mujoco.h>

typedef struct {
  double velocity_weight;
  bool soft_limits;  // whether a joint may pass its limits, as MuJoCo lets it
} state_settings;

// The states, and then the controls.
typedef struct {
  size_t count;
  mabrrt_variable variables[2 * MABRRT_MAX_DIMENSIONS];
  char names[2 * MABRRT_MAX_DIMENSIONS][MABRRT_MAX_NAME_LENGTH + 1];
} variable_list;

// The model must fit in MABRRT_MAX_DIMENSIONS. No hinge is marked as an angle yet.
void state_describe(variable_list *list, const mjModel *p, state_settings settings);

// From and to state `n` of a batch.
void state_load(const mjModel *p, mjData *d, mabrrt_batch states, size_t n);
void state_store(const mjModel *p, const mjData *d, mabrrt_batch states, size_t n);

#endif
