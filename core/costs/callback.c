// A rate that the user's simulator gives, summed over the state at the start of each step.
#include "costs/cost.h"
#include "robots/declared/callbacks.h"
#include "robots/declared/caller.h"
#include "support/error.h"

enum {
  CHUNK = 128,  // steps of one motion in a call
  PROBES = 64,  // random steps that find the scale of the bandit's reward
};

static bool configure(cost *c, const mabrrt_scene_spec *spec, const robot *r, mabrrt_error *error) {
  (void)c;
  (void)spec;
  return callbacks_have_cost(r) ||
         error_invalid(error, "/cost/type", "needs a system that is a simulator with a cost");
}

static void measure_each(const cost *c, const robot *r, instruction_set isa, batch states,
                         batch controls, size_t count, double *costs) {
  (void)c;
  (void)isa;
  caller_call(r->instance, MABRRT_SIMULATOR_COST, states, controls, batch_of_one(costs), count);
  for (size_t at = 0; at < count; at++) {
    costs[at] = cost_of_rate(costs[at]);
  }
}

static cost_sum measure(const cost *c, const robot *r, const motion *m, work_meter *w) {
  (void)c;
  (void)w;
  double numbers[MABRRT_MAX_DIMENSIONS * CHUNK], costs[CHUNK];
  const batch controls = {numbers, CHUNK};
  cost_sum sum = {0};
  for (size_t first = 0; first < m->steps; first += CHUNK) {
    const size_t count = min_size(m->steps - first, CHUNK);
    for (size_t at = 0; at < count; at++) {
      batch_set(controls, at, m->control, r->control_size);
    }
    caller_recall(r->instance, MABRRT_SIMULATOR_COST, batch_from(m->path, first), controls,
                  batch_of_one(costs), count);
    for (size_t at = 0; at < count; at++) {
      sum.cost += cost_of_rate(costs[at]);
    }
  }
  return sum;
}

// The best ratio is that of the top speed to the least rate that is seen anywhere.
static void fit(cost *c, const robot *r) {
  double numbers[2][MABRRT_MAX_DIMENSIONS * PROBES], costs[PROBES], least = INFINITY;
  const batch states = {numbers[0], PROBES}, controls = {numbers[1], PROBES};
  rng random = rng_create(0, 0);
  for (size_t at = 0; at < PROBES; at++) {
    double state[MABRRT_MAX_DIMENSIONS];
    robot_sample(r, &random, state);
    batch_set(states, at, state, r->state_size);
    for (size_t i = 0; i < r->control_size; i++) {
      batch_row(controls, i)[at] = rng_between(&random, r->control_min[i], r->control_max[i]);
    }
  }
  measure_each(c, r, ISA_SCALAR, states, controls, PROBES, costs);
  for (size_t at = 0; at < PROBES; at++) {
    least = costs[at] > 0 ? lesser(costs[at], least) : least;
  }
  c->best_ratio = r->stride / ((least < INFINITY ? least : 1) * c->unit);
}

// Distance for the cost, as a share of the best known.
static double reward(const cost *c, const robot *r, cost_sum edge, double displacement) {
  (void)r;
  return displacement > 0 ? displacement / (edge.cost * c->unit * c->best_ratio) : 0;
}

const cost_type cost_callback = {.name = "simulator",
                                 .is_rate = true,
                                 .configure = configure,
                                 .fit = fit,
                                 .measure = measure,
                                 .measure_each = measure_each,
                                 .reward = reward};
