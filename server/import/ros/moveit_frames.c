#include "import/ros/moveit_frames.h"

#include <string.h>

#include "base/suggest.h"
#include "import/ros/moveit_objects.h"
#include "import/ros/moveit_state.h"
#include "import/ros/pose.h"
#include "syntax/json_syntax.h"

#define WORLD ((struct moveit_frame){URDF_NONE, POSE_IDENTITY})

// ROS 1 allowed a slash before a frame's name.
static const char *frame_name(struct field field) {
  const char *name = "";
  field_string(field, SIZE_MAX, &name);
  return name + (*name == '/');
}

const char *moveit_frame_name(struct field message) {
  return frame_name(field_reach(message, "/header/frame_id"));
}

// ---- Fixed frames -------------------------------------------------------------------------------
//
// Against the custom of tf, a transform's header names the fixed frame, and its child is the frame
// in which MoveIt plans. That is the URDF's root, unless a virtual joint can move the robot.

static struct field fixed_frames_of(const struct moveit *moveit) {
  return field_member(moveit->scene, "fixed_frame_transforms");
}

void moveit_index_fixed_frames(struct moveit *moveit) {
  struct field list = fixed_frames_of(moveit);
  moveit->fixed_frames = json_object();
  for (size_t i = 0, count = moveit_count(list); i < count; i++) {
    const char *name = moveit_frame_name(field_item(list, i));
    json_put(moveit->fixed_frames, name, *name ? json_from_count(i) : NULL);
  }
}

bool moveit_is_world(const struct moveit *moveit, const char *name) {
  if (!*name || strcmp(name, "world") == 0) {
    return true;
  }
  const char *parent = moveit->srdf.parent_frame;
  struct field planning = field_reach(fixed_frames_of(moveit), "/0/child_frame_id");
  return strcmp(name, frame_name(planning)) == 0 || (parent && strcmp(name, parent) == 0);
}

static bool find_fixed_frame(const struct moveit *moveit, const char *name,
                             struct moveit_frame *frame) {
  json_t *index = json_object_get(moveit->fixed_frames, name);
  if (!index) {
    return false;
  }
  struct field entry = field_item(fixed_frames_of(moveit), (size_t)json_integer_value(index));
  moveit_object(entry, NAMES("header", "child_frame_id", "transform"));
  struct field child = field_member(entry, "child_frame_id");
  frame->link = name_index(frame_name(child), moveit->urdf.link_names);
  frame->pose = moveit_read_pose(field_member(entry, "transform"));
  if (frame->link == URDF_NONE && !moveit_is_world(moveit, frame_name(child))) {
    field_fault(child, "must be the frame in which MoveIt plans: the world, or the URDF's root");
  }
  return true;
}

// ---- Objects ------------------------------------------------------------------------------------

// The name is "ID" or "ID/SUBFRAME", and either part may hold slashes itself.
static bool find_in_objects(const struct moveit_objects *objects, const char *name,
                            struct moveit_frame *frame) {
  const struct moveit_object *object = moveit_objects_find(objects, name);
  mabrrt_pose subframe = POSE_IDENTITY;
  char id[256];
  for (size_t length = 0; !object && name[length] && length < sizeof id; length++) {
    id[length] = '\0';
    const struct moveit_object *owner =
        name[length] == '/' ? moveit_objects_find(objects, id) : NULL;
    object = owner && moveit_object_subframe(owner, name + length + 1, &subframe) ? owner : NULL;
    id[length] = name[length];
  }
  if (object) {
    *frame =
        (struct moveit_frame){object->link, pose_compose(moveit_object_pose(object), subframe)};
  }
  return object != NULL;
}

// ---- The whole ----------------------------------------------------------------------------------

struct moveit_frame moveit_read_frame(const struct moveit *moveit, struct field field) {
  const char *name = frame_name(field);
  if (!*name) {
    return WORLD;
  }
  struct moveit_frame frame = {name_index(name, moveit->urdf.link_names), POSE_IDENTITY};
  if (frame.link == URDF_NONE && !find_in_objects(&moveit->attached, name, &frame) &&
      !find_in_objects(&moveit->world, name, &frame) && !find_fixed_frame(moveit, name, &frame) &&
      !moveit_is_world(moveit, name)) {
    field_fault(field,
                "\"%.64s\" is neither the world nor a link, an earlier object, a subframe of one, "
                "or one of the scene's fixed_frame_transforms",
                name);
  }
  return frame;
}

mabrrt_pose moveit_frame_in(const struct moveit *moveit, const struct moveit_state *state,
                            struct moveit_frame frame, int link) {
  if (frame.link == link) {
    return frame.pose;
  }
  mabrrt_pose in_world = frame.pose;
  if (frame.link != URDF_NONE) {
    // A link's own frame is spared a needless rounding.
    const mabrrt_pose holder = moveit_state_place(moveit, state, frame.link);
    in_world = pose_is_near(frame.pose, POSE_IDENTITY) ? holder : pose_compose(holder, frame.pose);
  }
  return link == URDF_NONE ? in_world
                           : pose_relative(moveit_state_place(moveit, state, link), in_world);
}
