#include "import/ros/moveit_limits.h"

#include <math.h>

#include "base/suggest.h"
#include "import/ros/problem_dynamics.h"

json_t *moveit_own_limits(struct moveit *moveit, const char *joint) {
  return moveit_own(moveit_own(moveit->system, "limits", json_object()), joint, json_object());
}

// ---- joint_limits.yaml --------------------------------------------------------------------------

// A value holds unless its flag is false. The setup assistant leaves a 0 beside such a flag.
static struct field limit_in_force(struct field entry, const char *flag, const char *key) {
  struct field value = field_member(entry, key);
  if (field_has(entry, flag) && !moveit_read_flag(field_member(entry, flag))) {
    value.value = NULL;
  }
  return value;
}

static void set_default(struct moveit *moveit, const char *joint, const char *key, double value) {
  json_t *limits = moveit_own_limits(moveit, joint);
  if (!moveit_is_given(limits, key)) {
    json_object_set_new(limits, key, json_real(value));
  }
}

// As in MoveIt, a continuous joint takes no range.
static void convert_range(struct moveit *moveit, struct field entry, const mabrrt_joint *joint) {
  static const char *const keys[][2] = {{"min_position", "min"}, {"max_position", "max"}};
  for (size_t i = 0; i < COUNT_OF(keys); i++) {
    struct field field = limit_in_force(entry, "has_position_limits", keys[i][0]);
    double position;
    if (!field_number(field, &position)) {
      continue;
    }
    if (joint->type == MABRRT_JOINT_CONTINUOUS) {
      field_warn(field, WARNING_LIMIT_IGNORED,
                 "The %s of the continuous joint \"%.64s\" is ignored, as it is in MoveIt. "
                 "system.limits can give such a joint a range.",
                 keys[i][0], joint->name);
    } else {
      set_default(moveit, joint->name, keys[i][1], position);
    }
  }
}

// 0 if there is none.
static double read_limit(struct field entry, const char *flag, const char *key) {
  double limit = 0;
  field_non_negative(limit_in_force(entry, flag, key), &limit);
  return limit;
}

// Pilz's planner writes a deceleration as a negative number. One limit serves both ways.
static double read_acceleration(struct field entry) {
  const double acceleration = read_limit(entry, "has_acceleration_limits", "max_acceleration");
  double deceleration = 0;
  field_number(limit_in_force(entry, "has_deceleration_limits", "max_deceleration"), &deceleration);
  return deceleration != 0 && acceleration != 0 ? fmin(acceleration, fabs(deceleration))
                                                : fmax(acceleration, fabs(deceleration));
}

// At the first planned joint that has it.
static void warn_of_limit(const struct moveit *moveit, struct field entries, const char *flag,
                          const char *key, const char *reason) {
  for (size_t i = 0; i < moveit->chain.count; i++) {
    struct field entry = field_member(entries, moveit->urdf.joint_names[moveit->chain.joints[i]]);
    struct field limit = limit_in_force(entry, flag, key);
    if (json_number_value(limit.value) != 0) {
      field_warn(limit, WARNING_LIMIT_IGNORED, "Each %s in joint_limits is ignored. %s", key,
                 reason);
      return;
    }
  }
}

static void warn_of_higher_limits(const struct moveit *moveit, struct field entries) {
  const bool accelerates = problem_accelerates(moveit->system);
  if (!accelerates) {
    warn_of_limit(moveit, entries, "has_acceleration_limits", "max_acceleration", SPEEDS_JUMP);
    warn_of_limit(moveit, entries, "has_deceleration_limits", "max_deceleration", SPEEDS_JUMP);
  }
  warn_of_limit(moveit, entries, "has_jerk_limits", "max_jerk",
                accelerates ? ACCELERATIONS_JUMP : SPEEDS_JUMP);
  if (!problem_limits_effort(moveit->system)) {
    warn_of_limit(moveit, entries, "has_effort_limits", "max_effort", EFFORTS_ARE_FREE);
  }
}

static void convert_entry(struct moveit *moveit, struct field entry, const mabrrt_joint *joint) {
  if (!moveit_object(entry, NAMES("has_position_limits", "min_position", "max_position",
                                  "has_velocity_limits", "max_velocity", "has_acceleration_limits",
                                  "max_acceleration", "has_deceleration_limits", "max_deceleration",
                                  "has_jerk_limits", "max_jerk", "has_effort_limits", "max_effort",
                                  "angle_wraparound")) ||
      joint->type == MABRRT_JOINT_FIXED) {
    return;
  }
  convert_range(moveit, entry, joint);
  const double speed = read_limit(entry, "has_velocity_limits", "max_velocity");
  const double acceleration = read_acceleration(entry);
  const double effort = read_limit(entry, "has_effort_limits", "max_effort");
  read_limit(entry, "has_jerk_limits", "max_jerk");
  if (speed > 0) {
    set_default(moveit, joint->name, "speed", speed);
  }
  if (acceleration > 0 && problem_accelerates(moveit->system)) {
    set_default(moveit, joint->name, "acceleration", acceleration);
  }
  if (effort > 0 && problem_limits_effort(moveit->system)) {
    set_default(moveit, joint->name, "effort", effort);
  }
}

static void convert_file(struct moveit *moveit) {
  struct field entries = field_member(moveit->joint_limits, "joint_limits");
  moveit_object(moveit->joint_limits, NAMES("joint_limits", "default_velocity_scaling_factor",
                                            "default_acceleration_scaling_factor"));
  size_t count;
  if (!field_dictionary(entries, MABRRT_MAX_LINKS, &count)) {
    return;
  }
  const char *name;
  json_t *value;
  bool has_stranger = false;
  json_object_foreach(entries.value, name, value) {
    const int joint = name_index(name, moveit->urdf.joint_names);
    if (joint != URDF_NONE) {
      convert_entry(moveit, field_member(entries, name), &moveit->urdf.joints[joint]);
    } else if (!has_stranger) {
      has_stranger = true;
      field_warn(field_member(entries, name), WARNING_LIMIT_IGNORED,
                 "joint_limits has joints that the URDF lacks, such as \"%.64s\".", name);
    }
  }
  warn_of_higher_limits(moveit, entries);
}

// ---- Factors ------------------------------------------------------------------------------------

// The request's factor, or the file's default for it. To MoveIt, a factor of 0 is no factor.
static struct field choose_factor(const struct moveit *moveit, const char *key,
                                  const char *default_key) {
  struct field own = field_member(moveit->request, key);
  const bool is_zero = json_is_number(own.value) && json_number_value(own.value) == 0;
  return field_is_given(own) && !is_zero ? own : field_member(moveit->joint_limits, default_key);
}

// 1 if there is none.
static double read_factor(struct field field) {
  double factor = 0;
  field_non_negative(field, &factor);
  return factor > 0 && factor < 1 ? factor : 1;
}

// Only that of a joint which moves.
static void scale_limit(struct moveit *moveit, size_t joint, const char *key, double in_urdf,
                        double factor) {
  if (urdf_chain_driver(&moveit->urdf, &moveit->chain, (int)joint) == URDF_NONE) {
    return;
  }
  json_t *limits = moveit_own_limits(moveit, moveit->urdf.joint_names[joint]);
  const double limit =
      moveit_is_given(limits, key) ? json_number_value(json_object_get(limits, key)) : in_urdf;
  if (limit > 0) {
    json_object_set_new(limits, key, json_real(factor * limit));
  }
}

static void scale_speeds(struct moveit *moveit) {
  const double factor = read_factor(
      choose_factor(moveit, "max_velocity_scaling_factor", "default_velocity_scaling_factor"));
  for (size_t i = 0; factor < 1 && i < moveit->urdf.joint_count; i++) {
    scale_limit(moveit, i, "speed", moveit->urdf.joints[i].speed, factor);
  }
}

static void scale_accelerations(struct moveit *moveit) {
  struct field field = choose_factor(moveit, "max_acceleration_scaling_factor",
                                     "default_acceleration_scaling_factor");
  const double factor = read_factor(field);
  if (factor < 1 && !problem_accelerates(moveit->system)) {
    field_warn(field, WARNING_LIMIT_IGNORED,
               "The acceleration scaling factor of %g is ignored. " SPEEDS_JUMP, factor);
    return;
  }
  for (size_t i = 0; factor < 1 && i < moveit->urdf.joint_count; i++) {
    scale_limit(moveit, i, "acceleration", urdf_acceleration_limit(&moveit->urdf, i), factor);
  }
}

static void warn_of_cartesian_speed(const struct moveit *moveit) {
  struct field speed = field_member(moveit->request, "max_cartesian_speed");
  if (json_number_value(speed.value) > 0) {
    field_warn(speed, WARNING_LIMIT_IGNORED,
               "The max_cartesian_speed of %g m/s is ignored, and the link may move faster. Only "
               "the joints' speeds are limited.",
               json_number_value(speed.value));
  }
}

void moveit_convert_limits(struct moveit *moveit) {
  convert_file(moveit);
  scale_speeds(moveit);
  scale_accelerations(moveit);
  warn_of_cartesian_speed(moveit);
}
