// Whether a manipulator keeps its orientation constraints. orientation_limits.simd.c has the proof
// for a whole motion.
#ifndef VALIDITY_ORIENTATION_LIMITS_H
#define VALIDITY_ORIENTATION_LIMITS_H

#include "robots/manipulator/manipulator.h"

static inline bool robot_keeps_orientations(const robot *r) {
  return r->manipulator && r->manipulator->orientation_constraints.count > 0;
}

// The cause of a fault is this plus the constraint's index. All other causes come before.
#define FIRST_ORIENTATION_CAUSE 1024

// For each state, the most by which it breaks a constraint: at most 0 if it keeps them all. That
// changes by no more than the angle by which their frames turn.
typedef void orientation_excess_kernel(const manipulator_model *manipulator, batch states,
                                       size_t count, double *out);
SIMD_KERNEL(orientation_excess);

#endif
