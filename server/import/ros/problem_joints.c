#include "import/ros/problem_joints.h"

#include <math.h>

// ---- Values by joint ----------------------------------------------------------------------------

// The member for each of the URDF's joints is read by the caller. Any other is a fault.
static void check_joint_names(struct field object, const struct urdf *urdf) {
  size_t count;
  if (!field_dictionary(object, MABRRT_MAX_LINKS, &count)) {
    return;
  }
  const char *name;
  json_t *value;
  json_object_foreach(object.value, name, value) {
    field_find_name(field_member(object, name), "joint", name, urdf->joint_names);
  }
}

static void read_limits(struct field object, const struct urdf *urdf, struct arena *scratch,
                        mabrrt_arm_spec *spec) {
  check_joint_names(object, urdf);
  mabrrt_joint_limits *all = arena_zeroed(scratch, urdf->joint_count, sizeof *all);
  for (size_t i = 0; i < urdf->joint_count; i++) {
    struct field member = field_member(object, urdf->joint_names[i]);
    if (field_object(member, NAMES("min", "max", "speed", "acceleration", "effort"))) {
      mabrrt_joint_limits *limits = &all[spec->limit_count];
      limits->joint = urdf->joint_names[i];
      limits->has_min = field_number(field_member(member, "min"), &limits->min);
      limits->has_max = field_number(field_member(member, "max"), &limits->max);
      limits->has_speed = field_positive(field_member(member, "speed"), &limits->speed);
      field_positive(field_member(member, "acceleration"), &limits->acceleration);
      field_positive(field_member(member, "effort"), &limits->effort);
      spec->limit_count++;
    }
  }
  spec->limits = all;
}

struct joint_range problem_joint_range(json_t *system, const mabrrt_joint *joint) {
  json_t *own = json_object_get(json_object_get(system, "limits"), joint->name);
  json_t *min = json_object_get(own, "min"), *max = json_object_get(own, "max");
  const bool is_bounded = joint->type != MABRRT_JOINT_CONTINUOUS;
  return (struct joint_range){json_is_number(min) ? json_number_value(min)
                              : is_bounded        ? joint->min
                                                  : -INFINITY,
                              json_is_number(max) ? json_number_value(max)
                              : is_bounded        ? joint->max
                                                  : INFINITY};
}

double problem_resting_position(json_t *system, const mabrrt_joint *joint) {
  const struct joint_range range = problem_joint_range(system, joint);
  return fmin(fmax(0, range.min), range.max);
}

double problem_resting_leader(json_t *system, const struct urdf *urdf, int leader) {
  struct joint_range left = {-INFINITY, INFINITY};
  for (int joint = 0; joint < (int)urdf->joint_count; joint++) {
    const struct urdf_coupling coupling = urdf_coupling(urdf, joint);
    if (coupling.leader == leader && coupling.multiplier != 0) {
      const struct joint_range own = problem_joint_range(system, &urdf->joints[joint]);
      const double a = (own.min - coupling.offset) / coupling.multiplier;
      const double b = (own.max - coupling.offset) / coupling.multiplier;
      left = (struct joint_range){fmax(left.min, fmin(a, b)), fmin(left.max, fmax(a, b))};
    }
  }
  return fmin(fmax(0, left.min), left.max);
}

// ---- Held joints --------------------------------------------------------------------------------

// As in ROS, its own range does not bind it: many grippers' files have that the wrong way round.
void problem_release_held_mimics(json_t *system, struct urdf *urdf) {
  for (size_t i = 0; i < urdf->joint_count; i++) {
    mabrrt_joint *joint = &urdf->joints[i];
    const json_t *position =
        json_object_get(json_object_get(system, "held_joints"), urdf->joint_names[i]);
    if (joint->leader && json_is_number(position)) {
      joint->leader = NULL;
      urdf->joint_notes[i].leader = URDF_NONE;
      joint->min = fmin(joint->min, json_number_value(position));
      joint->max = fmax(joint->max, json_number_value(position));
    }
  }
}

static void read_held_joints(struct field object, const struct urdf *urdf, struct arena *scratch,
                             mabrrt_arm_spec *spec) {
  check_joint_names(object, urdf);
  mabrrt_held_joint *all = arena_zeroed(scratch, urdf->joint_count, sizeof *all);
  for (size_t i = 0; i < urdf->joint_count; i++) {
    mabrrt_held_joint held = {.joint = urdf->joint_names[i]};
    if (field_number(field_member(object, held.joint), &held.position)) {
      all[spec->held_joint_count++] = held;
    }
  }
  spec->held_joints = all;
}

// ---- The whole ----------------------------------------------------------------------------------

// If no joint lies between the root and the tip, the list is empty, and the library says why.
static void set_chain(const struct urdf *urdf, const struct urdf_chain *chain,
                      struct arena *scratch, mabrrt_arm_spec *spec) {
  spec->root = chain->root == URDF_NONE ? NULL : urdf->link_names[chain->root];
  spec->tip = chain->tip == URDF_NONE ? NULL : urdf->link_names[chain->tip];
  const char **names = arena_zeroed(scratch, chain->count, sizeof *names);
  for (size_t i = 0; i < chain->count; i++) {
    names[i] = urdf->joint_names[chain->joints[i]];
  }
  spec->planned_joints = names;
  spec->planned_joint_count = chain->count;
}

void problem_read_joints(struct field system, const struct urdf *urdf,
                         const struct urdf_chain *chain, struct arena *scratch,
                         mabrrt_arm_spec *spec) {
  spec->joints = urdf->joints;
  spec->joint_count = urdf->joint_count;
  read_limits(field_member(system, "limits"), urdf, scratch, spec);
  if (chain) {
    set_chain(urdf, chain, scratch, spec);
    read_held_joints(field_member(system, "held_joints"), urdf, scratch, spec);
  }
}
