#include "robots/declared/network.h"

#include "formulas/parser.h"
#include "robots/declared/declared.h"
#include "support/error.h"
#include "support/numbers.h"

#include <stdlib.h>

typedef struct {
  size_t count;
  term terms[MAX_NETWORK_INPUTS];
} input_list;

static void list_default_inputs(input_list *inputs, graph *g, const robot *r) {
  for (size_t i = 0; i < r->state_size; i++) {
    term state = graph_input(g, OP_STATE, i);
    if (r->metric.is_angle[i]) {
      inputs->terms[inputs->count++] = graph_unary(g, OP_SIN, state);
      inputs->terms[inputs->count++] = graph_unary(g, OP_COS, state);
    } else {
      inputs->terms[inputs->count++] = state;
    }
  }
  for (size_t i = 0; i < r->control_size; i++) {
    inputs->terms[inputs->count++] = graph_input(g, OP_CONTROL, i);
  }
}

static bool read_inputs(input_list *inputs, scope *s, const robot *r,
                        const mabrrt_network_spec *spec, mabrrt_error *error) {
  if (spec->input_count > MAX_NETWORK_INPUTS) {
    return error_invalid(error, "/system/inputs", "has %zu entries; the most is %d",
                         spec->input_count, MAX_NETWORK_INPUTS);
  }
  for (size_t i = 0; i < spec->input_count; i++) {
    if (!parse_number(s, spec->inputs[i], &inputs->terms[inputs->count++], error)) {
      return error_within(error, "/system/inputs/%zu", i);
    }
  }
  if (spec->input_count == 0) {
    list_default_inputs(inputs, &s->graph, r);
  }
  return true;
}

static bool read_optional(double *values, size_t count, mabrrt_vector given, double otherwise,
                          const char *field, mabrrt_error *error) {
  if (given.count > 0 && !require_vector(given, count, field, error)) {
    return false;
  }
  for (size_t i = 0; i < count; i++) {
    values[i] = given.count > 0 ? given.values[i] : otherwise;
  }
  return true;
}

static bool compile_inputs(program *p, input_list *inputs, graph *g,
                           const mabrrt_network_spec *spec, mabrrt_error *error) {
  double offsets[MAX_NETWORK_INPUTS], scales[MAX_NETWORK_INPUTS];
  const size_t count = inputs->count;
  if (!read_optional(offsets, count, spec->input_offset, 0, "/system/input_offset", error) ||
      !read_optional(scales, count, spec->input_scale, 1, "/system/input_scale", error)) {
    return false;
  }
  for (size_t i = 0; i < count; i++) {
    if (scales[i] == 0) {
      error_invalid(error, "", "must not be 0: the input is divided by it");
      return error_within(error, "/system/input_scale/%zu", i);
    }
    term centered = graph_binary(g, OP_SUBTRACT, inputs->terms[i], graph_constant(g, offsets[i]));
    inputs->terms[i] = graph_binary(g, OP_DIVIDE, centered, graph_constant(g, scales[i]));
  }
  return program_compile(p, g, inputs->terms, count, "/system/inputs", error);
}

static bool read_layers(network_model *model, const robot *r, size_t inputs,
                        const mabrrt_network_spec *spec, mabrrt_error *error) {
  if (!wiring_init(&model->wiring, spec, inputs, r->state_size, error)) {
    return false;
  }
  for (size_t i = 0; i < spec->layer_count; i++) {
    mabrrt_layer given = spec->layers[i];
    given.outputs = model->wiring.widths[i + 1];  // one that only adds need not say
    if (!layer_init(&model->layers[model->layer_count++], &given, options_of_layer(spec, i).slope,
                    error)) {
      return error_within(error, "/system/layers/%zu", i);
    }
  }
  return true;
}

static bool read_prediction(network_model *model, robot *r, const mabrrt_system_spec *spec,
                            mabrrt_error *error) {
  model->predicts = spec->network.predicts;
  const bool is_map = model->predicts != MABRRT_PREDICTS_DERIVATIVES;
  const bool uses_runge_kutta = spec->integrator == MABRRT_INTEGRATOR_RK4;
  r->step_kind = is_map ? STEP_MAP : uses_runge_kutta ? STEP_RUNGE_KUTTA : STEP_EULER;
  if (is_map && spec->step == 0) {
    return error_invalid(error, "/system/step",
                         "is required: give the seconds between the states that the network "
                         "learned from");
  }
  if (is_map && uses_runge_kutta) {
    return error_invalid(error, "/system/integrator", "rk4 needs derivatives, not %s",
                         model->predicts == MABRRT_PREDICTS_DIFFERENCES ? "differences"
                                                                        : "the next state");
  }
  return read_optional(model->output_offset, r->state_size, spec->network.output_offset, 0,
                       "/system/output_offset", error) &&
         read_optional(model->output_scale, r->state_size, spec->network.output_scale, 1,
                       "/system/output_scale", error);
}

// A unit of work is a few weights in scalar code. Vector code is many times quicker.
static void count_costs(robot *r, const network_model *model) {
  size_t work = model->inputs.work;
  r->model_bytes += sizeof *model + model->inputs.bytes;
  for (size_t i = 0; i < model->layer_count; i++) {
    const dense_layer *layer = &model->layers[i];
    work += round_up(layer->outputs, PANEL) * (layer->inputs + model->wiring.add[i].count + 8) / 4;
    r->model_bytes += layer->bytes;
  }
  r->step_work += r->step_kind == STEP_RUNGE_KUTTA ? 4 * work : work;
}

bool network_configure(robot *r, const system_input *input, mabrrt_error *error) {
  const mabrrt_system_spec *spec = input->spec;
  network_model *model = r->model = calloc(1, sizeof *model);
  if (!model) {
    return error_no_resources(error, "memory");
  }
  if (!robot_declare(r, spec, error)) {
    return false;
  }
  scope *s = scope_create(robot_variables(r), spec, error);
  input_list inputs = {0};
  bool sound = s && constraints_init(&model->constraints, s, r, spec, error) &&
               read_inputs(&inputs, s, r, &spec->network, error) &&
               read_layers(model, r, inputs.count, &spec->network, error) &&
               compile_inputs(&model->inputs, &inputs, &s->graph, &spec->network, error) &&
               read_prediction(model, r, spec, error);
  scope_destroy(s);
  count_costs(r, model);
  return sound;
}

void network_release(robot *r) {
  network_model *model = r->model;
  if (model) {
    for (size_t i = 0; i < model->layer_count; i++) {
      layer_free(&model->layers[i]);
    }
    program_free(&model->inputs);
    constraints_free(&model->constraints);
    free(model);
  }
}

bool network_open(robot *r) {
  const network_model *model = r->model;
  const size_t widest_register = MAX_LANES * sizeof(double);
  r->instance =
      aligned_alloc(widest_register, model->wiring.row_count * TILE_REGISTERS * widest_register);
  return r->instance != NULL;
}

void network_close(robot *r) {
  free(r->instance);
}
