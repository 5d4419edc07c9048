// A cost per second that the user types, as a formula of the state and the control. Each step costs
// its length times the rate at its start.
#include "costs/cost.h"
#include "formulas/parser.h"
#include "formulas/program.h"
#include "robots/declared/declared.h"
#include "support/error.h"
#include "support/numbers.h"

#include <stdlib.h>

enum {
  RATE,
  REWARD,
  RESULTS
};

enum {
  CHUNK = 64,  // steps measured at a time

  // Random steps that find the scale of the bandit's reward, which needs no precision.
  MOST_PROBES = 256,
  PROBE_WORK = 5000000,  // for all of them, in units of the work meter: about 10 ms
};

typedef struct {
  program formulas;
  bool has_reward;
} expression;

static cost_sum measure(const cost *c, const robot *r, const motion *m, work_meter *w) {
  const expression *e = c->model;
  double controls[MABRRT_MAX_DIMENSIONS][CHUNK], results[RESULTS][CHUNK];
  const size_t width = min_size(round_up(m->steps, MAX_LANES), CHUNK);
  for (size_t i = 0; i < r->control_size; i++) {
    for (size_t at = 0; at < width; at++) {
      controls[i][at] = m->control[i];
    }
  }

  cost_sum sum = {0};
  for (size_t first = 0; first < m->steps; first += CHUNK) {
    const size_t count = min_size(m->steps - first, CHUNK);
    program_input input = {batch_from(m->path, first), .controls = {(double *)controls, CHUNK}};
    KERNEL(interpret, m->isa, &e->formulas, &input, (batch){(double *)results, CHUNK}, count);
    for (size_t at = 0; at < count; at++) {
      sum.cost += cost_of_rate(results[RATE][at]);
      sum.extra += e->has_reward ? clamp(results[REWARD][at], 0, 1) : 0;
    }
    work_meter_spend(w, count * e->formulas.work);
  }
  sum.extra /= (double)max_size(m->steps, 1);  // a reward is only asked of one whole motion
  return sum;
}

static void measure_each(const cost *c, const robot *r, instruction_set isa, batch states,
                         batch controls, size_t count, double *costs) {
  (void)r;
  const expression *e = c->model;
  double results[RESULTS][CHUNK];
  for (size_t first = 0; first < count; first += CHUNK) {
    const size_t some = min_size(count - first, CHUNK);
    const program_input input = {batch_from(states, first),
                                 .controls = batch_from(controls, first)};
    KERNEL(interpret, isa, &e->formulas, &input, (batch){(double *)results, CHUNK}, some);
    for (size_t at = 0; at < some; at++) {
      costs[first + at] = cost_of_rate(results[RATE][at]);
    }
  }
}

// The mean of the user's own; or else distance for the cost, as a share of the best known.
static double reward(const cost *c, const robot *r, cost_sum edge, double displacement) {
  (void)r;
  const expression *e = c->model;
  if (e->has_reward) {
    return edge.extra;
  }
  return displacement > 0 ? displacement / (edge.cost * c->unit * c->best_ratio) : 0;
}

// Displacement for the cost, in one step from anywhere.
static double probe_ratio(const cost *c, const robot *r, rng *random) {
  double state[MABRRT_MAX_DIMENSIONS], next[MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS];
  robot_sample(r, random, state);
  for (size_t i = 0; i < r->control_size; i++) {
    control[i] = rng_between(random, r->control_min[i], r->control_max[i]);
  }
  robot_advance(r, state, control, next);
  work_meter unlimited = {0};
  motion step = {batch_of_one(state), 1, control, ISA_SCALAR};
  return metric_distance(&r->metric, state, next) / measure(c, r, &step, &unlimited).cost;
}

static double find_best_ratio(const cost *c, const robot *r) {
  const expression *e = c->model;
  size_t probes =
      min_size(PROBE_WORK / (r->call_work + r->step_work + e->formulas.work) + 1, MOST_PROBES);
  rng random = rng_create(0, 0);
  double best = 0;
  for (size_t probe = 0; probe < probes; probe++) {
    double ratio = probe_ratio(c, r, &random);
    best = isfinite(ratio) ? greater(best, ratio) : best;
  }
  return best > 0 ? best : r->stride;
}

static bool compile(expression *e, scope *s, const mabrrt_cost_spec *spec, mabrrt_error *error) {
  term formulas[RESULTS];
  if (!parse_number(s, spec->expression, &formulas[RATE], error)) {
    return error_within(error, "/cost/expression");
  }
  if (s->graph.nodes[formulas[RATE]].number < 0) {
    return error_invalid(error, "/cost/expression", "is always negative, and a cost may not be");
  }
  e->has_reward = spec->reward != NULL;
  if (e->has_reward && !parse_number(s, spec->reward, &formulas[REWARD], error)) {
    return error_within(error, "/cost/reward");
  }
  return program_compile(&e->formulas, &s->graph, formulas, e->has_reward ? RESULTS : 1,
                         "/cost/expression", error);
}

static bool configure(cost *c, const mabrrt_scene_spec *spec, const robot *r, mabrrt_error *error) {
  expression *e = c->model = calloc(1, sizeof *e);
  if (!e) {
    return error_no_resources(error, "memory");
  }
  bool has_formulas = spec->system.derivative_count > 0 || spec->system.network.layer_count > 0 ||
                      spec->system.simulator;
  scope *s = scope_create(robot_variables(r), has_formulas ? &spec->system : NULL, error);
  bool sound = s && compile(e, s, &spec->cost, error);
  scope_destroy(s);
  c->model_bytes = sizeof *e + e->formulas.bytes;
  return sound;
}

static void fit(cost *c, const robot *r) {
  const expression *e = c->model;
  c->best_ratio = e->has_reward ? 1 : find_best_ratio(c, r) / c->unit;
}

static void release(cost *c) {
  expression *e = c->model;
  if (e) {
    program_free(&e->formulas);
    free(e);
  }
}

const cost_type cost_expression = {.name = "expression",
                                   .is_rate = true,
                                   .configure = configure,
                                   .release = release,
                                   .fit = fit,
                                   .measure = measure,
                                   .measure_each = measure_each,
                                   .reward = reward};
