// The inner loops of a robot arm: a part of each table of kernels.
#ifndef ARM_ARM_KERNELS_H
#define ARM_ARM_KERNELS_H

#include "support/batch.h"

struct linkage;
struct payload;

// For one register of states, writes the rows of a `transform` for each limb.
typedef void arm_place_kernel(const struct linkage *chain, batch states, batch limbs);

// Writes the rows of the tip's `transform`, and 6 x N of its Jacobian unless that batch is NULL.
typedef void arm_tips_kernel(const struct linkage *chain, batch states, size_t count, batch tips,
                             batch jacobians);

// For one register of states at rest, the torque or force of each joint that accelerates them so.
typedef void arm_efforts_kernel(const struct linkage *chain, batch states, batch accelerations,
                                double gravity, batch efforts);

// Writes PAYLOAD_ROWS rows.
typedef void arm_payload_kernel(const struct linkage *chain, const struct payload *load,
                                batch states, size_t count, batch errors);

typedef struct {
  arm_place_kernel *place;
  arm_tips_kernel *tips;
  arm_efforts_kernel *efforts;
  arm_payload_kernel *payload_errors;
} arm_kernels;

#endif
