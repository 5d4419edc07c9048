// The integrator is written into the graph with the derivatives. RK4's stages thus share whatever
// depends on the control alone, and skip the states that no derivative reads.
#include "formulas/equations.h"

#include "formulas/parser.h"
#include "formulas/spelling.h"
#include "model/declared.h"
#include "support/error.h"

#include <stdlib.h>
#include <string.h>

#define DERIVATIVES "/system/derivatives"

typedef term state_terms[MABRRT_MAX_DIMENSIONS];

// Error paths are relative to the derivative.
static bool read_derivative(scope *s, const robot *r, const mabrrt_formula *given, term *rates,
                            mabrrt_error *error) {
  suggestion nearest = {.typed = given->name};
  for (size_t i = 0; i < r->state_size; i++) {
    if (strcmp(r->state_names[i], given->name) == 0) {
      return rates[i] == NO_TERM ? parse_number(s, given->text, &rates[i], error)
                                 : error_invalid(error, "", "is given twice");
    }
    suggestion_offer(&nearest, r->state_names[i]);
  }
  return error_invalid(error, "", "no state is named \"%s\"%s", given->name, nearest.hint);
}

static bool read_derivatives(scope *s, const robot *r, const mabrrt_system_spec *spec, term *rates,
                             mabrrt_error *error) {
  for (size_t n = 0; n < spec->derivative_count; n++) {
    const mabrrt_formula *given = &spec->derivatives[n];
    if (!require_name(given->name, "", NULL)) {
      return error_invalid(error, DERIVATIVES, "each key must be just the name of a state");
    }
    if (!read_derivative(s, r, given, rates, error)) {
      return error_within(error, DERIVATIVES "/%s", given->name);
    }
  }
  for (size_t i = 0; i < r->state_size; i++) {
    if (rates[i] == NO_TERM) {
      return error_invalid(error, DERIVATIVES, "has none for the state \"%s\"", r->state_names[i]);
    }
  }
  return true;
}

// out = from + factor * rates
static void add_scaled(graph *g, size_t size, const term *from, term factor, const term *rates,
                       term *out) {
  for (size_t i = 0; i < size; i++) {
    out[i] = graph_apply(g, OP_MULTIPLY_ADD, factor, rates[i], from[i]);
  }
}

static void runge_kutta(graph *g, size_t size, const term *state, term step, const term *rates,
                        term *next) {
  term half_step = graph_binary(g, OP_MULTIPLY, step, graph_constant(g, 0.5));
  state_terms slope, sum, trial;
  memcpy(slope, rates, sizeof slope);
  memcpy(sum, rates, sizeof sum);
  for (int stage = 2; stage <= 4; stage++) {
    add_scaled(g, size, state, stage < 4 ? half_step : step, slope, trial);
    graph_substitute(g, rates, size, trial, slope);
    add_scaled(g, size, sum, graph_constant(g, stage < 4 ? 2 : 1), slope, sum);
  }
  add_scaled(g, size, state, graph_binary(g, OP_MULTIPLY, step, graph_constant(g, 1.0 / 6)), sum,
             next);
}

static bool compile_step(program *p, graph *g, const robot *r, mabrrt_integrator integrator,
                         const term *rates, mabrrt_error *error) {
  const size_t size = r->state_size;
  state_terms state, next;
  for (size_t i = 0; i < size; i++) {
    state[i] = graph_input(g, OP_STATE, i);
  }
  term step = graph_input(g, OP_STEP, 0);
  if (integrator == MABRRT_INTEGRATOR_EULER) {
    add_scaled(g, size, state, step, rates, next);
  } else {
    runge_kutta(g, size, state, step, rates, next);
  }
  for (size_t i = 0; i < size; i++) {
    next[i] = r->metric.is_angle[i] ? graph_unary(g, OP_WRAP, next[i]) : next[i];
  }
  return program_compile(p, g, next, size, DERIVATIVES, error);
}

bool equations_configure(robot *r, const system_input *input, mabrrt_error *error) {
  const mabrrt_system_spec *spec = input->spec;
  equations_model *model = r->model = calloc(1, sizeof *model);
  if (!model) {
    return error_no_resources(error, "memory");
  }
  if (!robot_declare(r, spec, error)) {
    return false;
  }
  scope *s = scope_create(r, spec, error);
  state_terms rates = {NO_TERM};
  bool sound = s && read_derivatives(s, r, spec, rates, error) &&
               constraints_init(&model->constraints, s, r, spec, error) &&
               compile_step(&model->step, &s->graph, r, spec->integrator, rates, error);
  scope_destroy(s);
  r->step_work += model->step.work;
  r->model_bytes += sizeof *model + model->step.bytes;
  return sound;
}

void equations_release(robot *r) {
  equations_model *model = r->model;
  if (model) {
    program_free(&model->step);
    constraints_free(&model->constraints);
    free(model);
  }
}
