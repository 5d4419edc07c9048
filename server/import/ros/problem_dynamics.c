#include "import/ros/problem_dynamics.h"

#include <math.h>
#include <string.h>

bool problem_accelerates(json_t *system) {
  const char *dynamics = json_string_value(json_object_get(system, "dynamics"));
  return dynamics && strcmp(dynamics, "acceleration") == 0;
}

bool problem_limits_effort(json_t *system) {
  return json_is_true(json_object_get(system, "limit_effort"));
}

// NULL for a fixed joint, which may keep the limits of the joint that it once was.
static const struct xml_element *limit_of(const struct urdf *urdf, size_t joint) {
  return urdf->joints[joint].type == MABRRT_JOINT_FIXED
             ? NULL
             : xml_child(urdf->joint_notes[joint].element, "limit");
}

double urdf_acceleration_limit(const struct urdf *urdf, size_t joint) {
  double acceleration = 0, deceleration = 0;
  xml_numbers(urdf->source, limit_of(urdf, joint), "acceleration", 1, &acceleration);
  xml_numbers(urdf->source, limit_of(urdf, joint), "deceleration", 1, &deceleration);
  return deceleration > 0 ? fmin(acceleration, deceleration) : acceleration;
}

static void warn_of_urdf_limit(const struct urdf *urdf, size_t joint, const char *kind,
                               const char *reason) {
  const struct xml_element *limit = limit_of(urdf, joint);
  const char *text;
  if (xml_text(urdf->source, limit, kind, &text)) {
    field_warn(urdf->source, WARNING_LIMIT_IGNORED, "The URDF limits %s, first on line %zu. %s",
               kind, limit->place.line, reason);
  }
}

// Once for each kind.
static void warn_of_own_limits(struct field limits, const char *kind, const char *reason) {
  const char *name;
  json_t *value;
  json_object_foreach(limits.value, name, value) {
    struct field limit = field_member(field_member(limits, name), kind);
    if (field_is_given(limit)) {
      field_warn(limit, WARNING_LIMIT_IGNORED, "Each %s in limits is ignored. %s", kind, reason);
      return;
    }
  }
}

void problem_read_dynamics(struct field system, struct urdf *urdf, mabrrt_arm_spec *spec) {
  int dynamics = MABRRT_DYNAMICS_VELOCITY;
  bool limits_effort = false;
  field_choice(field_member(system, "dynamics"), "kind of dynamics",
               NAMES("velocity", "acceleration"), &dynamics);
  field_boolean(field_member(system, "limit_effort"), &limits_effort);
  spec->dynamics = (uint64_t)dynamics;
  spec->limit_effort = limits_effort;

  const bool accelerates = dynamics == MABRRT_DYNAMICS_ACCELERATION;
  for (size_t i = 0; i < urdf->joint_count; i++) {
    if (accelerates) {
      urdf->joints[i].acceleration = urdf_acceleration_limit(urdf, i);
    } else {
      warn_of_urdf_limit(urdf, i, "acceleration", SPEEDS_JUMP);
      warn_of_urdf_limit(urdf, i, "deceleration", SPEEDS_JUMP);
    }
    warn_of_urdf_limit(urdf, i, "jerk", accelerates ? ACCELERATIONS_JUMP : SPEEDS_JUMP);
    if (limits_effort) {
      xml_numbers(urdf->source, limit_of(urdf, i), "effort", 1, &urdf->joints[i].effort);
    }
  }
  if (!accelerates) {
    warn_of_own_limits(field_member(system, "limits"), "acceleration", SPEEDS_JUMP);
  }
  if (!limits_effort) {
    warn_of_own_limits(field_member(system, "limits"), "effort", EFFORTS_ARE_FREE);
  }
}
