#include "import/problem_declared.h"

#include <math.h>

#include "import/problem_shape.h"

#define MAX_FORMULAS 10000  // to bound the reading; the library's limit is lower

// ---- States and controls ------------------------------------------------------------------------

static mabrrt_variable read_variable(struct field field, const char *const *members) {
  mabrrt_variable variable = {.min = -INFINITY, .max = INFINITY};
  if (field_object(field_required(field), members)) {
    field_string(field_required(field_member(field, "name")), MABRRT_MAX_NAME_LENGTH,
                 &variable.name);
    field_number(field_member(field, "min"), &variable.min);
    field_number(field_member(field, "max"), &variable.max);
    field_boolean(field_member(field, "angle"), &variable.is_angle);
    field_positive(field_member(field, "weight"), &variable.weight);
    bool in_quaternion = false;
    field_boolean(field_member(field, "quaternion"), &in_quaternion);
    variable.in_quaternion = in_quaternion;
  }
  return variable;
}

static const mabrrt_variable *read_variables(struct field list, const char *const *members,
                                             struct arena *scratch, size_t *count) {
  if (!field_list(field_required(list), MABRRT_MAX_DIMENSIONS, count)) {
    return NULL;
  }
  mabrrt_variable *variables = arena_zeroed(scratch, *count, sizeof *variables);
  for (size_t i = 0; i < *count; i++) {
    variables[i] = read_variable(field_item(list, i), members);
  }
  return variables;
}

// ---- Formulas -----------------------------------------------------------------------------------

static const mabrrt_formula *read_named_formulas(struct field object, struct arena *scratch,
                                                 size_t *count) {
  if (!field_dictionary(object, MAX_FORMULAS, count)) {
    return NULL;
  }
  mabrrt_formula *formulas = arena_zeroed(scratch, *count, sizeof *formulas);
  mabrrt_formula *formula = formulas;
  const char *name;
  json_t *value;
  json_object_foreach(object.value, name, value) {
    formula->name = name;
    field_formula(field_required(field_member(object, name)), scratch, &formula->text);
    formula++;
  }
  return formulas;
}

void problem_read_derivatives(struct field object, struct arena *scratch,
                              mabrrt_system_spec *spec) {
  spec->derivatives = read_named_formulas(field_required(object), scratch, &spec->derivative_count);
}

// ---- The body -----------------------------------------------------------------------------------

static const char *read_state_name(struct field field, const char *const *state_names) {
  const char *name = NULL;
  if (field_string(field, MABRRT_MAX_NAME_LENGTH, &name) && state_names) {
    field_find_name(field, "state", name, state_names);
  }
  return name;
}

void problem_read_body(struct field body, const char *const *state_names, struct arena *scratch,
                       mabrrt_body_spec *spec) {
  if (!field_object(body, NAMES("position", "heading", "pitch", "roll", "shapes"))) {
    return;
  }
  struct field list = field_required(field_member(body, "position"));
  if (field_list(list, MABRRT_MAX_DIMENSIONS, &spec->position_size)) {
    const char **position = arena_zeroed(scratch, spec->position_size, sizeof *position);
    for (size_t i = 0; i < spec->position_size; i++) {
      position[i] = read_state_name(field_required(field_item(list, i)), state_names);
    }
    spec->position = position;
  }
  spec->heading = read_state_name(field_member(body, "heading"), state_names);
  spec->pitch = read_state_name(field_member(body, "pitch"), state_names);
  spec->roll = read_state_name(field_member(body, "roll"), state_names);
  spec->shapes = problem_read_shapes(field_member(body, "shapes"), SHAPE_AS_BODY_PART,
                                     MABRRT_MAX_BODY_PARTS, NULL, scratch, &spec->shape_count);
}

// ---- The whole ----------------------------------------------------------------------------------

void problem_read_declared(struct field system, struct arena *scratch, mabrrt_system_spec *spec) {
  int index;
  if (field_choice(field_member(system, "integrator"), "integrator", NAMES("rk4", "euler"),
                   &index)) {
    spec->integrator = index == 0 ? MABRRT_INTEGRATOR_RK4 : MABRRT_INTEGRATOR_EULER;
  }
  spec->states = read_variables(field_member(system, "states"),
                                NAMES("name", "min", "max", "angle", "quaternion", "weight"),
                                scratch, &spec->state_count);
  spec->controls = read_variables(field_member(system, "controls"), NAMES("name", "min", "max"),
                                  scratch, &spec->control_count);
  spec->definitions =
      read_named_formulas(field_member(system, "definitions"), scratch, &spec->definition_count);
  spec->constraints = field_formulas(field_member(system, "constraints"), MABRRT_MAX_CONSTRAINTS,
                                     scratch, &spec->constraint_count);

  // The body's names can be judged only once every state has one.
  const char *names[MABRRT_MAX_DIMENSIONS + 1] = {0};
  bool has_names = spec->state_count > 0;
  for (size_t i = 0; i < spec->state_count; i++) {
    names[i] = spec->states[i].name;
    has_names &= names[i] != NULL;
  }
  problem_read_body(field_member(system, "body"), has_names ? names : NULL, scratch, &spec->body);
}
