#include "robots/robot.h"

#include "geometry/transform.h"
#include "robots/rigid_body.h"
#include "support/error.h"
#include "support/numbers.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

enum {
  MAX_PARAMETERS = COUNT_OF((robot){0}.constants)
};

static bool are_a_range(const char *min, const char *max) {
  return strncmp(min, "min_", 4) == 0 && strncmp(max, "max_", 4) == 0 && !strcmp(min + 4, max + 4);
}

// Every parameter is above 0, but for a "min_" and the "max_" after it, which need only be in
// order.
static bool check_parameters(const parameter_values *values, const mabrrt_system_info *info,
                             mabrrt_error *error) {
  for (size_t i = 0; i < info->parameter_count; i++) {
    const mabrrt_parameter_info *p = &info->parameters[i];
    if (i + 1 < info->parameter_count && are_a_range(p->name, p[1].name)) {
      if (*values[i] > *values[i + 1]) {
        return error_invalid(error, "/system/parameters", "%s, %g, is above %s, %g", p->name,
                             *values[i], p[1].name, *values[i + 1]);
      }
      i++;
      continue;
    }
    for (size_t n = 0; n < p->count; n++) {
      if (!require_positive(values[i][n], "", error)) {
        return p->count > 1 ? error_within(error, "/system/parameters/%s/%zu", p->name, n)
                            : error_within(error, "/system/parameters/%s", p->name);
      }
    }
  }
  return true;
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
  return check_parameters((const parameter_values *)values, info, error);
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

static bool read_footprint(robot *r, const mabrrt_system_spec *spec, mabrrt_error *error) {
  if (spec->footprint.count == 0) {
    return true;
  }
  if (spec->body.shape_count > 0) {
    return error_invalid(error, "/system/footprint", "takes the place of body.shapes: give one");
  }
  return rigid_body_from_footprint(r, spec->footprint, error) ||
         error_within(error, "/system/footprint");
}

bool robot_init(robot *r, const system_type *const *system, const mabrrt_system_spec *spec,
                size_t world_size, const robot *earlier, mabrrt_error *error) {
  // Start from the system's catalogue entry, with no bounds.
  *r = (robot){.system = system};
  const system_type *type = r->system[ISA_SCALAR];
  r->state_size = type->info.state_size;
  r->control_size = type->info.control_size;
  r->state_names = type->info.state_names;
  r->control_names = type->info.control_names;

  for (size_t i = 0; i < MABRRT_MAX_DIMENSIONS; i++) {
    r->state_min[i] = -FREE_BOUND;
    r->state_max[i] = FREE_BOUND;
    r->position[i] = i;
  }
  if ((spec->step != 0 && !require_positive(spec->step, "/system/step", error)) ||
      (spec->max_duration != 0 &&
       !require_positive(spec->max_duration, "/system/max_duration", error))) {
    return false;
  }
  r->step = spec->step;
  r->step_is_given = spec->step != 0;

  // Let the system configure itself from its parameters. The user's control bounds have the last
  // word.
  parameter_values parameters[MAX_PARAMETERS] = {0};
  if (!type->takes_any_parameters && !read_parameters(parameters, &type->info, spec, error)) {
    return false;
  }
  for (size_t i = 0; i < MAX_PARAMETERS; i++) {
    r->constants[i] = parameters[i][0];
  }
  system_input input = {spec, (const parameter_values *)parameters, world_size, earlier};
  if (!type->configure(r, &input, error) || !read_footprint(r, spec, error)) {
    return false;
  }
  r->distance = r->metric;
  r->world_size = max_size(r->world_size, r->position_size);
  r->step_work = max_size(r->step_work, r->state_size);
  return replace_control_bounds(r, spec, error);
}

void robot_free(robot *r) {
  if (r->system && r->system[ISA_SCALAR]->release) {
    r->system[ISA_SCALAR]->release(r);
  }
  rigid_body_destroy(r->body);
  free(r->declared);
}

bool robot_open(robot *r) {
  const system_type *type = r->system[ISA_SCALAR];
  r->instance = NULL;
  return !type->open || type->open(r);
}

void robot_close(robot *r) {
  if (r->instance) {
    r->system[ISA_SCALAR]->close(r);
    r->instance = NULL;
  }
}

bool robot_is_position(const robot *r, size_t component) {
  for (size_t axis = 0; axis < r->position_size; axis++) {
    if (r->position[axis] == component) {
      return true;
    }
  }
  return false;
}

bool robot_read_state(const robot *r, double *to, mabrrt_vector from, const char *field,
                      mabrrt_error *error) {
  double at_rest[MABRRT_MAX_DIMENSIONS] = {0};
  if (robot_accelerates_joints(r) && from.count != r->state_size) {
    if (from.count != robot_joint_count(r) || !from.values) {
      return error_invalid(error, field,
                           "needs %zu positions, or %zu numbers with the speeds, not %zu",
                           robot_joint_count(r), r->state_size, from.count);
    }
    copy_numbers(at_rest, from.values, from.count);
    from = (mabrrt_vector){at_rest, r->state_size};
  }
  return metric_read_state(&r->metric, to, from, field, error);
}

double robot_control_limit(const robot *r, size_t component) {
  return greater(fabs(r->control_min[component]), fabs(r->control_max[component]));
}

double robot_travel(const robot *r, const double *from, const double *to) {
  double change[MABRRT_MAX_DIMENSIONS], shift = 0, rotation_travel = 0;
  metric_difference(&r->metric, from, to, change);
  for (size_t axis = 0; axis < r->position_size; axis++) {
    shift += change[r->position[axis]] * change[r->position[axis]];
  }
  for (size_t i = 0; i < r->state_size; i++) {
    rotation_travel += fabs(change[i]) * r->lipschitz[i];
  }
  return sqrt(shift) + rotation_travel;
}

double robot_span(const robot *r) {
  double span = 0;
  for (const body_part *part = r->parts; part < r->parts + r->part_count; part++) {
    span = greater(span, 2 * part_outer_radius(part));
  }
  return span;
}

size_t robot_place_body(const robot *r, const double *state, mabrrt_body_part *parts) {
  if (r->part_count == 0) {
    return 0;
  }
  double wrapped[MABRRT_MAX_DIMENSIONS], poses[MABRRT_MAX_BODY_PARTS * SPACE_POSE_SIZE];
  metric_copy_wrapped(&r->metric, wrapped, state);
  robot_place_parts(r, ISA_SCALAR, batch_of_one(wrapped), batch_of_one(poses));
  for (size_t n = 0; n < r->part_count; n++) {
    const body_part *part = &r->parts[n];
    const double *flat = poses + n * POSE_SIZE;
    // A pose in the plane, as one in space.
    const transform lifted = {
        {flat[POSE_X], flat[POSE_Y], 0},
        {{flat[POSE_COS], flat[POSE_SIN], 0}, {-flat[POSE_SIN], flat[POSE_COS], 0}, {0, 0, 1}}};
    const double *pose = r->world_size == 2 ? (const double *)&lifted : poses + n * SPACE_POSE_SIZE;
    parts[n] = (mabrrt_body_part){.type = part->type, .radius = part->radius};
    if (part->polygon) {
      parts[n].vertices =
          (mabrrt_vector){part->polygon->vertices, 2 * part->polygon->shape.side_count};
    }
    for (size_t i = 0; i < 3; i++) {
      parts[n].center[i] = pose[SPACE_POSE_CENTER + i];
      parts[n].size[i] = 2 * part->half[i];
      for (size_t axis = 0; axis < 3; axis++) {
        parts[n].rotation[i][axis] = pose[SPACE_POSE_AXES + 3 * axis + i];
      }
    }
  }
  return r->part_count;
}

void robot_sample(const robot *r, rng *random, double *state) {
  for (size_t i = 0; i < r->state_size; i++) {
    state[i] = rng_between(random, r->sample_min[i], r->sample_max[i]);
  }
  metric_copy_wrapped(&r->metric, state, state);
}

void robot_advance(const robot *r, const double *state, const double *control, double *next) {
  double result[MABRRT_MAX_DIMENSIONS];
  r->system[isa_for_one()]->advance(r, batch_of_one(state), batch_of_one(control),
                                    batch_of_one(result), 1);
  copy_numbers(next, result, r->state_size);
}
