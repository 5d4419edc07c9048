// Kernels for a manipulator's inverse dynamics, and for how far a load displaces its tip.
#ifndef ROBOTS_MANIPULATOR_DYNAMICS_H
#define ROBOTS_MANIPULATOR_DYNAMICS_H

#include "robots/manipulator/kinematic_chain.h"
#include "simd/instruction_set.h"
#include "support/batch.h"

// For one register of states at rest, the torque or force of each joint that accelerates them so.
typedef void manipulator_efforts_kernel(const kinematic_chain *chain, batch states,
                                        batch accelerations, double gravity, batch efforts);
SIMD_KERNEL(manipulator_efforts);

// The same with what the arm carries, for `count` states of positions and then speeds.
typedef void manipulator_loaded_efforts_kernel(const kinematic_chain *chain, batch states,
                                               batch accelerations, double gravity, size_t count,
                                               batch efforts);
SIMD_KERNEL(manipulator_loaded_efforts);

typedef struct payload {
  mabrrt_payload_model model;
  double force[3];
  // The diagonal of M (see dynamics.simd.c), in the models that need no inertia.
  double compliance[MABRRT_MAX_DIMENSIONS];
  double e_max;
  size_t work;  // for one state, in units of the work meter
} payload;

// The kernel's rows: the displacement's x, y and z, and then the largest of their magnitudes.
enum {
  PAYLOAD_LARGEST = 3,
  PAYLOAD_ROWS
};

// Writes PAYLOAD_ROWS rows.
typedef void manipulator_payload_errors_kernel(const kinematic_chain *chain, const payload *load,
                                               batch states, size_t count, batch errors);
SIMD_KERNEL(manipulator_payload_errors);

#endif
