// A manipulator's collisions, for the kernels of faults.h.
#ifndef VALIDITY_MANIPULATOR_SWEEP_H
#define VALIDITY_MANIPULATOR_SWEEP_H

#include "robots/manipulator/manipulator.h"
#include "simd/lanes.h"
#include "validity/faults.h"

// The extra clearance. Only a start is tested with none, and it does not move.
static inline double sweep_clearance(const validity_rules *rules) {
  return greater(validity_clearance(rules).extra_clearance,
                 rules->robot->manipulator->sphere_model.slack);
}

// The share of that by which a curved motion may stray from the chords that are swept. More means
// fewer chords, but more samples on each.
#define BEND_SHARE 0.125

// As `first_fault`, for straight steps that keep their bounds.
first_fault_kernel LANES_NAME(manipulator_first_collision);

// Those of the `live` states that collide.
lane_mask LANES_NAME(manipulator_collisions)(const validity_rules *rules, batch states,
                                             lane_mask live);

#endif
