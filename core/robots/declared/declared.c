#include "robots/declared/declared.h"

#include "common/spelling.h"
#include "support/error.h"
#include "support/numbers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// An angle's bounds may pass pi by this many radians, so that 3.1416 is accepted.
#define PI_TOLERANCE 1e-5

enum {
  QUATERNION_SIZE = 4
};

static double weight_of(const mabrrt_variable *v) {
  return v->weight != 0 ? v->weight : 1;
}

static size_t find_name(const robot *r, const char *name, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (strcmp(r->declared->names[i], name) == 0) {
      return i;
    }
  }
  return NO_COMPONENT;
}

// Error paths are relative to the variable.
static bool read_variable(robot *r, const mabrrt_variable *v, size_t index, bool needs_bounds,
                          mabrrt_error *error) {
  if (!require_name(v->name, "/name", error)) {
    return false;
  }
  if (find_name(r, v->name, index) != NO_COMPONENT) {
    return error_invalid(error, "/name", "\"%s\" already names a state or a control", v->name);
  }
  snprintf(r->declared->text[index], sizeof r->declared->text[index], "%s", v->name);
  r->declared->names[index] = r->declared->text[index];

  if (needs_bounds && (isinf(v->min) || isinf(v->max))) {
    return error_invalid(error, isinf(v->min) ? "/min" : "/max", "is required for a control");
  }
  double most = v->is_angle && !needs_bounds ? M_PI + PI_TOLERANCE : LARGEST_NUMBER;
  return (v->min == -INFINITY || require_range(v->min, -most, most, "/min", error)) &&
         (v->max == INFINITY || require_range(v->max, greater(v->min, -most), most, "/max", error));
}

static bool read_variables(robot *r, const mabrrt_system_spec *spec, mabrrt_error *error) {
  for (size_t i = 0; i < r->state_size; i++) {
    const mabrrt_variable *v = &spec->states[i];
    if (!read_variable(r, v, i, false, error) ||
        (v->weight != 0 && !require_positive(v->weight, "/weight", error))) {
      return error_within(error, "/system/states/%zu", i);
    }
    r->state_min[i] = greater(v->min, -FREE_BOUND);
    r->state_max[i] = lesser(v->max, FREE_BOUND);
  }
  for (size_t i = 0; i < r->control_size; i++) {
    if (!read_variable(r, &spec->controls[i], r->state_size + i, true, error)) {
      return error_within(error, "/system/controls/%zu", i);
    }
    r->control_min[i] = spec->controls[i].min;
    r->control_max[i] = spec->controls[i].max;
  }
  return true;
}

// Error paths are relative to its first state.
static bool check_quaternion(const mabrrt_system_spec *spec, size_t first, mabrrt_error *error) {
  if (!spec->simulator) {
    return error_invalid(error, "/quaternion", "is only for a simulator's states");
  }
  for (size_t i = first; i < first + QUATERNION_SIZE; i++) {
    if (i == spec->state_count || !spec->states[i].in_quaternion) {
      return error_invalid(error, "/quaternion", "needs four states in a row, not %zu", i - first);
    }
    if (spec->states[i].is_angle ||
        weight_of(&spec->states[i]) != weight_of(&spec->states[first])) {
      return error_invalid(error, "/quaternion", "needs four states of one weight, and no angle");
    }
  }
  return true;
}

// Each quaternion is a term, and so is each run of other states.
static bool build_metric(metric *m, const mabrrt_system_spec *spec, mabrrt_error *error) {
  const mabrrt_variable *states = spec->states;
  while (m->size < spec->state_count) {
    const size_t first = m->size;
    if (states[first].in_quaternion) {
      if (!check_quaternion(spec, first, error)) {
        return error_within(error, "/system/states/%zu", first);
      }
      metric_add_rotation(m, weight_of(&states[first]));
      continue;
    }
    size_t end = first;
    while (end < spec->state_count && !states[end].in_quaternion) {
      end++;
    }
    metric_add_norm(m, end - first, 1);
    for (size_t i = first; i < end; i++) {
      m->is_angle[i] = states[i].is_angle;
      m->weights[i] = weight_of(&states[i]);
    }
  }
  return true;
}

// A state may play only one part in placing the body. `taken` has a bit for each that does.
static bool read_role(const robot *r, const char *name, uint64_t *taken, size_t *component,
                      const char *field, mabrrt_error *error) {
  *component = name ? find_name(r, name, r->state_size) : NO_COMPONENT;
  if (!name || !require_name(name, field, error)) {
    return !name;
  }
  if (*component == NO_COMPONENT) {
    suggestion nearest = {.typed = name};
    for (size_t i = 0; i < r->state_size; i++) {
      suggestion_offer(&nearest, r->state_names[i]);
    }
    return error_invalid(error, field, "no state is named \"%s\"%s", name, nearest.hint);
  }
  if (metric_in_rotation(&r->metric, *component)) {
    return error_invalid(error, field, "\"%s\" is part of a quaternion", name);
  }
  bool is_free = !(*taken >> *component & 1);
  *taken |= UINT64_C(1) << *component;
  return is_free || error_invalid(error, field, "\"%s\" already places the body", name);
}

// Error paths are relative to the body.
static bool read_body(robot *r, const mabrrt_body_spec *body, mabrrt_error *error) {
  if (body->position_size == 0 && body->shape_count == 0 && !body->heading) {
    return true;
  }
  if (body->position_size != 2 && body->position_size != 3) {
    return error_invalid(error, "/position", "needs the names of 2 or 3 states, not %zu",
                         body->position_size);
  }
  if (body->position_size == 2 && (body->pitch || body->roll)) {
    return error_invalid(error, body->pitch ? "/pitch" : "/roll", "needs a position in 3-D");
  }

  // The states that place the body.
  uint64_t taken = 0;
  r->position_size = body->position_size;
  for (size_t i = 0; i < body->position_size; i++) {
    if (!read_role(r, body->position[i] ? body->position[i] : "", &taken, &r->position[i], "",
                   error)) {
      return error_within(error, "/position/%zu", i);
    }
    if (r->metric.is_angle[r->position[i]]) {
      return error_invalid(error, "/position", "\"%s\" is an angle", body->position[i]);
    }
  }
  size_t heading, pitch, roll;
  if (!read_role(r, body->heading, &taken, &heading, "/heading", error) ||
      !read_role(r, body->pitch, &taken, &pitch, "/pitch", error) ||
      !read_role(r, body->roll, &taken, &roll, "/roll", error) ||
      !rigid_body_begin(r, heading, pitch, roll, error)) {
    return false;
  }

  // Its parts.
  if (body->shape_count > MABRRT_MAX_BODY_PARTS) {
    return error_invalid(error, "/shapes", "has %zu shapes; the most is %d", body->shape_count,
                         MABRRT_MAX_BODY_PARTS);
  }
  for (size_t i = 0; i < body->shape_count; i++) {
    if (!rigid_body_add(r, &body->shapes[i], error)) {
      return error_within(error, "/shapes/%zu", i);
    }
  }
  return true;
}

static bool require_size(size_t count, const char *field, mabrrt_error *error) {
  return (count >= 1 && count <= MABRRT_MAX_DIMENSIONS) ||
         error_invalid(error, field, "needs 1 to %d entries, not %zu", MABRRT_MAX_DIMENSIONS,
                       count);
}

bool robot_declare(robot *r, const mabrrt_system_spec *spec, mabrrt_error *error) {
  if (!require_size(spec->state_count, "/system/states", error) ||
      !require_size(spec->control_count, "/system/controls", error)) {
    return false;
  }
  r->declared = calloc(1, sizeof *r->declared);
  if (!r->declared) {
    return error_no_resources(error, "memory");
  }
  r->model_bytes += sizeof *r->declared;
  r->state_size = spec->state_count;
  r->control_size = spec->control_count;
  r->state_names = r->declared->names;
  r->control_names = r->declared->names + r->state_size;
  return read_variables(r, spec, error) && build_metric(&r->metric, spec, error) &&
         (read_body(r, &spec->body, error) || error_within(error, "/system/body"));
}
