#include "planners/manoeuvre/strides.h"
#include "planners/manoeuvre/manoeuvre_scales.h"
#include "simd/elementary.h"

// Writes `base` plus a multiple of f at `probe`.
LANES_INLINE void add_change(const robot *r, batch base, batch probe, batch controls,
                             lanes multiple, size_t count, lanes *sum) {
  lanes next[MANOEUVRE_STATES] = {0};
  r->system[LANES_ISA]->advance(r, probe, controls, batch_of_lanes(next), min_size(count, LANES));
  for (size_t i = 0; i < r->state_size; i++) {
    const lanes change = next[i] - lanes_row(probe, i);
    sum[i] = r->metric.is_angle[i]
                 ? lanes_wrap(lanes_angle(lanes_row(base, i) + multiple * lanes_wrap(change)))
                 : lanes_row(base, i) + multiple * change;
  }
}

void LANES_NAME(stride)(const robot *r, batch from, batch controls, const double *lengths, batch to,
                        size_t count) {
  for (size_t at = 0; at < count; at += LANES) {
    const batch states = batch_from(from, at), held = batch_from(controls, at);
    const lanes length = lanes_load(lengths + at);
    lanes middle[MANOEUVRE_STATES], end[MANOEUVRE_STATES];
    if (robot_steps_are_curved(r)) {
      double seconds[LANES];
      lanes_store(seconds, length * r->step);
      r->system[LANES_ISA]->flow(r, states, held, seconds, batch_of_lanes(end));
    } else {
      add_change(r, states, states, held, (length - 1) / 2, count - at, middle);
      add_change(r, states, batch_of_lanes(middle), held, length, count - at, end);
    }
    for (size_t i = 0; i < r->state_size; i++) {
      lanes_store(batch_row(to, i) + at, end[i]);
    }
  }
}
