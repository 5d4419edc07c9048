// Only the direct children of <robot> count: a <transmission> has <joint> elements too. Elements
// and attributes that do not bear on planning are passed over.
#include "import/ros/urdf.h"

#include <math.h>
#include <string.h>

#include "base/suggest.h"
#include "import/ros/pose.h"
#include "syntax/enum_names.h"

#define CAPSULE_SHAPES 3

struct urdf_reader {
  struct field source;
  struct arena *arena;
  struct urdf *urdf;
  bool has_quaternions;  // they came with version 1.1
};

static const struct xml_element *required_child(const struct urdf_reader *reader,
                                                const struct xml_element *parent,
                                                const char *name) {
  const struct xml_element *child = xml_child(parent, name);
  if (!child) {
    xml_fault(reader->source, parent, "this <%s> has no <%s>", parent->name, name);
  }
  return child;
}

static void required_numbers(const struct urdf_reader *reader, const struct xml_element *element,
                             const char *attribute, size_t count, double *numbers) {
  xml_numbers(reader->source, xml_requiring(reader->source, element, attribute), attribute, count,
              numbers);
}

// Which of `names` an attribute is. None if there is no element, and after a fault.
static int read_choice(const struct urdf_reader *reader, const struct xml_element *element,
                       const char *attribute, const char *kind, const char *const *names) {
  const char *name;
  if (!xml_text(reader->source, xml_requiring(reader->source, element, attribute), attribute,
                &name)) {
    return URDF_NONE;
  }
  int index = name_index(name, names);
  if (index == URDF_NONE) {
    struct text message = {0};
    suggest_name(&message, kind, name, names);
    xml_fault(reader->source, element, "%s", message.bytes);
    text_free(&message);
  }
  return index;
}

static void read_quaternion(const struct urdf_reader *reader, const struct xml_element *origin,
                            bool has_angles, double quaternion[4]) {
  const char *text;
  double q[4];
  if (!xml_text(reader->source, origin, "quat_xyzw", &text)) {
    return;
  }
  if (!reader->has_quaternions) {
    field_warn(reader->source, WARNING_FIELD_IGNORED,
               "The quat_xyzw on line %zu of the URDF is ignored, as it is in ROS unless <robot> "
               "has version=\"1.1\" or later.",
               origin->place.line);
  } else if (has_angles) {
    xml_fault(reader->source, origin, "an <origin> takes rpy or quat_xyzw, but not both");
  } else if (xml_numbers(reader->source, origin, "quat_xyzw", 4, q) &&
             (q[0] != 0 || q[1] != 0 || q[2] != 0 || q[3] != 0)) {
    memcpy(quaternion, q, sizeof q);
  }
}

static mabrrt_pose read_origin(const struct urdf_reader *reader, const struct xml_element *parent) {
  const struct xml_element *origin = xml_child(parent, "origin");
  double position[3] = {0}, angles[3] = {0};
  xml_numbers(reader->source, origin, "xyz", 3, position);
  const bool has_angles = xml_numbers(reader->source, origin, "rpy", 3, angles);
  mabrrt_pose pose = pose_from_angles(position, angles);
  read_quaternion(reader, origin, has_angles, pose.orientation);
  return pose;
}

// The names of all the robot's children of a kind.
static const char **read_names(const struct urdf_reader *reader, const struct xml_element *robot,
                               const char *kind, size_t count) {
  const char **names = arena_zeroed(reader->arena, count + 1, sizeof *names);
  const struct xml_element *element = xml_child(robot, kind);
  for (size_t i = 0; i < count; i++, element = xml_next(element)) {
    const char *name = "";
    xml_text(reader->source, xml_requiring(reader->source, element, "name"), "name", &name);
    if (name_index(name, names) != URDF_NONE) {
      xml_fault(reader->source, element, "a second %s is named \"%.64s\"", kind, name);
    }
    names[i] = name;
  }
  return names;
}

// ---- Links --------------------------------------------------------------------------------------

static mabrrt_shape shape_at(const struct urdf_reader *reader, mabrrt_shape_type type,
                             mabrrt_pose origin) {
  mabrrt_pose *pose = arena_zeroed(reader->arena, 1, sizeof *pose);
  *pose = origin;
  return (mabrrt_shape){type, .center = {pose->position, 3}, .orientation = {pose->orientation, 4}};
}

// A cylinder and a sphere at each of its ends; with no length, one sphere.
static size_t read_capsule(const struct urdf_reader *reader, const struct xml_element *capsule,
                           mabrrt_pose origin, mabrrt_shape shapes[CAPSULE_SHAPES]) {
  double radius = 0, length = 0;
  required_numbers(reader, capsule, "radius", 1, &radius);
  required_numbers(reader, capsule, "length", 1, &length);
  for (size_t end = 0; end < (length == 0 ? 1 : 2); end++) {
    mabrrt_pose shift = POSE_IDENTITY;
    shift.position[2] = end ? length / 2 : -length / 2;
    shapes[end] = shape_at(reader, MABRRT_SHAPE_SPHERE, pose_compose(origin, shift));
    shapes[end].radius = radius;
  }
  if (length == 0) {
    return 1;
  }
  shapes[2] = shape_at(reader, MABRRT_SHAPE_CYLINDER, origin);
  shapes[2].radius = radius;
  shapes[2].height = length;
  return CAPSULE_SHAPES;
}

// Returns how many shapes it makes: none of geometry that we do not know.
static size_t read_solid(const struct urdf_reader *reader, const struct xml_element *solid,
                         mabrrt_pose origin, mabrrt_shape *shape) {
  if (strcmp(solid->name, "box") == 0) {
    double *size = arena_zeroed(reader->arena, 3, sizeof *size);
    *shape = shape_at(reader, MABRRT_SHAPE_BOX, origin);
    shape->size = (mabrrt_vector){size, 3};
    required_numbers(reader, solid, "size", 3, size);
  } else if (strcmp(solid->name, "sphere") == 0) {
    *shape = shape_at(reader, MABRRT_SHAPE_SPHERE, origin);
    required_numbers(reader, solid, "radius", 1, &shape->radius);
  } else if (strcmp(solid->name, "cylinder") == 0) {
    *shape = shape_at(reader, MABRRT_SHAPE_CYLINDER, origin);
    required_numbers(reader, solid, "radius", 1, &shape->radius);
    required_numbers(reader, solid, "length", 1, &shape->height);
  } else if (strcmp(solid->name, "mesh") == 0) {
    *shape = shape_at(reader, MABRRT_SHAPE_MESH, origin);
  } else {
    return strcmp(solid->name, "capsule") == 0 ? read_capsule(reader, solid, origin, shape) : 0;
  }
  return 1;
}

static size_t count_shapes(const struct xml_element *link) {
  size_t count = 0;
  for (const struct xml_element *each = xml_child(link, "collision"); each; each = xml_next(each)) {
    count += xml_child(xml_child(each, "geometry"), "capsule") ? CAPSULE_SHAPES : 1;
  }
  return count;
}

static void read_collisions(const struct urdf_reader *reader, mabrrt_link *link,
                            struct urdf_link *notes) {
  mabrrt_shape *shapes = arena_zeroed(reader->arena, count_shapes(notes->element), sizeof *shapes);
  link->shapes = notes->own_shapes = shapes;
  const struct xml_element *collision = xml_child(notes->element, "collision");
  for (; collision; collision = xml_next(collision)) {
    const struct xml_element *geometry = required_child(reader, collision, "geometry");
    const struct xml_element *solid = geometry ? geometry->first_child : NULL;
    if (!solid || solid->next) {
      xml_fault(reader->source, collision, "its <geometry> must hold one shape");
      continue;
    }
    const size_t count =
        read_solid(reader, solid, read_origin(reader, collision), shapes + link->shape_count);
    link->shape_count += count;
    notes->unknown_geometry = count == 0 ? solid : notes->unknown_geometry;
  }
}

static void read_link(const struct urdf_reader *reader, const struct xml_element *element,
                      size_t index, bool with_contents) {
  mabrrt_link *link = &reader->urdf->links[index];
  struct urdf_link *notes = &reader->urdf->link_notes[index];
  *notes = (struct urdf_link){.element = element, .joint = URDF_NONE};
  link->name = reader->urdf->link_names[index];
  if (!with_contents) {
    return;
  }
  read_collisions(reader, link, notes);

  const struct xml_element *inertial = xml_child(element, "inertial");
  link->mass_frame = read_origin(reader, inertial);
  required_numbers(reader, xml_child(inertial, "mass"), "value", 1, &link->mass);
  const char *const entries[] = {"ixx", "ixy", "ixz", "iyy", "iyz", "izz"};
  for (size_t i = 0; i < COUNT_OF(entries); i++) {
    xml_numbers(reader->source, xml_child(inertial, "inertia"), entries[i], 1, &link->inertia[i]);
  }
}

// ---- Joints -------------------------------------------------------------------------------------

// An attribute that is absent, empty or infinite sets no limit. Any other that is no number is only
// warned of, since stored problems may hold one.
static void read_soft_limit(const struct urdf_reader *reader, const struct xml_element *safety,
                            const char *attribute, double *limit) {
  const char *text;
  if (!xml_text(reader->source, safety, attribute, &text) ||
      name_index(text, NAMES("", "inf", "-inf")) >= 0) {
    return;
  }
  double number;
  if (xml_read_numbers(text, 1, &number)) {
    *limit = number;
  } else {
    field_warn(reader->source, WARNING_FIELD_IGNORED,
               "The %s on line %zu of the URDF is ignored, since \"%.64s\" is no number.",
               attribute, safety->place.line, text);
  }
}

static void read_soft_limits(const struct urdf_reader *reader, mabrrt_joint *joint,
                             const struct xml_element *safety) {
  double min = -INFINITY, max = INFINITY;
  if (!safety || joint->type == MABRRT_JOINT_CONTINUOUS) {
    return;
  }
  read_soft_limit(reader, safety, "soft_lower_limit", &min);
  read_soft_limit(reader, safety, "soft_upper_limit", &max);
  if (fmax(min, joint->min) < fmin(max, joint->max)) {
    joint->soft_min = min;
    joint->soft_max = max;
  } else if (joint->min < joint->max) {
    field_warn(reader->source, WARNING_FIELD_IGNORED,
               "The soft limits on line %zu of the URDF are ignored, since they leave joint "
               "\"%.64s\" no range.",
               safety->place.line, joint->name);
  }
}

static void read_motion(const struct urdf_reader *reader, mabrrt_joint *joint,
                        struct urdf_joint *notes) {
  const struct xml_element *axis = xml_child(notes->element, "axis");
  joint->axis[0] = 1;
  xml_numbers(reader->source, axis, "xyz", 3, joint->axis);
  if (joint->axis[0] == 0 && joint->axis[1] == 0 && joint->axis[2] == 0) {
    xml_fault(reader->source, axis, "the axis of a joint that moves must not be zero");
  }

  const struct xml_element *limit = xml_child(notes->element, "limit");
  xml_numbers(reader->source, limit, "lower", 1, &joint->min);
  xml_numbers(reader->source, limit, "upper", 1, &joint->max);
  xml_numbers(reader->source, limit, "velocity", 1, &joint->speed);
  read_soft_limits(reader, joint, xml_child(notes->element, "safety_controller"));

  const struct xml_element *mimic = xml_child(notes->element, "mimic");
  notes->leader = read_choice(reader, mimic, "joint", "joint", reader->urdf->joint_names);
  joint->leader = notes->leader == URDF_NONE ? NULL : reader->urdf->joint_names[notes->leader];
  joint->multiplier = 1;
  xml_numbers(reader->source, mimic, "multiplier", 1, &joint->multiplier);
  xml_numbers(reader->source, mimic, "offset", 1, &joint->offset);
}

static void connect_links(const struct urdf_reader *reader, size_t index) {
  struct urdf *urdf = reader->urdf;
  struct urdf_joint *notes = &urdf->joint_notes[index];
  notes->parent = read_choice(reader, required_child(reader, notes->element, "parent"), "link",
                              "link", urdf->link_names);
  int child = read_choice(reader, required_child(reader, notes->element, "child"), "link", "link",
                          urdf->link_names);
  if (notes->parent == URDF_NONE || child == URDF_NONE) {
    return;
  }
  int earlier = urdf->link_notes[child].joint;
  if (earlier != URDF_NONE) {
    xml_fault(reader->source, notes->element,
              "link \"%.64s\" is already the child of joint \"%.64s\"; the links must form a tree, "
              "with no cycle",
              urdf->link_names[child], urdf->joint_names[earlier]);
  }
  urdf->link_notes[child].joint = (int)index;
  urdf->joints[index].parent = urdf->link_names[notes->parent];
  urdf->joints[index].child = urdf->link_names[child];
}

static void read_joint(const struct urdf_reader *reader, const struct xml_element *element,
                       size_t index) {
  mabrrt_joint *joint = &reader->urdf->joints[index];
  struct urdf_joint *notes = &reader->urdf->joint_notes[index];
  *notes = (struct urdf_joint){.element = element, .leader = URDF_NONE};
  joint->name = reader->urdf->joint_names[index];
  joint->origin = read_origin(reader, element);
  connect_links(reader, index);

  // A fixed joint may keep the axis and the mimic of the joint that it once was.
  int type = read_choice(reader, element, "type", "type of joint", joint_type_names);
  if (type != URDF_NONE && type != MABRRT_JOINT_FIXED) {
    joint->type = (mabrrt_joint_type)type;
    read_motion(reader, joint, notes);
  }
}

// ---- The tree -----------------------------------------------------------------------------------

int urdf_parent(const struct urdf *urdf, int link) {
  int joint = urdf->link_notes[link].joint;
  return joint == URDF_NONE ? URDF_NONE : urdf->joint_notes[joint].parent;
}

// Each link has one parent at most, so a climb that outlasts the links has entered a cycle.
static bool is_one_tree(const struct urdf *urdf) {
  int root = URDF_NONE;
  for (int link = 0; link < (int)urdf->link_count; link++) {
    int top = link;
    for (size_t i = 0; i < urdf->link_count && urdf_parent(urdf, top) != URDF_NONE; i++) {
      top = urdf_parent(urdf, top);
    }
    int joint = urdf->link_notes[top].joint;
    if (joint != URDF_NONE) {
      xml_fault(urdf->source, urdf->joint_notes[joint].element,
                "joint \"%.64s\" closes a cycle of links through \"%.64s\"",
                urdf->joint_names[joint], urdf->link_names[top]);
      return false;
    }
    if (root != URDF_NONE && top != root) {
      xml_fault(urdf->source, urdf->link_notes[top].element,
                "no joints lead from link \"%.64s\" to link \"%.64s\"", urdf->link_names[root],
                urdf->link_names[top]);
      return false;
    }
    root = top;
  }
  return true;
}

static bool read_robot(struct field source, struct arena *arena, bool with_contents,
                       struct urdf *urdf) {
  size_t earlier_faults = source.faults->count;
  const struct xml_element *robot = xml_parse(source, "robot", arena);
  if (!robot || faults_are_full(source.faults)) {
    return false;
  }
  size_t links = xml_count(robot, "link"), joints = xml_count(robot, "joint");
  if (links == 0 || links > MABRRT_MAX_LINKS || joints > MABRRT_MAX_LINKS) {
    xml_fault(source, robot, "the robot has %zu links and %zu joints; a URDF needs 1 to %d links",
              links, joints, MABRRT_MAX_LINKS);
    return false;
  }

  const char *version = "1.0";
  xml_text(source, robot, "version", &version);
  struct urdf_reader reader = {source, arena, urdf, strcmp(version, "1.1") >= 0};
  *urdf = (struct urdf){
      .source = source,
      .link_count = links,
      .joint_count = joints,
      .links = arena_zeroed(arena, links, sizeof *urdf->links),
      .joints = arena_zeroed(arena, joints, sizeof *urdf->joints),
      .link_notes = arena_zeroed(arena, links, sizeof *urdf->link_notes),
      .joint_notes = arena_zeroed(arena, joints, sizeof *urdf->joint_notes),
  };
  urdf->link_names = read_names(&reader, robot, "link", links);
  urdf->joint_names = read_names(&reader, robot, "joint", joints);
  const struct xml_element *link = xml_child(robot, "link"), *joint = xml_child(robot, "joint");
  for (size_t i = 0; i < links; i++, link = xml_next(link)) {
    read_link(&reader, link, i, with_contents);
  }

  // Only the first fault is kept, and each wrong name costs a search for the nearest right one.
  for (size_t i = 0; i < joints && source.faults->count == earlier_faults; i++) {
    read_joint(&reader, joint, i);
    joint = xml_next(joint);
  }
  return source.faults->count == earlier_faults && is_one_tree(urdf);
}

bool urdf_read(struct field source, struct arena *arena, struct urdf *urdf) {
  return read_robot(source, arena, true, urdf);
}

bool urdf_read_tree(struct field source, struct arena *arena, struct urdf *urdf) {
  source.warnings = NULL;
  return read_robot(source, arena, false, urdf);
}
