#include "model/robot.h"

#include "lanes/kernels.h"
#include "support/error.h"
#include "support/numbers.h"

#include <assert.h>
#include <string.h>

enum {
  MAX_PARAMETERS = 32,
  PROBES = 32
};

const mabrrt_system_info *mabrrt_system_at(size_t index) {
  for (size_t i = 0; kernels_scalar.systems[i]; i++) {
    if (i == index) {
      return &kernels_scalar.systems[i]->info;
    }
  }
  return NULL;
}

static bool find_type(robot *r, const char *name, mabrrt_error *error) {
  for (r->type = 0; name && mabrrt_system_at(r->type); r->type++) {
    if (strcmp(mabrrt_system_at(r->type)->name, name) == 0) {
      return true;
    }
  }
  return error_invalid(error, "/system/type", name ? "names no known system" : "is required");
}

static bool read_parameters(parameter_values *values, const mabrrt_system_info *info,
                            const mabrrt_system_spec *spec, mabrrt_error *error) {
  assert(info->parameter_count <= MAX_PARAMETERS);
  for (size_t i = 0; i < info->parameter_count; i++) {
    copy_numbers(values[i], info->parameters[i].defaults, info->parameters[i].count);
  }
  for (size_t n = 0; n < spec->parameter_count; n++) {
    const mabrrt_parameter *given = &spec->parameters[n];
    size_t i = 0;
    while (i < info->parameter_count && strcmp(info->parameters[i].name, given->name) != 0) {
      i++;
    }
    if (i == info->parameter_count) {
      return error_invalid(error, "/system/parameters", "has a name that %s does not know",
                           info->name);
    }
    if (!require_vector(given->value, info->parameters[i].count, "", error)) {
      return error_within(error, "/system/parameters/%s", given->name);
    }
    copy_numbers(values[i], given->value.values, given->value.count);
  }
  return true;
}

static bool replace_bound(double *bound, mabrrt_vector given, size_t size, const char *field,
                          mabrrt_error *error) {
  if (given.count > 0 && !require_vector(given, size, field, error)) {
    return false;
  }
  copy_numbers(bound, given.values, given.count);
  return true;
}

static bool replace_control_bounds(robot *r, const mabrrt_system_spec *spec, mabrrt_error *error) {
  size_t size = r->control_size;
  if (!replace_bound(r->control_min, spec->control_min, size, "/system/control/min", error) ||
      !replace_bound(r->control_max, spec->control_max, size, "/system/control/max", error)) {
    return false;
  }
  for (size_t i = 0; i < size; i++) {
    if (r->control_min[i] > r->control_max[i]) {
      error_invalid(error, "", "the least %s, %g, is above the greatest, %g", r->control_names[i],
                    r->control_min[i], r->control_max[i]);
      return error_within(error, "/system/control/%s/%zu", spec->control_max.count ? "max" : "min",
                          i);
    }
  }
  return true;
}

bool robot_init(robot *r, const mabrrt_system_spec *spec, size_t start_size, mabrrt_error *error) {
  *r = (robot){0};
  if (!find_type(r, spec->type, error)) {
    return false;
  }
  const system_type *type = kernels_scalar.systems[r->type];
  r->state_size = type->info.state_size;
  r->control_size = type->info.control_size;
  r->state_names = type->info.state_names;
  r->control_names = type->info.control_names;

  parameter_values parameters[MAX_PARAMETERS];
  return read_parameters(parameters, &type->info, spec, error) &&
         type->configure(r, (const parameter_values *)parameters, start_size, error) &&
         replace_control_bounds(r, spec, error);
}

static bool set_timing(robot *r, const mabrrt_system_spec *spec, double world_size,
                       mabrrt_error *error) {
  if ((spec->step != 0 && !require_positive(spec->step, "/system/step", error)) ||
      (spec->max_duration != 0 &&
       !require_positive(spec->max_duration, "/system/max_duration", error))) {
    return false;
  }
  timing usual = kernels_scalar.systems[r->type]->suggest_timing(r, world_size, spec->max_duration);
  r->step = spec->step != 0 ? spec->step : usual.step;

  double duration = spec->max_duration != 0 ? spec->max_duration : usual.max_duration;
  double steps = floor(duration / r->step + 1e-6);
  if (spec->max_duration != 0 && (steps < 1 || steps > MAX_STEPS_PER_CONTROL)) {
    return error_invalid(error, "/system/max_duration",
                         "must be 1 to %d steps of %g s, but %g s is %g of them",
                         MAX_STEPS_PER_CONTROL, r->step, duration, duration / r->step);
  }
  r->max_steps = (size_t)clamp(steps, 1, MAX_STEPS_PER_CONTROL);
  return true;
}

static double body_travel(const robot *r, const double *from, const double *to) {
  double shift = 0, swing = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    double change = r->metric.is_angle[i] ? wrap_angle(to[i] - from[i]) : to[i] - from[i];
    shift += i < r->position_size ? change * change : 0;
    swing += fabs(change) * r->levers[i];
  }
  return sqrt(shift) + swing;
}

// Measures the robot as a black box, with controls at corners of their bounds.
static void probe(robot *r, const double *start) {
  r->stride = r->reach = 1 / LARGEST_NUMBER;  // never 0, even if it cannot move
  rng random = rng_create(0, 0);
  for (size_t n = 0; n < PROBES; n++) {
    double control[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < r->control_size; i++) {
      control[i] = rng_below(&random, 2) ? r->control_min[i] : r->control_max[i];
    }
    double state[MABRRT_MAX_DIMENSIONS], next[MABRRT_MAX_DIMENSIONS];
    copy_numbers(state, start, r->state_size);
    for (size_t step = 0; step < r->max_steps; step++) {
      robot_advance(r, state, control, next);
      r->stride = greater(metric_distance(&r->metric, state, next), r->stride);
      r->reach = greater(metric_distance(&r->metric, start, next), r->reach);
      r->sweep = greater(body_travel(r, state, next), r->sweep);
      copy_numbers(state, next, r->state_size);
    }
  }
}

bool robot_set_scales(robot *r, const mabrrt_system_spec *spec, const double *world_min,
                      const double *world_max, const double *start, mabrrt_error *error) {
  double world_size = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    if (i < r->position_size) {
      r->state_min[i] = world_min[i];
      r->state_max[i] = world_max[i];
      world_size = hypot(world_size, world_max[i] - world_min[i]);
    } else if (r->metric.is_angle[i]) {
      r->state_min[i] = -M_PI;
      r->state_max[i] = M_PI;
    }
  }
  if (!set_timing(r, spec, world_size, error)) {
    return false;
  }
  probe(r, start);
  return true;
}

double robot_control_limit(const robot *r, size_t component) {
  return greater(fabs(r->control_min[component]), fabs(r->control_max[component]));
}

void robot_advance(const robot *r, const double *state, const double *control, double *next) {
  double result[MABRRT_MAX_DIMENSIONS];
  kernels_scalar.systems[r->type]->advance(r, batch_of_one(state), batch_of_one(control),
                                           batch_of_one(result), 1);
  copy_numbers(next, result, r->state_size);
}
