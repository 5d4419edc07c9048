// Conservative tests of a register of intervals. Each returns those of the `live` lanes in which it
// cannot rule out a fault, and writes a cause for each of them.
#ifndef VALIDITY_INTERVAL_TESTS_H
#define VALIDITY_INTERVAL_TESTS_H

#include "validity/faults.h"
#include "validity/intervals.h"

typedef lane_mask interval_test(const validity_rules *rules, const motion_interval *interval,
                                lane_mask live, lanes *causes);

// The state's bounds and the constraints; and the obstacles, for any robot but a manipulator.
interval_test LANES_NAME(may_break_limits);
interval_test LANES_NAME(may_touch);

// A manipulator's orientation constraints, which the first of those includes; and the same at
// states.
interval_test LANES_NAME(may_turn_too_far);
lane_mask LANES_NAME(states_turn_too_far)(const validity_rules *rules, batch states, lane_mask live,
                                          lanes *causes);

// The exact test for a point that moves straight and keeps no margin.
lane_mask LANES_NAME(segments_touch)(const validity_rules *rules, batch from, batch to,
                                     lane_mask live, lanes *causes);

// Takes the `failing` lanes out of the `live` ones, and notes their cause.
LANES_INLINE void reject_lanes(lane_mask *live, lane_mask failing, size_t cause, lanes *causes) {
  failing &= *live;
  if (lanes_any(failing)) {
    *causes = lanes_select(failing, lanes_of((double)cause), *causes);
    *live &= lanes_not(failing);
  }
}

#endif
