// Distance travelled, step by step, in the system's own distance.
#include "model/cost.h"

static tally measure(const cost *c, const robot *r, batch path, size_t steps, watch *w) {
  (void)c;
  double states[2][MABRRT_MAX_DIMENSIONS];
  batch_get(path, 0, states[0], r->state_size);
  double length = 0;
  for (size_t i = 1; i <= steps; i++) {
    batch_get(path, i, states[i % 2], r->state_size);
    length += metric_distance(&r->metric, states[0], states[1]);
  }
  watch_spend(w, steps * r->state_size);
  return (tally){.cost = length};
}

// Straightness.
static double reward(const robot *r, tally edge, double displacement) {
  (void)r;
  return edge.cost > 0 ? displacement / edge.cost : 0;
}

const cost_type cost_length = {"length", NULL, measure, reward};
