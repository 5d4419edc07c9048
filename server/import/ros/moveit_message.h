// What the readers of MoveIt's messages share: the conversion in progress, and the plainest
// messages. docs/arms.md says what becomes of each field.
#ifndef SERVER_IMPORT_ROS_MOVEIT_MESSAGE_H
#define SERVER_IMPORT_ROS_MOVEIT_MESSAGE_H

#include "import/ros/srdf.h"
#include "import/ros/urdf_chain.h"

// Where the robot is.
struct moveit_state {
  double positions[MABRRT_MAX_LINKS];  // of each of the URDF's joints
  mabrrt_pose mount;
  struct link_place *links;  // see moveit_state.c
};

// The collision objects in the world, or those that the robot carries; see moveit_objects.h.
struct moveit_objects {
  struct moveit_object *items;
  size_t count, capacity;
  json_t *indices;  // by id, of those that have one and are not removed
};

struct moveit {
  struct field scene, request, joint_limits;  // each may be absent
  struct urdf urdf;
  struct srdf srdf;
  struct urdf_chain chain;

  // The scene places its objects by its own state, and the request by the start.
  struct moveit_state current, start;
  json_t *fixed_frames;  // the index of each in the scene's list, by name
  struct moveit_objects world, attached;

  // The problem in the making, and its `system`. Both are shallow copies.
  json_t *problem, *system;
  bool has_made_tool;  // the system's, from a goal
};

bool moveit_is_given(json_t *object, const char *key);

// Makes a member of a shallow copy its own, so that it can be added to. NULL, to which jansson adds
// nothing, if it is given and of another type than `empty`. Takes over `empty`.
json_t *moveit_own(json_t *object, const char *key, json_t *empty);

// True for an object. Versions of MoveIt differ, so a key that is not in `known` is only warned of.
bool moveit_object(struct field message, const char *const *known);

// Refuses a header that is no object. A frame's name in its place would pass for the world.
void moveit_check_header(struct field message);

// A list's length: 0 if it is absent, and after a fault.
size_t moveit_count(struct field list);

// Whether `list` has an entry for each of `count` names. If not, that is a fault.
bool moveit_fits_names(struct field list, size_t count);

// Adds a fault if a list has any entry.
void moveit_refuse_any(struct field list, const char *reason);

// ROS 1 prints a flag as a number. False if it is absent.
bool moveit_read_flag(struct field field);

// A solution ends strictly inside its goal, so an exact goal needs some room. MoveIt asks for one
// with a tolerance of 0, or of a double's rounding error.
#define MOVEIT_EXACT_TOLERANCE 1e-3
#define MOVEIT_LEAST_TOLERANCE 1e-9

// True if it is given, and asks for more than exactness.
bool moveit_read_tolerance(struct field field, double *tolerance);

// The name of a link or an object, which is required. Empty after a fault.
const char *moveit_read_name(struct field field);

// [x, y, z] or {x, y, z}; and the same with w. They leave the output alone if the field is absent.
void moveit_read_point(struct field field, double point[3]);
void moveit_read_quaternion(struct field field, double quaternion[4]);

// A Pose or a Transform. The identity if it is absent.
mabrrt_pose moveit_read_pose(struct field field);
json_t *moveit_pose_to_json(mabrrt_pose pose);

// A SolidPrimitive or a Mesh, with its entry of `primitive_poses` or `mesh_poses`.
struct moveit_solid {
  mabrrt_shape_type type;
  double dimensions[3];  // a box's sides, a sphere's radius, or a cylinder's height and radius
  json_t *mesh;          // a reference to one of our shapes; NULL for a primitive
  mabrrt_pose pose;
};

// The number of `primitives` in a bounding volume, whose meshes are refused.
size_t moveit_count_solids(struct field holder);

// The number of `primitives` and `meshes` in a collision object, whose planes are refused.
size_t moveit_count_object_solids(struct field holder);

// The primitives come first, and then the meshes. False after a fault.
bool moveit_read_solid(struct field holder, size_t index, struct moveit_solid *solid);

// As one of our shapes. `frame` is the one in which its pose is given.
json_t *moveit_solid_to_json(const struct moveit_solid *solid, mabrrt_pose frame);

#endif
