// MoveIt's CollisionObject and AttachedCollisionObject. A list of them is a list of operations,
// which add, remove, extend and move objects in turn.
#ifndef SERVER_IMPORT_ROS_MOVEIT_OBJECTS_H
#define SERVER_IMPORT_ROS_MOVEIT_OBJECTS_H

#include "import/ros/moveit_message.h"

struct moveit_object {
  json_t *id;  // text, which may be empty; NULL once the object is removed
  int link;    // that carries it; none for one in the world

  // The solids and the object's own frame are given in `anchor`, which is in the link's frame or
  // the world's. So a move changes only that.
  mabrrt_pose anchor, origin;
  struct moveit_solid *solids;
  size_t solid_count, capacity;
  json_t *subframes;  // poses in its own frame, by name; may be NULL

  // For one that is carried.
  json_t *touch_links;
  double mass;
};

// Applies the scene's attached objects, then its world, and then the request's attached objects.
void moveit_read_objects(struct moveit *moveit);
void moveit_objects_free(struct moveit_objects *objects);

// NULL if there is none.
struct moveit_object *moveit_objects_find(const struct moveit_objects *objects, const char *id);

// Its own frame, in its link's or the world's.
mabrrt_pose moveit_object_pose(const struct moveit_object *object);

// False if it has none of that name.
bool moveit_object_subframe(const struct moveit_object *object, const char *name,
                            mabrrt_pose *pose);

#endif
