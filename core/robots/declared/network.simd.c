// A robot whose dynamics are a multilayer perceptron, which network.c reads. With
//
//   y(x, u) = output_scale * layers((inputs(x, u) - input_offset) / input_scale) + output_offset,
//
// a network of next states steps to y, and one of differences to x + y. One of derivatives has
// x' = y, which is integrated by Euler's method or RK4 (runge_kutta.h).
#include "formulas/program.h"
#include "robots/declared/perceptron.h"
#include "robots/declared/runge_kutta.h"
#include "simd/elementary.h"
#include "simd/lanes.h"

#define TILE ((size_t)TILE_REGISTERS * LANES)

// The states that are advanced together.
typedef struct {
  batch states, controls;
  size_t registers;
} tile;

static batch as_batch(tile_row *rows) {
  return (batch){(double *)rows, TILE};
}

// The network's scaled outputs at `states`. They last until the next call.
static tile_row *predict(const robot *r, const tile *t, batch states) {
  const network_model *model = r->model;
  tile_row *rows = r->instance;
  const program_input input = {.states = states, .controls = t->controls};
  LANES_NAME(interpret)
  (&model->inputs, &input, as_batch(rows + model->wiring.first_rows[0]), t->registers * LANES);
  tile_row *values = LANES_NAME(apply_layers)(model, rows, t->registers);
  for (size_t i = 0; i < r->state_size; i++) {
    for (size_t n = 0; n < t->registers; n++) {
      values[i][n] = lanes_fma(values[i][n], model->output_scale[i], model->output_offset[i]);
    }
  }
  return values;
}

// out = from + factor * rates
static void add_scaled(const robot *r, const tile *t, batch from, lanes factor, tile_row *rates,
                       batch out) {
  for (size_t i = 0; i < r->state_size; i++) {
    for (size_t n = 0; n < t->registers; n++) {
      lanes before = lanes_load(batch_row(from, i) + n * LANES);
      lanes_store(batch_row(out, i) + n * LANES, lanes_fma(factor, rates[i][n], before));
    }
  }
}

static void store(const robot *r, const tile *t, tile_row *states, batch out) {
  for (size_t i = 0; i < r->state_size; i++) {
    memcpy(batch_row(out, i), states[i], t->registers * sizeof(lanes));
  }
}

static void runge_kutta(const robot *r, const tile *t, lanes seconds, batch to) {
  tile_row trial[MABRRT_MAX_DIMENSIONS];
  for (size_t stage = 0; stage < COUNT_OF(RK4_STAGES); stage++) {
    tile_row *slope = predict(r, t, stage == 0 ? t->states : as_batch(trial));
    add_scaled(r, t, stage == 0 ? t->states : to, RK4_STAGES[stage].share * seconds, slope, to);
    if (RK4_STAGES[stage].reach > 0) {
      add_scaled(r, t, t->states, RK4_STAGES[stage].reach * seconds, slope, as_batch(trial));
    }
  }
}

static void wrap_angles(const robot *r, batch states, size_t count) {
  for (size_t i = 0; i < r->state_size; i++) {
    for (size_t at = 0; r->metric.is_angle[i] && at < count; at += LANES) {
      double *angles = batch_row(states, i) + at;
      lanes_store(angles, lanes_wrap(lanes_angle(lanes_load(angles))));
    }
  }
}

static void advance(const robot *r, batch from, batch controls, batch to, size_t count) {
  const network_model *model = r->model;
  const lanes factor = lanes_of(r->step_kind == STEP_MAP ? 1 : r->step);
  for (size_t first = 0; first < count; first += TILE) {
    const tile t = {batch_from(from, first), batch_from(controls, first),
                    (min_size(count - first, TILE) + LANES - 1) / LANES};
    if (r->step_kind == STEP_RUNGE_KUTTA) {
      runge_kutta(r, &t, factor, batch_from(to, first));
    } else if (model->predicts == MABRRT_PREDICTS_NEXT_STATE) {
      store(r, &t, predict(r, &t, t.states), batch_from(to, first));
    } else {
      add_scaled(r, &t, t.states, factor, predict(r, &t, t.states), batch_from(to, first));
    }
  }
  wrap_angles(r, to, count);
}

static void flow(const robot *r, batch from, batch controls, const double *seconds, batch to) {
  runge_kutta(r, &(tile){from, controls, 1}, lanes_load(seconds), to);
  wrap_angles(r, to, LANES);
}

const system_type LANES_NAME(network) = {
    .info = {.name = "network", .description = "Your own robot, as a learned perceptron"},
    .takes_any_parameters = true,
    .configure = network_configure,
    .release = network_release,
    .open = network_open,
    .close = network_close,
    .advance = advance,
    .flow = flow,
    .constrain = LANES_NAME(constrain_by_formulas),
};
