#include "import/ros/moveit_goal.h"

#include <math.h>

#include "import/ros/moveit_frames.h"
#include "import/ros/pose.h"
#include "syntax/json_syntax.h"

// A solution ends strictly inside its goal, so an exact goal needs some room. MoveIt asks for one
// with a tolerance of 0, or of a double's rounding error.
#define EXACT_TOLERANCE 1e-3
#define LEAST_TOLERANCE 1e-9

// An OrientationConstraint's `parameterization`. To MoveIt, any other number means Euler angles.
// What is no number is taken for this one, whose goal is the narrower.
#define ROTATION_VECTOR 1

// True if it is given, and asks for more than exactness.
static bool read_tolerance(struct field field, double *tolerance) {
  bool is_given = field_non_negative(field, tolerance) && *tolerance >= LEAST_TOLERANCE;
  *tolerance = is_given ? *tolerance : EXACT_TOLERANCE;
  return is_given;
}

// ---- Joints -------------------------------------------------------------------------------------

struct joint_constraint {
  double position, min, max;
  bool is_exact;
};

// False after a fault.
static bool read_joint_constraint(const struct moveit *moveit, struct field message, int *joint,
                                  struct joint_constraint *constraint) {
  double below, above;
  const bool has_below = read_tolerance(field_member(message, "tolerance_below"), &below);
  const bool has_above = read_tolerance(field_member(message, "tolerance_above"), &above);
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
  return (struct joint_constraint){fabs(position - placed) < LEAST_TOLERANCE ? placed : position,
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
                              EXACT_TOLERANCE)
                  : json_pack("{soso}", "min", json_from_numbers(min, joints), "max",
                              json_from_numbers(max, joints));
}

// ---- The tip ------------------------------------------------------------------------------------

static int body_of(const struct moveit *moveit, struct moveit_frame frame) {
  return urdf_chain_body_of(&moveit->urdf, &moveit->chain, frame.link);
}

// The frame in which a constraint is stated, in the world's.
static mabrrt_pose read_reference(const struct moveit *moveit, struct field constraint) {
  moveit_check_header(constraint);
  struct field name = field_reach(constraint, "/header/frame_id");
  const struct moveit_frame frame = moveit_read_frame(moveit, name);
  if (body_of(moveit, frame) != URDF_NONE) {
    field_fault(name, "moves with the planned joints, but a goal's frame must stand still");
  }
  return moveit_frame_in(moveit, &moveit->start, frame, URDF_NONE);
}

// What a constraint is on, in the tip's frame: a link, an attached object or a subframe of one.
static struct moveit_frame read_subject(const struct moveit *moveit, struct field constraint) {
  struct field name = field_required(field_member(constraint, "link_name"));
  const struct moveit_frame frame = moveit_read_frame(moveit, name);
  if (moveit->chain.tip == URDF_NONE) {
    field_fault(name,
                "needs the system's \"tip\", since the planned joints lie on several branches");
  } else if (body_of(moveit, frame) !=
             urdf_chain_body_of(&moveit->urdf, &moveit->chain, moveit->chain.tip)) {
    field_fault(name, "must be the system's tip, \"%.64s\", or move as one with it",
                moveit->urdf.link_names[moveit->chain.tip]);
  }
  return frame;
}

static mabrrt_pose in_tip(const struct moveit *moveit, struct moveit_frame frame) {
  return moveit_frame_in(moveit, &moveit->start, frame, moveit->chain.tip);
}

static struct field only_constraint(struct field list, const char *const *known) {
  if (moveit_count(list) > 1) {
    field_fault(list, "may hold one constraint, on the tip");
  }
  moveit_object(field_item(list, 0), known);
  return field_item(list, 0);
}

// The tool is the point that the position is for, with the axes that the orientation is for.
static void write_tool(struct moveit *moveit, struct field position, struct field orientation) {
  mabrrt_pose offset = POSE_IDENTITY;
  moveit_read_point(field_member(position, "target_point_offset"), offset.position);
  const mabrrt_pose point = pose_compose(in_tip(moveit, read_subject(moveit, position)), offset);
  mabrrt_pose axes = POSE_IDENTITY;
  if (orientation.value) {
    const mabrrt_pose subject = in_tip(moveit, read_subject(moveit, orientation));
    memcpy(axes.orientation, subject.orientation, sizeof axes.orientation);
  }
  const bool is_turned = !pose_is_near(axes, POSE_IDENTITY);
  memcpy(axes.position, point.position, sizeof axes.position);

  if (!moveit_is_given(moveit->system, "tool")) {
    json_put(moveit->system, "tool",
             is_turned ? moveit_pose_to_json(axes)
                       : json_pack("{so}", "position", json_from_numbers(axes.position, 3)));
  } else if (!pose_is_near(axes, POSE_IDENTITY)) {
    field_warn(position, WARNING_FIELD_IGNORED,
               "The goal's link_name and target_point_offset are ignored. It is for system.tool.");
  }
}

// Of the largest ball inside it.
static double inner_radius(const struct moveit_solid *solid) {
  const double *sizes = solid->dimensions;
  return solid->type == MABRRT_SHAPE_BOX        ? fmin(fmin(sizes[0], sizes[1]), sizes[2]) / 2
         : solid->type == MABRRT_SHAPE_CYLINDER ? fmin(sizes[0] / 2, sizes[1])
                                                : sizes[0];
}

// Our box has the tolerance around it, so it is smaller by that much.
static void write_region(const struct moveit_solid *solid, mabrrt_pose frame, json_t *goal) {
  const mabrrt_pose pose = pose_compose(frame, solid->pose);
  const bool is_box = solid->type == MABRRT_SHAPE_BOX;
  const double tolerance =
      is_box ? fmin(inner_radius(solid), EXACT_TOLERANCE) : inner_radius(solid);
  json_put(goal, "position", json_from_numbers(pose.position, 3));
  json_put(goal, "tolerance", json_real(tolerance));
  if (is_box) {
    double size[3];
    for (size_t i = 0; i < 3; i++) {
      size[i] = solid->dimensions[i] - 2 * tolerance;
    }
    json_put(goal, "box",
             json_pack("{soso}", "size", json_from_numbers(size, 3), "orientation",
                       json_from_numbers(pose.orientation, 4)));
  }
}

static void convert_position(const struct moveit *moveit, struct field constraint, json_t *goal) {
  struct field region = field_required(field_member(constraint, "constraint_region"));
  moveit_object(region, NAMES("primitives", "primitive_poses", "meshes", "mesh_poses", "pose"));
  const mabrrt_pose frame = pose_compose(read_reference(moveit, constraint),
                                         moveit_read_pose(field_member(region, "pose")));
  const size_t count = moveit_count_solids(region);
  struct moveit_solid solid;
  if (count == 0) {
    field_fault(region, "needs a primitive");
  } else if (moveit_read_solid(region, 0, &solid)) {
    write_region(&solid, frame, goal);
    if (count > 1 || solid.type == MABRRT_SHAPE_CYLINDER) {
      field_warn(region, WARNING_GOAL_NARROWED, "Of the constraint_region, only %s is tried.",
                 solid.type == MABRRT_SHAPE_CYLINDER ? "the largest ball in its first primitive"
                                                     : "the first primitive");
    }
  }
}

static void convert_orientation(const struct moveit *moveit, struct field constraint,
                                json_t *goal) {
  mabrrt_pose turn = POSE_IDENTITY;
  moveit_read_quaternion(field_required(field_member(constraint, "orientation")), turn.orientation);
  turn = pose_compose(read_reference(moveit, constraint), turn);
  json_put(goal, "orientation", json_from_numbers(turn.orientation, 4));

  double each[3];
  read_tolerance(field_member(constraint, "absolute_x_axis_tolerance"), &each[0]);
  read_tolerance(field_member(constraint, "absolute_y_axis_tolerance"), &each[1]);
  read_tolerance(field_member(constraint, "absolute_z_axis_tolerance"), &each[2]);
  struct field kind = field_member(constraint, "parameterization");
  const bool are_alike = each[0] == each[1] && each[1] == each[2];
  const bool are_euler = json_is_number(kind.value)
                             ? json_number_value(kind.value) != ROTATION_VECTOR
                             : !field_is_given(kind);
  json_put(goal, "orientation_tolerance",
           are_euler && !are_alike ? json_from_numbers(each, 3)
                                   : json_real(fmin(fmin(each[0], each[1]), each[2])));
  if (!are_euler && !are_alike) {
    field_warn(kind, WARNING_GOAL_NARROWED,
               "For a rotation vector, the least of the three tolerances is used for every axis.");
  }
}

static json_t *convert_tip_goal(struct moveit *moveit, struct field positions,
                                struct field orientations) {
  struct field position =
      only_constraint(positions, NAMES("header", "link_name", "target_point_offset",
                                       "constraint_region", "weight"));
  struct field orientation = only_constraint(
      orientations, NAMES("header", "orientation", "link_name", "absolute_x_axis_tolerance",
                          "absolute_y_axis_tolerance", "absolute_z_axis_tolerance",
                          "parameterization", "weight"));
  json_t *goal = json_object();
  convert_position(moveit, position, goal);
  if (orientation.value) {
    convert_orientation(moveit, orientation, goal);
  }
  write_tool(moveit, position, orientation);
  return goal;
}

// ---- The whole ----------------------------------------------------------------------------------

static json_t *convert_constraints(struct moveit *moveit, struct field constraints) {
  moveit_object(constraints, NAMES("name", "joint_constraints", "position_constraints",
                                   "orientation_constraints", "visibility_constraints"));
  struct field joints = field_member(constraints, "joint_constraints");
  struct field positions = field_member(constraints, "position_constraints");
  struct field orientations = field_member(constraints, "orientation_constraints");
  moveit_refuse_any(field_member(constraints, "visibility_constraints"), "these are not supported");
  bool has_joints = moveit_count(joints) > 0, has_position = moveit_count(positions) > 0;
  bool has_orientation = moveit_count(orientations) > 0;
  if (has_joints == has_position || (has_joints && has_orientation)) {
    field_fault(constraints,
                "needs either joint_constraints, or position_constraints and optionally "
                "orientation_constraints");
    return NULL;
  }
  return has_joints ? convert_joint_goal(moveit, joints)
                    : convert_tip_goal(moveit, positions, orientations);
}

json_t *moveit_convert_goal(struct moveit *moveit, struct field alternatives) {
  size_t count = 0;
  if (json_array_size(alternatives.value) <= 1) {
    return convert_constraints(moveit, field_item(alternatives, 0));
  }
  field_list(alternatives, MABRRT_MAX_GOALS, &count);
  json_t *goals = json_array();
  for (size_t i = 0; i < count; i++) {
    json_array_append_new(goals, convert_constraints(moveit, field_item(alternatives, i)));
  }
  return json_pack("{so}", "any", goals);
}
