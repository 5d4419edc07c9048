#include "import/ros/moveit_message.h"

#include <math.h>
#include <string.h>

#include "base/suggest.h"
#include "import/ros/moveit_mesh.h"
#include "import/ros/pose.h"
#include "syntax/json_syntax.h"

#define LARGEST_COORDINATE 1e12
#define MAX_NAME_LENGTH 200

bool moveit_is_given(json_t *object, const char *key) {
  json_t *member = json_object_get(object, key);
  return member && !json_is_null(member);
}

json_t *moveit_own(json_t *object, const char *key, json_t *empty) {
  json_t *given = json_object_get(object, key);
  if (given && !json_is_null(given)) {
    bool is_alike = json_typeof(given) == json_typeof(empty);
    json_decref(empty);
    empty = is_alike ? json_copy(given) : NULL;
  }
  return json_object_set_new(object, key, empty) == 0 ? empty : NULL;
}

bool moveit_object(struct field message, const char *const *known) {
  const char *key;
  json_t *member;
  json_object_foreach(message.value, key, member) {
    if (name_index(key, known) < 0) {
      field_warn(
          field_member(message, key), WARNING_FIELD_IGNORED,
          "The field \"%.64s\" is not one that this message is known to have, and is ignored.",
          key);
      break;
    }
  }
  return field_object(message, NULL);
}

void moveit_check_header(struct field message) {
  if (field_has(message, "header")) {
    field_object(field_member(message, "header"), NULL);
  }
}

size_t moveit_count(struct field list) {
  size_t count = 0;
  field_list(list, MABRRT_MAX_SHAPES, &count);
  return count;
}

bool moveit_fits_names(struct field list, size_t count) {
  size_t size = moveit_count(list);
  if (size != count) {
    field_fault(list, "has %zu entries, but needs %zu: one for each name", size, count);
  }
  return size == count;
}

void moveit_refuse_any(struct field list, const char *reason) {
  if (json_array_size(list.value) > 0 || json_string_length(list.value) > 0) {
    field_fault(list, "%s", reason);
  }
}

bool moveit_read_flag(struct field field) {
  bool flag = json_number_value(field.value) != 0;
  if (!json_is_number(field.value)) {
    field_boolean(field, &flag);
  }
  return flag;
}

bool moveit_read_tolerance(struct field field, double *tolerance) {
  bool is_given = field_non_negative(field, tolerance) && *tolerance >= MOVEIT_LEAST_TOLERANCE;
  *tolerance = is_given ? *tolerance : MOVEIT_EXACT_TOLERANCE;
  return is_given;
}

const char *moveit_read_name(struct field field) {
  const char *name = "";
  field_string(field_required(field), MAX_NAME_LENGTH, &name);
  return name;
}

// ---- Poses --------------------------------------------------------------------------------------

static void read_components(struct field field, size_t count, double *components) {
  if (!json_is_object(field.value)) {
    field_numbers(field, count, components);
    return;
  }
  const char *const keys[] = {"x", "y", "z", "w"};
  for (size_t i = 0; i < count; i++) {
    field_number(field_required(field_member(field, keys[i])), &components[i]);
  }
}

void moveit_read_point(struct field field, double point[3]) {
  read_components(field, 3, point);
  if (fmax(fmax(fabs(point[0]), fabs(point[1])), fabs(point[2])) > LARGEST_COORDINATE) {
    field_fault(field, "must lie within 1e12 of the origin");
  }
}

// ROS leaves a quaternion that nobody has set all zeros, and MoveIt takes that for no turn.
void moveit_read_quaternion(struct field field, double quaternion[4]) {
  double given[4] = {0};
  read_components(field, 4, given);
  if (given[0] != 0 || given[1] != 0 || given[2] != 0 || given[3] != 0) {
    memcpy(quaternion, given, sizeof given);
  }
}

mabrrt_pose moveit_read_pose(struct field field) {
  mabrrt_pose pose = POSE_IDENTITY;
  if (field_object(field, NAMES("position", "orientation", "translation", "rotation"))) {
    const char *place = field_has(field, "translation") ? "translation" : "position";
    const char *turn = field_has(field, "rotation") ? "rotation" : "orientation";
    moveit_read_point(field_member(field, place), pose.position);
    moveit_read_quaternion(field_member(field, turn), pose.orientation);
  }
  return pose;
}

json_t *moveit_pose_to_json(mabrrt_pose pose) {
  return json_pack("{soso}", "position", json_from_numbers(pose.position, 3), "orientation",
                   json_from_numbers(pose.orientation, 4));
}

// ---- Solids -------------------------------------------------------------------------------------

// SolidPrimitive numbers them from 1, in the order of our own.
static bool read_primitive_type(struct field field, mabrrt_shape_type *type) {
  int index = 0;
  int64_t number = 0;
  const bool is_read =
      json_is_number(field.value)
          ? field_integer(field, MABRRT_SHAPE_BOX + 1, MABRRT_SHAPE_CYLINDER + 1, &number)
          : field_choice(field, "primitive", NAMES("box", "sphere", "cylinder"), &index);
  *type = (mabrrt_shape_type)(number > 0 ? number - 1 : index);
  return is_read;
}

static size_t count_posed(struct field holder, const char *key, const char *poses_key,
                          const char *kind) {
  struct field poses = field_member(holder, poses_key);
  size_t count = moveit_count(field_member(holder, key)), pose_count = moveit_count(poses);
  if (pose_count != count && (pose_count > 0 || !field_has(holder, "pose"))) {
    field_fault(poses, "has %zu entries, but needs %zu: one for each %s", pose_count, count, kind);
  }
  return count;
}

size_t moveit_count_solids(struct field holder) {
  moveit_refuse_any(field_member(holder, "meshes"),
                    "a mesh is not supported as a region; use a box or a sphere");
  return count_posed(holder, "primitives", "primitive_poses", "primitive");
}

size_t moveit_count_object_solids(struct field holder) {
  moveit_refuse_any(field_member(holder, "planes"),
                    "a plane is not supported; put a large box in its place");
  const size_t primitives = count_posed(holder, "primitives", "primitive_poses", "primitive");
  return primitives + count_posed(holder, "meshes", "mesh_poses", "mesh");
}

static bool read_primitive(struct field holder, size_t index, struct moveit_solid *solid) {
  struct field primitive = field_required(field_item(field_member(holder, "primitives"), index));
  solid->pose = moveit_read_pose(field_item(field_member(holder, "primitive_poses"), index));
  if (!field_object(primitive, NULL) ||
      !read_primitive_type(field_required(field_member(primitive, "type")), &solid->type)) {
    return false;
  }
  struct field dimensions = field_required(field_member(primitive, "dimensions"));
  size_t count = solid->type == MABRRT_SHAPE_BOX ? 3 : solid->type == MABRRT_SHAPE_CYLINDER ? 2 : 1;
  if (!field_numbers(dimensions, count, solid->dimensions)) {
    return false;
  }
  for (size_t i = 0; i < count; i++) {
    if (solid->dimensions[i] <= 0) {
      field_fault(field_item(dimensions, i), "must be greater than 0");
    }
  }
  return true;
}

bool moveit_read_solid(struct field holder, size_t index, struct moveit_solid *solid) {
  const size_t primitives = json_array_size(json_object_get(holder.value, "primitives"));
  *solid = (struct moveit_solid){.type = MABRRT_SHAPE_MESH};
  if (index < primitives) {
    return read_primitive(holder, index, solid);
  }
  solid->pose =
      moveit_read_pose(field_item(field_member(holder, "mesh_poses"), index - primitives));
  solid->mesh = moveit_convert_mesh(field_item(field_member(holder, "meshes"), index - primitives));
  return solid->mesh != NULL;
}

json_t *moveit_solid_to_json(const struct moveit_solid *solid, mabrrt_pose frame) {
  const double *sizes = solid->dimensions;
  json_t *shape =
      solid->mesh ? json_copy(solid->mesh)
      : solid->type == MABRRT_SHAPE_BOX
          ? json_pack("{ssso}", "type", "box", "size", json_from_numbers(sizes, 3))
      : solid->type == MABRRT_SHAPE_CYLINDER
          ? json_pack("{sssfsf}", "type", "cylinder", "height", sizes[0], "radius", sizes[1])
          : json_pack("{sssf}", "type", "sphere", "radius", sizes[0]);
  const mabrrt_pose pose = pose_compose(frame, solid->pose);
  json_put(shape, "center", json_from_numbers(pose.position, 3));
  json_put(shape, "orientation", json_from_numbers(pose.orientation, 4));
  return shape;
}
