#include "import/ros/moveit_pose_constraints.h"

#include <math.h>
#include <string.h>

#include "import/ros/moveit_frames.h"
#include "import/ros/pose.h"
#include "syntax/json_syntax.h"

// An OrientationConstraint's `parameterization`. To MoveIt, any other number means Euler angles.
// What is no number is taken for this one, whose goal is the narrower.
#define ROTATION_VECTOR 1

// A rotation vector that is free about z holds all Euler angles within this share of its other
// tolerances. Those tilt the z axis by sqrt 2 times as much at most, and a half turn about z then
// makes the vector's x and y pi / 2 times as long again.
#define UPRIGHT_SHARE 0.45

// ---- Frames -------------------------------------------------------------------------------------

static int body_of(const struct moveit *moveit, struct moveit_frame frame) {
  return urdf_chain_body_of(&moveit->urdf, &moveit->chain, frame.link);
}

// The frame in which a constraint is stated, in the world's.
static mabrrt_pose read_reference(const struct moveit *moveit, struct field constraint) {
  moveit_check_header(constraint);
  struct field name = field_reach(constraint, "/header/frame_id");
  const struct moveit_frame frame = moveit_read_frame(moveit, name);
  if (body_of(moveit, frame) != URDF_NONE) {
    field_fault(name, "moves with the planned joints, but a constraint's frame must stand still");
  }
  return moveit_frame_in(moveit, &moveit->start, frame, URDF_NONE);
}

// What a constraint is on: a link, an attached object or a subframe of one.
static struct moveit_frame read_subject(const struct moveit *moveit, struct field constraint) {
  struct field name = field_required(field_member(constraint, "link_name"));
  const size_t earlier_faults = name.faults->count;
  const struct moveit_frame frame = moveit_read_frame(moveit, name);
  if (body_of(moveit, frame) == URDF_NONE && name.value && name.faults->count == earlier_faults) {
    field_fault(name, "must be a frame that the planned joints move");
  }
  return frame;
}

// The constraints on one rigid body. Either may be absent.
struct pose_constraint {
  struct field position, orientation;
  struct moveit_frame point, axes;  // what each is on
};

// In a link's frame: the point that the position is for, with the axes that the orientation is for.
static mabrrt_pose tool_of(const struct moveit *moveit, const struct pose_constraint *c, int link) {
  mabrrt_pose tool = POSE_IDENTITY, offset = POSE_IDENTITY;
  if (c->orientation.value) {
    const mabrrt_pose axes = moveit_frame_in(moveit, &moveit->start, c->axes, link);
    memcpy(tool.orientation, axes.orientation, sizeof tool.orientation);
  }
  if (c->position.value) {
    moveit_read_point(field_member(c->position, "target_point_offset"), offset.position);
    const mabrrt_pose point =
        pose_compose(moveit_frame_in(moveit, &moveit->start, c->point, link), offset);
    memcpy(tool.position, point.position, sizeof tool.position);
  }
  return tool;
}

static json_t *tool_to_json(mabrrt_pose tool) {
  mabrrt_pose unturned = POSE_IDENTITY;
  memcpy(unturned.position, tool.position, sizeof tool.position);
  return pose_is_near(tool, unturned)
             ? json_pack("{so}", "position", json_from_numbers(tool.position, 3))
             : moveit_pose_to_json(tool);
}

static void write_link(const struct moveit *moveit, const struct pose_constraint *c, json_t *out) {
  const int link = c->position.value ? c->point.link : c->axes.link;
  if (link != URDF_NONE) {
    const mabrrt_pose tool = tool_of(moveit, c, link);
    json_put(out, "link", json_string(moveit->urdf.link_names[link]));
    if (!pose_is_near(tool, POSE_IDENTITY)) {
      json_put(out, "tool", tool_to_json(tool));
    }
  }
}

// The first goal for the tip makes its frame the system's tool, which costs and pictures then
// follow too. Returns whether the goal is for that tool.
static bool use_system_tool(struct moveit *moveit, const struct pose_constraint *c) {
  const int tip = moveit->chain.tip;
  if (!c->position.value || tip == URDF_NONE || moveit->has_made_tool ||
      body_of(moveit, c->point) != urdf_chain_body_of(&moveit->urdf, &moveit->chain, tip)) {
    return false;
  }
  const mabrrt_pose tool = tool_of(moveit, c, tip);
  if (!moveit_is_given(moveit->system, "tool")) {
    json_put(moveit->system, "tool", tool_to_json(tool));
    moveit->has_made_tool = true;
  } else if (!pose_is_near(tool, POSE_IDENTITY)) {
    field_warn(c->position, WARNING_FIELD_IGNORED,
               "The goal's link_name and target_point_offset are ignored. It is for system.tool.");
  }
  return true;
}

// ---- Positions ----------------------------------------------------------------------------------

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
      is_box ? fmin(inner_radius(solid), MOVEIT_EXACT_TOLERANCE) : inner_radius(solid);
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

// ---- Orientations -------------------------------------------------------------------------------

static struct moveit_frame open_orientation(const struct moveit *moveit, struct field constraint) {
  moveit_object(field_required(constraint),
                NAMES("header", "orientation", "link_name", "absolute_x_axis_tolerance",
                      "absolute_y_axis_tolerance", "absolute_z_axis_tolerance", "parameterization",
                      "weight"));
  return read_subject(moveit, constraint);
}

// A goal takes three equal Euler angles for a limit on the whole turn. A path's constraint does
// not, since that could refuse a start that MoveIt accepts.
static void convert_orientation(const struct moveit *moveit, struct field constraint, bool is_goal,
                                json_t *out) {
  mabrrt_pose turn = POSE_IDENTITY;
  moveit_read_quaternion(field_required(field_member(constraint, "orientation")), turn.orientation);
  turn = pose_compose(read_reference(moveit, constraint), turn);
  json_put(out, "orientation", json_from_numbers(turn.orientation, 4));

  double each[3];
  moveit_read_tolerance(field_member(constraint, "absolute_x_axis_tolerance"), &each[0]);
  moveit_read_tolerance(field_member(constraint, "absolute_y_axis_tolerance"), &each[1]);
  moveit_read_tolerance(field_member(constraint, "absolute_z_axis_tolerance"), &each[2]);
  struct field kind = field_member(constraint, "parameterization");
  const bool are_alike = each[0] == each[1] && each[1] == each[2];
  const bool are_euler = json_is_number(kind.value)
                             ? json_number_value(kind.value) != ROTATION_VECTOR
                             : !field_is_given(kind);

  const bool is_upright = !are_euler && !are_alike && each[2] >= M_PI;
  if (is_upright) {
    each[0] = each[1] = fmin(each[0], each[1]) * UPRIGHT_SHARE;
  }
  const bool limits_each = is_upright || (are_euler && !(are_alike && is_goal));
  json_put(out, is_goal ? "orientation_tolerance" : "tolerance",
           limits_each ? json_from_numbers(each, 3)
                       : json_real(fmin(fmin(each[0], each[1]), each[2])));
  if (!are_euler && !are_alike) {
    field_warn(kind, is_goal ? WARNING_GOAL_NARROWED : WARNING_FIELD_IGNORED,
               "For a rotation vector, the least of the three tolerances is used for every axis%s.",
               is_upright ? " but z, and less than half of it" : "");
  }
}

void moveit_keep_orientations(struct moveit *moveit, struct field list) {
  size_t count = 0;
  if (!field_list(list, MABRRT_MAX_TARGETS, &count)) {
    return;
  }
  for (size_t i = 0; i < count; i++) {
    struct pose_constraint c = {.orientation = field_item(list, i)};
    c.axes = open_orientation(moveit, c.orientation);
    json_t *kept = json_object();
    write_link(moveit, &c, kept);
    convert_orientation(moveit, c.orientation, false, kept);
    json_array_append_new(moveit_own(moveit->system, "orientation_constraints", json_array()),
                          kept);
  }
}

// ---- Goals --------------------------------------------------------------------------------------

// Pairs each orientation with a position on the same rigid body, if there is one. Returns how many
// constraints that leaves.
static size_t pair_up(const struct moveit *moveit, struct field positions,
                      struct field orientations, struct pose_constraint *out) {
  size_t count = 0, orientation_count = 0;
  count = field_list(positions, MABRRT_MAX_TARGETS, &count) ? count : 0;
  for (size_t i = 0; i < count; i++) {
    out[i].position = field_required(field_item(positions, i));
    moveit_object(out[i].position, NAMES("header", "link_name", "target_point_offset",
                                         "constraint_region", "weight"));
    out[i].point = read_subject(moveit, out[i].position);
  }
  if (!field_list(orientations, MABRRT_MAX_TARGETS, &orientation_count)) {
    return count;
  }
  for (size_t i = 0; i < orientation_count; i++) {
    const struct moveit_frame axes = open_orientation(moveit, field_item(orientations, i));
    size_t k = 0;
    while (k < count &&
           (out[k].orientation.value || body_of(moveit, out[k].point) != body_of(moveit, axes))) {
      k++;
    }
    count += k == count;
    out[k].orientation = field_item(orientations, i);
    out[k].axes = axes;
  }
  return count;
}

json_t *moveit_convert_pose_goal(struct moveit *moveit, struct field positions,
                                 struct field orientations) {
  struct pose_constraint constraints[2 * MABRRT_MAX_TARGETS] = {0};
  const size_t count = pair_up(moveit, positions, orientations, constraints);
  json_t *all = json_array();
  for (const struct pose_constraint *c = constraints; c < constraints + count; c++) {
    json_t *goal = json_object();
    if (count > 1 || !use_system_tool(moveit, c)) {
      write_link(moveit, c, goal);
    }
    if (c->position.value) {
      convert_position(moveit, c->position, goal);
    }
    if (c->orientation.value) {
      convert_orientation(moveit, c->orientation, true, goal);
    }
    json_array_append_new(all, goal);
  }
  json_t *whole = count == 1 ? json_incref(json_array_get(all, 0)) : json_pack("{sO}", "all", all);
  json_decref(all);
  return whole;
}
