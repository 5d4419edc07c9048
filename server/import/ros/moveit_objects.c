#include "import/ros/moveit_objects.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "import/ros/moveit_frames.h"
#include "import/ros/pose.h"
#include "syntax/json_syntax.h"

// By the numbers of CollisionObject.
enum operation {
  ADD,
  REMOVE,
  APPEND,
  MOVE,
};

// ---- Objects and their lists --------------------------------------------------------------------

mabrrt_pose moveit_object_pose(const struct moveit_object *object) {
  return pose_compose(object->anchor, object->origin);
}

bool moveit_object_subframe(const struct moveit_object *object, const char *name,
                            mabrrt_pose *pose) {
  double *p = pose->position, *q = pose->orientation;
  json_t *subframe = json_object_get(object->subframes, name);
  return subframe && json_unpack(subframe, "{s[FFF]s[FFFF]}", "position", p, p + 1, p + 2,
                                 "orientation", q, q + 1, q + 2, q + 3) == 0;
}

struct moveit_object *moveit_objects_find(const struct moveit_objects *objects, const char *id) {
  json_t *index = json_object_get(objects->indices, id);
  return index ? &objects->items[json_integer_value(index)] : NULL;
}

static void free_object(struct moveit_object *object) {
  json_decref(object->id);
  json_decref(object->subframes);
  json_decref(object->touch_links);
  for (size_t i = 0; i < object->solid_count; i++) {
    json_decref(object->solids[i].mesh);
  }
  free(object->solids);
  *object = (struct moveit_object){0};
}

void moveit_objects_free(struct moveit_objects *objects) {
  for (size_t i = 0; i < objects->count; i++) {
    free_object(&objects->items[i]);
  }
  free(objects->items);
  json_decref(objects->indices);
  *objects = (struct moveit_objects){0};
}

// The object leaves the list, and is the caller's.
static struct moveit_object take_out(struct moveit_objects *objects, struct moveit_object *listed) {
  const struct moveit_object object = *listed;
  json_object_del(objects->indices, json_string_value(object.id));
  *listed = (struct moveit_object){0};
  return object;
}

// Accepts NULL.
static void discard(struct moveit_objects *objects, struct moveit_object *listed) {
  if (listed) {
    struct moveit_object object = take_out(objects, listed);
    free_object(&object);
  }
}

// Takes over the object, which replaces any that has its id.
static void put(struct moveit_objects *objects, struct moveit_object object) {
  const char *id = json_string_value(object.id);
  discard(objects, moveit_objects_find(objects, id));
  objects->indices = objects->indices ? objects->indices : json_object();
  json_put(objects->indices, id, *id ? json_from_count(objects->count) : NULL);
  objects->items = memory_grow(objects->items, objects->count, &objects->capacity, sizeof object);
  objects->items[objects->count++] = object;
}

static void add_solid(struct moveit_object *object, struct moveit_solid solid) {
  object->solids =
      memory_grow(object->solids, object->solid_count, &object->capacity, sizeof solid);
  object->solids[object->solid_count++] = solid;
}

// ---- Reading one --------------------------------------------------------------------------------

// It is a byte, which ROS's tools print as a number, a character or base64. Robowflex has words.
static enum operation read_operation(struct field field) {
  static const char *const spellings[][4] = {
      [ADD] = {"", "0", "AA==", "add"},
      [REMOVE] = {"\1", "1", "AQ==", "remove"},
      [APPEND] = {"\2", "2", "Ag==", "append"},
      [MOVE] = {"\3", "3", "Aw==", "move"},
  };
  int64_t number = ADD;
  if (!json_is_string(field.value)) {
    field_integer(field, ADD, MOVE, &number);
    return (enum operation)number;
  }
  for (enum operation each = ADD; each <= MOVE; each++) {
    for (size_t i = 0; i < COUNT_OF(spellings[each]); i++) {
      if (strcasecmp(json_string_value(field.value), spellings[each][i]) == 0) {
        return each;
      }
    }
  }
  field_fault(field, "must be 0 (add), 1 (remove), 2 (append) or 3 (move)");
  return ADD;
}

// A new reference. YAML makes a number of an id such as 7.
static json_t *read_id(struct field message) {
  json_t *id = json_object_get(message.value, "id");
  if (json_is_string(id) || !field_has(message, "id")) {
    return json_is_string(id) ? json_incref(id) : json_string("");
  }
  struct text text = {0};
  json_syntax_print(&text, id);
  id = json_from_text(text.bytes);
  text_free(&text);
  return id;
}

static bool is_collision_object(struct field message) {
  return moveit_object(field_required(message),
                       NAMES("id", "primitives", "primitive_poses", "pose", "header", "operation",
                             "type", "meshes", "mesh_poses", "planes", "plane_poses",
                             "subframe_names", "subframe_poses"));
}

// Where the message's header and pose lead, in the frame of `link`. With no header, they start from
// that frame.
static mabrrt_pose read_anchor(const struct moveit *moveit, const struct moveit_state *state,
                               struct field message, int link) {
  struct moveit_frame frame = {link, POSE_IDENTITY};
  moveit_check_header(message);
  if (field_has(message, "header") && *moveit_frame_name(message)) {
    frame = moveit_read_frame(moveit, field_reach(message, "/header/frame_id"));
  }
  return pose_compose(moveit_frame_in(moveit, state, frame, link),
                      moveit_read_pose(field_member(message, "pose")));
}

static json_t *read_subframes(struct field message) {
  if (!field_has(message, "subframe_poses")) {
    return NULL;
  }
  struct field names = field_member(message, "subframe_names");
  struct field poses = field_member(message, "subframe_poses");
  json_t *subframes = json_object();
  for (size_t i = 0, count = moveit_count(poses); i < count; i++) {
    json_put(subframes, moveit_read_name(field_item(names, i)),
             moveit_pose_to_json(moveit_read_pose(field_item(poses, i))));
  }
  return subframes;
}

static struct moveit_object read_object(const struct moveit *moveit,
                                        const struct moveit_state *state, struct field message,
                                        int link) {
  struct moveit_object object = {.id = read_id(message),
                                 .link = link,
                                 .anchor = read_anchor(moveit, state, message, link),
                                 .origin = POSE_IDENTITY,
                                 .subframes = read_subframes(message)};
  object.capacity = moveit_count_object_solids(message);
  object.solids = memory_zeroed(object.capacity, sizeof *object.solids);
  for (size_t i = 0; i < object.capacity; i++) {
    object.solid_count += moveit_read_solid(message, i, &object.solids[object.solid_count]);
  }

  // To MoveIt, an object of one shape and no pose is where that shape is.
  if (object.solid_count == 1 &&
      (!field_has(message, "pose") ||
       pose_is_near(moveit_read_pose(field_member(message, "pose")), POSE_IDENTITY))) {
    object.origin = object.solids[0].pose;
  }
  if (object.solid_count == 0) {
    field_warn(message, WARNING_SCENE_UNCLEAR,
               "The object \"%.64s\" has no shapes, so nothing is tested for it. If it refers to "
               "an earlier scene, send its shapes again.",
               json_string_value(object.id));
  }
  return object;
}

// ---- Operations ---------------------------------------------------------------------------------

// Takes over `more`, which is on the same link.
static void append(struct moveit_object *object, struct moveit_object more, struct field message) {
  const mabrrt_pose shift = pose_relative(object->anchor, more.anchor);
  for (size_t i = 0; i < more.solid_count; i++) {
    struct moveit_solid solid = more.solids[i];
    solid.pose = pose_compose(shift, solid.pose);
    json_incref(solid.mesh);
    add_solid(object, solid);
  }
  if (!pose_is_near(moveit_object_pose(object), moveit_object_pose(&more))) {
    field_warn(message, WARNING_SCENE_UNCLEAR,
               "Shapes are appended to \"%.64s\" with another pose than its own. They are put "
               "where the message says, but MoveIt gives all of an object one pose.",
               json_string_value(object->id));
  }
  object->subframes = object->subframes ? object->subframes : json_object();
  json_object_update(object->subframes, more.subframes);
  json_array_extend(object->touch_links, more.touch_links);
  object->mass += more.mass;
  free_object(&more);
}

// Takes over the object. One with no shapes replaces none.
static void add(struct moveit_objects *objects, struct moveit_object object,
                enum operation operation, struct field message) {
  struct moveit_object *earlier = moveit_objects_find(objects, json_string_value(object.id));
  if (earlier && object.solid_count == 0) {
    free_object(&object);
  } else if (earlier && operation == APPEND) {
    append(earlier, object, message);
  } else {
    put(objects, object);
  }
}

// The message's shapes are ignored, but their poses, if it has any, replace the object's.
static void move(const struct moveit *moveit, struct moveit_object *object, struct field message) {
  const mabrrt_pose pose = read_anchor(moveit, &moveit->current, message, URDF_NONE);
  struct field poses = field_member(message, "primitive_poses");
  struct field mesh_poses = field_member(message, "mesh_poses");
  const size_t primitives = moveit_count(poses), count = primitives + moveit_count(mesh_poses);
  if (count > 0 && count != object->solid_count) {
    field_fault(primitives > 0 ? poses : mesh_poses,
                "makes %zu poses, but the object needs none or %zu: one for each of its shapes",
                count, object->solid_count);
    return;
  }
  for (size_t i = 0; i < count; i++) {
    object->solids[i].pose = moveit_read_pose(
        i < primitives ? field_item(poses, i) : field_item(mesh_poses, i - primitives));
  }
  object->origin = count > 0 ? POSE_IDENTITY : object->origin;
  object->anchor = pose_compose(pose, pose_invert(object->origin));
}

static void apply_to_world(struct moveit *moveit, struct field message) {
  const enum operation operation = read_operation(field_member(message, "operation"));
  json_t *id = read_id(message);
  struct moveit_object *object = moveit_objects_find(&moveit->world, json_string_value(id));
  if (operation == REMOVE && json_string_length(id) == 0) {
    moveit_objects_free(&moveit->world);
  } else if (operation == REMOVE) {
    discard(&moveit->world, object);
  } else if (operation == MOVE && object) {
    move(moveit, object, message);
  } else {
    add(&moveit->world, read_object(moveit, &moveit->current, message, URDF_NONE), operation,
        message);
  }
  json_decref(id);
}

// ---- Attached objects ---------------------------------------------------------------------------

// With no id, all that the link carries; with no link either, all. The scene leaves them in the
// world, and the request nowhere.
static void detach(struct moveit *moveit, const struct moveit_state *state, const char *id,
                   const char *link) {
  for (size_t i = 0; i < moveit->attached.count; i++) {
    struct moveit_object *listed = &moveit->attached.items[i];
    if (!listed->id || (*id ? strcmp(id, json_string_value(listed->id)) != 0
                            : *link && strcmp(link, moveit->urdf.link_names[listed->link]) != 0)) {
      continue;
    }
    if (state == &moveit->start) {
      discard(&moveit->attached, listed);
      continue;
    }
    struct moveit_object object = take_out(&moveit->attached, listed);
    object.anchor = moveit_frame_in(moveit, state,
                                    (struct moveit_frame){object.link, object.anchor}, URDF_NONE);
    object.link = URDF_NONE;
    put(&moveit->world, object);
  }
}

static void attach(struct moveit *moveit, const struct moveit_state *state, struct field attached,
                   enum operation operation) {
  struct field message = field_member(attached, "object");
  const struct moveit_object *earlier =
      moveit_objects_find(&moveit->attached, moveit_read_name(field_member(message, "id")));
  int link;
  if (!field_choice(field_required(field_member(attached, "link_name")), "link",
                    moveit->urdf.link_names, &link)) {
    return;
  }
  if (earlier && operation == APPEND && earlier->link != link) {
    field_fault(field_member(attached, "link_name"), "must be \"%.64s\", which carries the object",
                moveit->urdf.link_names[earlier->link]);
    return;
  }
  struct moveit_object object = read_object(moveit, state, message, link);
  field_non_negative(field_member(attached, "weight"), &object.mass);
  struct field touching = field_member(attached, "touch_links");
  object.touch_links = json_array();
  for (size_t i = 0, count = moveit_count(touching); i < count; i++) {
    json_array_append_new(object.touch_links,
                          json_string(moveit_read_name(field_item(touching, i))));
  }
  add(&moveit->attached, object, operation, message);
}

static void apply_to_robot(struct moveit *moveit, const struct moveit_state *state,
                           struct field attached) {
  struct field message = field_member(attached, "object");
  if (!moveit_object(field_required(attached),
                     NAMES("link_name", "object", "touch_links", "detach_posture", "weight")) ||
      !is_collision_object(message)) {
    return;
  }
  const enum operation operation = read_operation(field_member(message, "operation"));
  const char *id = "", *link = "";
  field_string(field_member(message, "id"), SIZE_MAX, &id);
  field_string(field_member(attached, "link_name"), SIZE_MAX, &link);
  if (operation == REMOVE) {
    detach(moveit, state, id, link);
  } else if (operation == MOVE && moveit_objects_find(&moveit->attached, id)) {
    field_warn(field_member(message, "operation"), WARNING_FIELD_IGNORED,
               "The move of \"%.64s\" is ignored, since MoveIt moves no attached object.", id);
  } else {
    attach(moveit, state, attached, operation);
  }
}

static void apply_all_to_robot(struct moveit *moveit, const struct moveit_state *state,
                               struct field list) {
  size_t count = 0;
  field_list(list, MABRRT_MAX_LINKS, &count);
  for (size_t i = 0; i < count; i++) {
    apply_to_robot(moveit, state, field_item(list, i));
  }
}

// ---- The whole ----------------------------------------------------------------------------------

// A whole state says all that the robot carries. One that has no such list, or that is as empty as
// a new message, says nothing.
static bool replaces_attachments(struct field state) {
  struct field list = field_member(state, "attached_collision_objects");
  const bool has_joints = json_array_size(field_reach(state, "/joint_state/name").value) > 0;
  return !moveit_read_flag(field_member(state, "is_diff")) &&
         (json_array_size(list.value) > 0 || (field_is_given(list) && has_joints));
}

void moveit_read_objects(struct moveit *moveit) {
  struct field start = field_member(moveit->request, "start_state");
  struct field in_start = field_member(start, "attached_collision_objects");
  struct field in_scene = field_reach(moveit->scene, "/robot_state/attached_collision_objects");
  if (!replaces_attachments(start)) {
    apply_all_to_robot(moveit, &moveit->current, in_scene);
  } else if (json_array_size(in_scene.value) > 0 && json_array_size(in_start.value) == 0) {
    field_warn(in_start, WARNING_SCENE_UNCLEAR,
               "The robot carries nothing, since the start state lists no attached object and has "
               "no is_diff. Set that to keep the scene's.");
  }

  struct field world = field_reach(moveit->scene, "/world/collision_objects");
  for (size_t i = 0, count = moveit_count(world); i < count; i++) {
    if (is_collision_object(field_item(world, i))) {
      apply_to_world(moveit, field_item(world, i));
    }
  }
  apply_all_to_robot(moveit, &moveit->start, in_start);
}
