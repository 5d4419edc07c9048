#include "import/ros/moveit_limits.h"

#include "base/suggest.h"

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

// Once for each kind of limit, at the first planned joint that has it.
static void warn_of_higher_limits(const struct moveit *moveit, struct field entries) {
  static const char *const keys[][2] = {{"has_acceleration_limits", "max_acceleration"},
                                        {"has_deceleration_limits", "max_deceleration"},
                                        {"has_jerk_limits", "max_jerk"},
                                        {"has_effort_limits", "max_effort"}};
  for (size_t kind = 0; entries.value && kind < COUNT_OF(keys); kind++) {
    for (size_t i = 0; i < moveit->chain.count; i++) {
      struct field entry = field_member(entries, moveit->urdf.joint_names[moveit->chain.joints[i]]);
      struct field limit = limit_in_force(entry, keys[kind][0], keys[kind][1]);
      if (json_number_value(limit.value) != 0) {
        field_warn(limit, WARNING_LIMIT_IGNORED,
                   "Each %s in joint_limits is ignored. Plans keep only to limits of position and "
                   "speed, and their speeds jump.",
                   keys[kind][1]);
        break;
      }
    }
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
  double speed = 0;
  field_non_negative(limit_in_force(entry, "has_velocity_limits", "max_velocity"), &speed);
  if (speed > 0) {
    set_default(moveit, joint->name, "speed", speed);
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

static void scale_speeds(struct moveit *moveit) {
  double factor = 0;
  field_non_negative(
      choose_factor(moveit, "max_velocity_scaling_factor", "default_velocity_scaling_factor"),
      &factor);
  for (int i = 0; factor > 0 && factor < 1 && i < (int)moveit->urdf.joint_count; i++) {
    if (urdf_chain_driver(&moveit->urdf, &moveit->chain, i) == URDF_NONE) {
      continue;
    }
    const mabrrt_joint *joint = &moveit->urdf.joints[i];
    json_t *limits = moveit_own_limits(moveit, joint->name);
    const double speed = moveit_is_given(limits, "speed")
                             ? json_number_value(json_object_get(limits, "speed"))
                             : joint->speed;
    if (speed > 0) {
      json_object_set_new(limits, "speed", json_real(factor * speed));
    }
  }
}

static void warn_of_other_factors(const struct moveit *moveit) {
  struct field factor = choose_factor(moveit, "max_acceleration_scaling_factor",
                                      "default_acceleration_scaling_factor");
  if (json_number_value(factor.value) > 0 && json_number_value(factor.value) < 1) {
    field_warn(factor, WARNING_LIMIT_IGNORED,
               "The acceleration scaling factor of %g is ignored. Plans have no limit on "
               "acceleration, and their speeds jump.",
               json_number_value(factor.value));
  }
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
  warn_of_other_factors(moveit);
}
