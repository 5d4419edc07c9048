// A problem's obstacles, reward regions, goals and robot as primitives, for the daemon's own plots
// and for clients.
#ifndef SERVER_PLOT_SCENE_PRIMITIVES_H
#define SERVER_PLOT_SCENE_PRIMITIVES_H

#include "import/problem.h"
#include "plot/shape_primitive.h"

struct scene_primitives {
  struct mesh_set meshes;
  struct primitive_list obstacles, regions;  // one for each of the problem's, and then its patch's
  struct primitive_list goals;               // see goal_primitive.h
  struct primitive_list *parts;              // each in the frame that `placement_poses` gives it
  size_t part_count;
  struct drawn_cloud *clouds;
  size_t cloud_count;
  struct thumbnail grid, rewards;
};

struct scene_primitives scene_primitives_create(const struct problem *problem);
void scene_primitives_free(struct scene_primitives *scene);

// The `primitives` of /v1/scene.
json_t *scene_primitives_to_json(const struct scene_primitives *scene,
                                 const struct problem *problem);

// Its `parts`: each part's name, and its shapes for clients that know only spheres and boxes.
json_t *scene_primitives_parts_to_json(const struct scene_primitives *scene,
                                       const struct problem *problem);

#endif
