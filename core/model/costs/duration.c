// Time taken. It is counted in steps, so that two equally long trajectories cost exactly the same.
#include "model/cost.h"

static bool configure(cost *c, const mabrrt_cost_spec *spec, const robot *r, mabrrt_error *error) {
  (void)spec, (void)error;
  c->unit = r->step;
  return true;
}

static tally measure(const cost *c, const robot *r, batch path, size_t steps, watch *w) {
  (void)c, (void)r, (void)path, (void)w;
  return (tally){.cost = (double)steps};
}

// Speed, as a share of the robot's greatest.
static double reward(const robot *r, tally edge, double displacement) {
  return displacement / (edge.cost * r->stride);
}

const cost_type cost_duration = {"duration", configure, measure, reward};
