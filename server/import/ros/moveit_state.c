#include "import/ros/moveit_state.h"

#include <math.h>

#include "base/suggest.h"
#include "import/ros/moveit_frames.h"
#include "import/ros/moveit_limits.h"
#include "import/ros/pose.h"
#include "import/ros/problem_dynamics.h"
#include "import/ros/problem_joints.h"
#include "syntax/json_syntax.h"

// In radians or metres a second. The sensors of a robot at rest report less.
#define LEAST_MOTION 1e-3

// Each link is placed when it is first asked for. Most scenes ask for none, but one may ask for the
// end of a long chain 100,000 times.
struct link_place {
  bool is_known;
  mabrrt_pose pose;
};

mabrrt_pose moveit_state_place(const struct moveit *moveit, const struct moveit_state *state,
                               int link) {
  struct link_place *place = &state->links[link];
  if (!place->is_known) {
    const mabrrt_pose in_root = urdf_place(&moveit->urdf, state->positions, link);
    *place = (struct link_place){true, pose_compose(state->mount, in_root)};
  }
  return place->pose;
}

// ---- Reading ------------------------------------------------------------------------------------

// A scene describes a whole cell, which may have joints that this URDF leaves out.
static bool read_joint_name(const struct moveit *moveit, struct field name, bool is_scene,
                            int *joint) {
  if (!is_scene) {
    return field_choice(name, "joint", moveit->urdf.joint_names, joint);
  }
  const char *text = json_is_string(name.value) ? json_string_value(name.value) : "";
  *joint = name_index(text, moveit->urdf.joint_names);
  if (*joint == URDF_NONE) {
    field_warn(name, WARNING_FIELD_IGNORED,
               "The scene's state has joints that the URDF lacks, such as \"%.64s\".", text);
  }
  return *joint != URDF_NONE;
}

// Sets the positions of the joints that the message names.
static void read_joints(const struct moveit *moveit, struct field state, bool is_scene,
                        double *positions) {
  moveit_object(state, NAMES("joint_state", "multi_dof_joint_state", "attached_collision_objects",
                             "is_diff"));
  struct field joints = field_member(state, "joint_state");
  moveit_object(joints, NAMES("header", "name", "position", "velocity", "effort"));
  struct field names = field_member(joints, "name"), values = field_member(joints, "position");
  const size_t count = moveit_count(names);
  if (is_scene && moveit_count(values) != count) {
    field_warn(values, WARNING_FIELD_IGNORED,
               "The scene's joint_state is ignored, since it lacks one position for each name.");
    return;
  }
  moveit_fits_names(values, count);
  for (size_t i = 0; i < count; i++) {
    int joint;
    if (read_joint_name(moveit, field_item(names, i), is_scene, &joint)) {
      field_number(field_item(values, i), &positions[joint]);
    }
  }
}

// A manipulator's only joint of several degrees of freedom is the SRDF's virtual joint, which
// carries it. Returns whether the state places it.
static bool read_mount(const struct moveit *moveit, struct field state, mabrrt_pose *mount) {
  struct field joints = field_member(state, "multi_dof_joint_state");
  moveit_object(joints, NAMES("header", "joint_names", "transforms", "twist", "wrench"));
  struct field transforms = field_member(joints, "transforms");
  const size_t count = moveit_count(transforms);
  if (count > 1) {
    field_fault(transforms, "may hold only the transform of the robot's base");
  }
  if (count == 0) {
    return false;
  }
  *mount = moveit_read_pose(field_item(transforms, 0));
  const char *frame = moveit_frame_name(joints);
  if (!moveit_is_world(moveit, frame)) {
    field_warn(field_reach(joints, "/header/frame_id"), WARNING_FIELD_IGNORED,
               "The transform of the robot's base is taken to be in the world, not in \"%.64s\".",
               frame);
  }
  return true;
}

// `own` is a JSON value of the document's, which `problem_read` judges.
static void take_own(double *position, const json_t *own) {
  *position = json_is_number(own) ? json_number_value(own) : *position;
}

// Gives each joint that has no position yet that of `others`, or else its own at rest.
static void complete(const struct moveit *moveit, const double *others, double *positions) {
  const struct urdf *urdf = &moveit->urdf;
  for (size_t i = 0; i < urdf->joint_count; i++) {
    if (isnan(positions[i])) {
      positions[i] =
          others ? others[i] : problem_resting_position(moveit->system, &urdf->joints[i]);
    }
  }

  for (int i = 0; i < (int)urdf->joint_count; i++) {
    const struct urdf_coupling coupling = urdf_coupling(urdf, i);
    const double followed = coupling.multiplier * positions[coupling.leader] + coupling.offset;
    positions[i] = isfinite(followed) ? followed : 0;
  }
}

// ---- A start that moves -------------------------------------------------------------------------

static bool has_motion(json_t *value) {
  const char *key;
  json_t *member;
  bool moves = fabs(json_number_value(value)) > LEAST_MOTION;
  json_object_foreach(value, key, member) {
    moves |= has_motion(member);
  }
  for (size_t i = 0; i < json_array_size(value); i++) {
    moves |= has_motion(json_array_get(value, i));
  }
  return moves;
}

// The request's speeds replace the scene's.
static void warn_of_motion(const struct moveit *moveit, const char *pointer, const char *reason) {
  struct field speeds = field_reach(field_member(moveit->request, "start_state"), pointer);
  if (json_array_size(speeds.value) == 0) {
    speeds = field_reach(field_member(moveit->scene, "robot_state"), pointer);
  }
  if (has_motion(speeds.value)) {
    field_warn(speeds, WARNING_START_MOVING, "The start state has a velocity, which is ignored. %s",
               reason);
  }
}

// Sets the speeds of the planned joints that the message gives one, in the state's order.
static void read_speeds(const struct moveit *moveit, struct field state, double *speeds) {
  struct field names = field_reach(state, "/joint_state/name");
  struct field values = field_reach(state, "/joint_state/velocity");
  const size_t count = moveit_count(values);
  if (count == 0 || !moveit_fits_names(values, moveit_count(names))) {
    return;
  }
  for (size_t i = 0; i < count; i++) {
    const char *name = json_string_value(field_item(names, i).value);
    const int joint = name ? name_index(name, moveit->urdf.joint_names) : URDF_NONE;
    double speed = 0;
    if (joint == URDF_NONE || !field_number(field_item(values, i), &speed)) {
      continue;
    }
    const int place = urdf_chain_find(&moveit->chain, joint);
    if (place != URDF_NONE) {
      speeds[place] = speed;
    } else if (fabs(speed) > LEAST_MOTION && moveit->urdf.joint_notes[joint].leader == URDF_NONE) {
      field_warn(field_item(values, i), WARNING_START_MOVING,
                 "Joint \"%.64s\" has a velocity, which is ignored since it is not planned.", name);
    }
  }
}

// ---- Writing ------------------------------------------------------------------------------------

// With neither a request nor a whole state in the scene, the problem simply lacks its start.
static void write_start(struct moveit *moveit, const double *positions) {
  double start[2 * MABRRT_MAX_LINKS] = {0};
  for (size_t i = 0; i < moveit->chain.count; i++) {
    const int joint = moveit->chain.joints[i];
    start[i] = positions[joint];
    if (isnan(start[i]) && moveit->request.value) {
      field_fault(field_reach(moveit->request, "/start_state/joint_state"),
                  "has no position for the planned joint \"%.64s\", and neither has the scene",
                  moveit->urdf.joint_names[joint]);
    }
    if (isnan(start[i])) {
      return;
    }
  }
  size_t size = moveit->chain.count;
  if (problem_accelerates(moveit->system)) {
    read_speeds(moveit, field_member(moveit->scene, "robot_state"), start + size);
    read_speeds(moveit, field_member(moveit->request, "start_state"), start + size);
    size *= 2;
  } else {
    warn_of_motion(moveit, "/joint_state/velocity", SPEEDS_JUMP);
  }
  warn_of_motion(moveit, "/multi_dof_joint_state/twist", "The robot's base stands still.");
  json_put(moveit->problem, "start", json_from_numbers(start, size));
}

// MoveIt checks the range only of the joints that it plans. The others are where they are.
static void hold_joint(struct moveit *moveit, json_t *held, const mabrrt_joint *joint,
                       double position) {
  json_object_set_new(held, joint->name, json_real(position));
  const struct joint_range range = problem_joint_range(moveit->system, joint);
  if (position < range.min || position > range.max) {
    json_put(moveit_own_limits(moveit, joint->name), position < range.min ? "min" : "max",
             json_real(position));
  }
}

static void write_held_joints(struct moveit *moveit, const double *positions) {
  const struct urdf *urdf = &moveit->urdf;
  json_t *held = moveit_own(moveit->system, "held_joints", json_object());
  for (int i = 0; i < (int)urdf->joint_count; i++) {
    const mabrrt_joint *joint = &urdf->joints[i];
    if (!isnan(positions[i]) && joint->type != MABRRT_JOINT_FIXED &&
        urdf->joint_notes[i].leader == URDF_NONE &&
        urdf_chain_find(&moveit->chain, i) == URDF_NONE && !moveit_is_given(held, joint->name)) {
      hold_joint(moveit, held, joint, positions[i]);
    }
  }
}

// ---- The whole ----------------------------------------------------------------------------------

static void convert_mounts(struct moveit *moveit, struct field system) {
  struct moveit_state *current = &moveit->current, *start = &moveit->start;
  current->mount = POSE_IDENTITY;
  const bool scene_has_one =
      read_mount(moveit, field_member(moveit->scene, "robot_state"), &current->mount);
  start->mount = current->mount;
  read_mount(moveit, field_member(moveit->request, "start_state"), &start->mount);
  if (field_has(system, "mount")) {
    current->mount = start->mount = moveit_read_pose(field_member(system, "mount"));
    return;
  }
  current->mount = scene_has_one ? current->mount : start->mount;
  json_put(moveit->system, "mount", moveit_pose_to_json(start->mount));
}

void moveit_convert_states(struct moveit *moveit, struct field system, struct arena *scratch) {
  const struct urdf *urdf = &moveit->urdf;
  double *current = moveit->current.positions, *start = moveit->start.positions;
  convert_mounts(moveit, system);

  // Read what the messages say. A joint that they leave out has NaN.
  for (size_t i = 0; i < urdf->joint_count; i++) {
    current[i] = NAN;
  }
  read_joints(moveit, field_member(moveit->scene, "robot_state"), true, current);
  memcpy(start, current, urdf->joint_count * sizeof *start);
  read_joints(moveit, field_member(moveit->request, "start_state"), false, start);
  if (!moveit_is_given(moveit->problem, "start")) {
    write_start(moveit, start);
  }
  write_held_joints(moveit, start);

  // Place every joint, so that any link can serve as a frame.
  for (int i = 0; i < (int)urdf->joint_count; i++) {
    const int place = urdf_chain_find(&moveit->chain, i);
    take_own(
        &start[i],
        place == URDF_NONE
            ? json_object_get(json_object_get(moveit->system, "held_joints"), urdf->joint_names[i])
            : json_array_get(json_object_get(moveit->problem, "start"), (size_t)place));
  }
  complete(moveit, NULL, start);
  complete(moveit, start, current);
  moveit->current.links = arena_zeroed(scratch, urdf->link_count, sizeof(struct link_place));
  moveit->start.links = arena_zeroed(scratch, urdf->link_count, sizeof(struct link_place));
}
