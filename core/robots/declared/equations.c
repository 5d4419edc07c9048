// The integrator is written into the graph with the derivatives. RK4's stages thus share whatever
// depends on the control alone, and skip the states that no derivative reads.
#include "robots/declared/equations.h"

#include "common/spelling.h"
#include "formulas/parser.h"
#include "robots/declared/declared.h"
#include "robots/declared/runge_kutta.h"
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

// Writes one whole step as formulas of the state, by substituting each stage's state in `rates`.
static bool compile_step(program *p, graph *g, const robot *r, const integrator_stage *stages,
                         const term *rates, mabrrt_error *error) {
  const size_t size = r->state_size;
  state_terms state, slope, trial, next;
  for (size_t i = 0; i < size; i++) {
    state[i] = next[i] = graph_input(g, OP_STATE, i);
    slope[i] = rates[i];
  }
  for (; stages->reach > 0; stages++) {
    for (size_t i = 0; i < size; i++) {
      next[i] = graph_advance(g, next[i], slope[i], stages->share, false);
      trial[i] = graph_advance(g, state[i], slope[i], stages->reach, false);
    }
    graph_substitute(g, rates, size, trial, slope);
  }
  for (size_t i = 0; i < size; i++) {
    next[i] = graph_advance(g, next[i], slope[i], stages->share, r->metric.is_angle[i]);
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
  scope *s = scope_create(robot_variables(r), spec, error);
  r->step_kind = spec->integrator == MABRRT_INTEGRATOR_EULER ? STEP_EULER : STEP_RUNGE_KUTTA;
  state_terms rates = {NO_TERM};
  bool sound =
      s && read_derivatives(s, r, spec, rates, error) &&
      constraints_init(&model->constraints, s, r, spec, error) &&
      program_compile(&model->derivatives, &s->graph, rates, r->state_size, DERIVATIVES, error) &&
      compile_step(&model->euler, &s->graph, r, EULER_STAGES, rates, error) &&
      compile_step(&model->runge_kutta, &s->graph, r, RK4_STAGES, rates, error);
  scope_destroy(s);
  r->formula_work = (r->step_kind == STEP_EULER ? model->euler : model->runge_kutta).work;
  r->step_work += r->formula_work;
  r->model_bytes +=
      sizeof *model + model->euler.bytes + model->runge_kutta.bytes + model->derivatives.bytes;
  return sound;
}

void equations_release(robot *r) {
  equations_model *model = r->model;
  if (model) {
    program_free(&model->euler);
    program_free(&model->runge_kutta);
    program_free(&model->derivatives);
    constraints_free(&model->constraints);
    free(model);
  }
}
