#include "import/ros/moveit_goal.h"

#include <math.h>

#include "import/ros/moveit_limits.h"
#include "import/ros/moveit_pose_constraints.h"
#include "syntax/json_syntax.h"

// ---- Joints -------------------------------------------------------------------------------------

struct joint_constraint {
  double position, min, max;
  bool is_exact;
};

// False after a fault.
static bool read_joint_constraint(const struct moveit *moveit, struct field message, int *joint,
                                  struct joint_constraint *constraint) {
  double below, above;
  const bool has_below = moveit_read_tolerance(field_member(message, "tolerance_below"), &below);
  const bool has_above = moveit_read_tolerance(field_member(message, "tolerance_above"), &above);
  double position;
  if (!moveit_object(field_required(message), NAMES("joint_name", "position", "tolerance_above",
                                                    "tolerance_below", "weight")) ||
      !field_choice(field_required(field_member(message, "joint_name")), "joint",
                    moveit->urdf.joint_names, joint) ||
      !field_number(field_required(field_member(message, "position")), &position)) {
    return false;
  }
  *constraint = (struct joint_constraint){position, position - below, position + above,
                                          !has_below && !has_above};
  return true;
}

// A goal may name a joint that is not planned, so long as it is there already.
static void check_held_joint(const struct moveit *moveit, struct field message, int joint,
                             struct joint_constraint constraint) {
  const double position = moveit->start.positions[joint];
  if (moveit->urdf.joints[joint].type != MABRRT_JOINT_FIXED &&
      (position < constraint.min || position > constraint.max)) {
    field_fault(field_member(message, "joint_name"),
                "is not among the planned joints, and is held at %g", position);
  }
}

// What a constraint on a mimic joint asks of its leader. If it is exact and the leader is placed
// already, at `placed`, it only has to agree.
static struct joint_constraint pass_to_leader(struct joint_constraint own,
                                              struct urdf_coupling coupling, double placed) {
  const double position = (own.position - coupling.offset) / coupling.multiplier;
  const double a = (own.min - coupling.offset) / coupling.multiplier;
  const double b = (own.max - coupling.offset) / coupling.multiplier;
  return (struct joint_constraint){fabs(position - placed) < MOVEIT_LEAST_TOLERANCE ? placed
                                                                                    : position,
                                   fmin(a, b), fmax(a, b), own.is_exact};
}

// A ball if it places every joint exactly, and otherwise a box.
static json_t *convert_joint_goal(const struct moveit *moveit, struct field list) {
  const size_t joints = moveit->chain.count;
  double state[MABRRT_MAX_LINKS], min[MABRRT_MAX_LINKS], max[MABRRT_MAX_LINKS];
  for (size_t i = 0; i < joints; i++) {
    state[i] = min[i] = max[i] = NAN;  // which `fmin` passes over, and JSON makes null
  }
  bool is_exact = true;
  for (size_t i = 0, count = moveit_count(list); i < count; i++) {
    struct joint_constraint constraint;
    int joint;
    if (!read_joint_constraint(moveit, field_item(list, i), &joint, &constraint)) {
      continue;
    }
    const int place = urdf_chain_driver(&moveit->urdf, &moveit->chain, joint);
    if (place == URDF_NONE) {
      check_held_joint(moveit, field_item(list, i), joint, constraint);
      continue;
    }
    constraint = pass_to_leader(constraint, urdf_coupling(&moveit->urdf, joint), state[place]);
    is_exact &= constraint.is_exact && (isnan(state[place]) || state[place] == constraint.position);
    state[place] = constraint.position;
    min[place] = fmax(min[place], constraint.min);
    max[place] = fmin(max[place], constraint.max);
    if (min[place] > max[place]) {
      field_fault(field_item(list, i), "cannot hold together with an earlier one on that joint");
    }
  }
  for (size_t i = 0; i < joints; i++) {
    is_exact &= !isnan(state[i]);
  }
  return is_exact ? json_pack("{sosf}", "state", json_from_numbers(state, joints), "tolerance",
                              MOVEIT_EXACT_TOLERANCE)
                  : json_pack("{soso}", "min", json_from_numbers(min, joints), "max",
                              json_from_numbers(max, joints));
}

static double limit_of(json_t *limits, const char *key, double otherwise) {
  json_t *given = json_object_get(limits, key);
  return json_is_number(given) ? json_number_value(given) : otherwise;
}

// A continuous joint gets both sides, and so stops wrapping.
static void narrow_limits(struct moveit *moveit, const mabrrt_joint *joint,
                          struct joint_constraint constraint) {
  const bool has_range = joint->type != MABRRT_JOINT_CONTINUOUS;
  const bool has_soft = has_range && joint->soft_min != joint->soft_max;
  double min = has_range ? joint->min : -INFINITY, max = has_range ? joint->max : INFINITY;
  min = has_soft ? fmax(min, joint->soft_min) : min;
  max = has_soft ? fmin(max, joint->soft_max) : max;
  json_t *limits = moveit_own_limits(moveit, joint->name);
  if (constraint.min > limit_of(limits, "min", min)) {
    json_object_set_new(limits, "min", json_real(constraint.min));
  }
  if (constraint.max < limit_of(limits, "max", max)) {
    json_object_set_new(limits, "max", json_real(constraint.max));
  }
}

void moveit_keep_joint_ranges(struct moveit *moveit, struct field list) {
  for (size_t i = 0, count = moveit_count(list); i < count; i++) {
    struct joint_constraint constraint;
    int joint;
    if (!read_joint_constraint(moveit, field_item(list, i), &joint, &constraint)) {
      continue;
    }
    if (urdf_chain_driver(&moveit->urdf, &moveit->chain, joint) == URDF_NONE) {
      check_held_joint(moveit, field_item(list, i), joint, constraint);
    } else {
      const struct urdf_coupling coupling = urdf_coupling(&moveit->urdf, joint);
      narrow_limits(moveit, &moveit->urdf.joints[coupling.leader],
                    pass_to_leader(constraint, coupling, NAN));
    }
  }
}

// ---- The whole ----------------------------------------------------------------------------------

static json_t *convert_constraints(struct moveit *moveit, struct field constraints) {
  moveit_object(constraints, NAMES("name", "joint_constraints", "position_constraints",
                                   "orientation_constraints", "visibility_constraints"));
  struct field joints = field_member(constraints, "joint_constraints");
  struct field positions = field_member(constraints, "position_constraints");
  struct field orientations = field_member(constraints, "orientation_constraints");
  moveit_refuse_any(field_member(constraints, "visibility_constraints"), "these are not supported");
  const bool has_joints = moveit_count(joints) > 0;
  if (has_joints == (moveit_count(positions) + moveit_count(orientations) > 0)) {
    field_fault(constraints, "needs either joint_constraints, or position_constraints or "
                             "orientation_constraints or both");
    return NULL;
  }
  return has_joints ? convert_joint_goal(moveit, joints)
                    : moveit_convert_pose_goal(moveit, positions, orientations);
}

json_t *moveit_convert_goal(struct moveit *moveit, struct field alternatives) {
  size_t count = 0;
  if (json_array_size(alternatives.value) <= 1) {
    return convert_constraints(moveit, field_item(alternatives, 0));
  }
  if (!field_list(alternatives, MABRRT_MAX_GOALS, &count)) {
    return NULL;
  }
  json_t *goals = json_array();
  for (size_t i = 0; i < count; i++) {
    json_array_append_new(goals, convert_constraints(moveit, field_item(alternatives, i)));
  }
  return json_pack("{so}", "any", goals);
}
