#include "import/ros/problem_joints.h"

#include <math.h>
#include <string.h>

#include "import/ros/pose.h"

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

static void read_limits(struct field object, const struct urdf *urdf,
                        const struct urdf_chain *skipped, struct arena *scratch,
                        mabrrt_arm_spec *spec) {
  check_joint_names(object, urdf);
  mabrrt_joint_limits *all = arena_zeroed(scratch, urdf->joint_count, sizeof *all);
  for (size_t i = 0; i < urdf->joint_count; i++) {
    struct field member = field_member(object, urdf->joint_names[i]);
    if (field_object(member, NAMES("min", "max", "speed"))) {
      mabrrt_joint_limits *limits = &all[spec->limit_count];
      limits->joint = urdf->joint_names[i];
      limits->has_min = field_number(field_member(member, "min"), &limits->min);
      limits->has_max = field_number(field_member(member, "max"), &limits->max);
      limits->has_speed = field_positive(field_member(member, "speed"), &limits->speed);
      spec->limit_count += urdf_chain_find(skipped, (int)i) == URDF_NONE;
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

// ---- Held joints --------------------------------------------------------------------------------

// Follows the leaders of a mimic joint to one that is held, or that follows none. NaN after a
// fault.
static double mimic_position(const struct urdf *urdf, const struct urdf_chain *chain,
                             struct field system, int follower) {
  struct field held = field_member(system, "held_joints");
  const struct xml_element *mimic = xml_child(urdf->joint_notes[follower].element, "mimic");
  double multiplier = 1, offset = 0;
  int joint = follower;
  for (size_t hops = 0; hops <= urdf->joint_count; hops++) {
    const struct urdf_joint *notes = &urdf->joint_notes[joint];
    if (urdf_chain_find(chain, joint) != URDF_NONE) {
      xml_fault(urdf->source, mimic,
                "joint \"%.64s\" is a mimic joint that would move with the planned ones, which is "
                "not supported; make it fixed or independent, or choose another tip",
                urdf->joint_names[follower]);
      return NAN;
    }
    double position = problem_resting_position(system.value, &urdf->joints[joint]);
    if (field_number(field_member(held, urdf->joint_names[joint]), &position) ||
        notes->leader == URDF_NONE) {
      return multiplier * position + offset;
    }
    offset += multiplier * notes->offset;
    multiplier *= notes->multiplier;
    joint = notes->leader;
  }
  xml_fault(urdf->source, mimic, "joint \"%.64s\" follows a cycle of mimic joints",
            urdf->joint_names[follower]);
  return NAN;
}

// The library would plan every joint between the root and the tip. So one that the chain skips
// becomes a fixed joint, with its position in its origin.
static void move_origin(struct field system, mabrrt_joint *joint, double position,
                        bool has_leader) {
  const struct joint_range range = problem_joint_range(system.value, joint);
  if (!has_leader && (position < range.min || position > range.max)) {
    field_fault(field_member(field_member(system, "held_joints"), joint->name),
                "must be from %g to %g", range.min, range.max);
  }
  joint->origin = pose_compose(joint->origin, pose_of_joint(joint, position));
}

static void read_held_joints(struct field system, struct urdf *urdf, const struct urdf_chain *chain,
                             const struct urdf_chain *skipped, struct arena *scratch,
                             mabrrt_arm_spec *spec) {
  struct field object = field_member(system, "held_joints");
  check_joint_names(object, urdf);
  mabrrt_held_joint *held = arena_zeroed(scratch, urdf->joint_count, sizeof *held);
  for (int i = 0; i < (int)urdf->joint_count; i++) {
    mabrrt_joint *joint = &urdf->joints[i];
    const bool has_leader = urdf->joint_notes[i].leader != URDF_NONE;
    double position = has_leader ? mimic_position(urdf, chain, system, i)
                                 : problem_resting_position(system.value, joint);
    const bool is_placed = has_leader || field_number(field_member(object, joint->name), &position);
    if (urdf_chain_find(skipped, i) != URDF_NONE) {
      move_origin(system, joint, position, has_leader);
    } else if (is_placed) {
      held[spec->held_joint_count++] = (mabrrt_held_joint){joint->name, position};
    }

    // As in ROS, a mimic joint's own range does not bind it: many grippers' files have that the
    // wrong way round.
    if (has_leader) {
      joint->min = fmin(joint->min, position);
      joint->max = fmax(joint->max, position);
    }
  }
  for (size_t i = 0; i < skipped->count; i++) {
    urdf->joints[skipped->joints[i]].type = MABRRT_JOINT_FIXED;
    urdf->joint_notes[skipped->joints[i]].is_skipped = true;
  }
  spec->held_joints = held;
}

void problem_read_joints(struct field system, struct urdf *urdf, const struct urdf_chain *chain,
                         struct arena *scratch, mabrrt_arm_spec *spec) {
  spec->joints = urdf->joints;
  spec->joint_count = urdf->joint_count;
  const struct urdf_chain skipped =
      chain ? urdf_chain_skipped(urdf, chain) : (struct urdf_chain){0};
  read_limits(field_member(system, "limits"), urdf, &skipped, scratch, spec);
  if (chain) {
    spec->root = chain->root == URDF_NONE ? NULL : urdf->link_names[chain->root];
    spec->tip = urdf->link_names[chain->tip];
    read_held_joints(system, urdf, chain, &skipped, scratch, spec);
  }
}
