#include "risk/state_balls.h"
#include "simd/angles.h"
#include "simd/lanes.h"

void LANES_NAME(constrain_by_balls)(const robot *r, batch states, batch violation) {
  const state_balls *balls = (const state_balls *)(const void *)r->system;
  const metric *space = &balls->space;
  lanes worst = lanes_of(-INFINITY);
  if (balls->has_own_constraints) {
    balls->original[LANES_ISA]->constrain(r, states, violation);
    worst = lanes_row(violation, 0);
  }
  for (size_t n = 0; n < balls->count; n++) {
    lanes squares = lanes_of(0);
    for (size_t i = 0; i < space->size; i++) {
      const lanes apart = lanes_row(states, i) - balls->centers[n][i];
      const lanes weighted = (space->is_angle[i] ? lanes_wrap(apart) : apart) * space->weights[i];
      squares += weighted * weighted;
    }
    const lanes depth = balls->radii[n] - lanes_sqrt(squares);
    worst = lanes_select(depth > worst, depth, worst);  // which keeps a NaN
  }
  lanes_store(batch_row(violation, 0), worst);
}
