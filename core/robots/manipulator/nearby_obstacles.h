// The obstacles that a rigid body could ever reach. Where they are few, vector code goes through
// their list faster than it walks the world's tree.
#ifndef ROBOTS_MANIPULATOR_NEARBY_OBSTACLES_H
#define ROBOTS_MANIPULATOR_NEARBY_OBSTACLES_H

#include "geometry/shape_set.h"
#include "robots/manipulator/collision_filter.h"

// The broad phase flags them in one 32-bit mask.
#define MAX_NEARBY_OBSTACLES 32

typedef struct {
  size_t count;                                     // above the maximum, they are not listed
  const bounds_node *leaves[MAX_NEARBY_OBSTACLES];  // in the world's tree
  uint32_t shapes[MAX_NEARBY_OBSTACLES];
} nearby_obstacles;

// Takes a zeroed list.
void nearby_obstacles_find(nearby_obstacles *nearby, const body_bounds *body,
                           const sphere_model *model, const collision_filter *filter,
                           const shape_set *obstacles, double margin);

// The same for an overlay, given the list for the set that it is laid over.
void nearby_obstacles_extend(nearby_obstacles *nearby, const body_bounds *body,
                             const sphere_model *model, const collision_filter *filter,
                             const shape_set *obstacles, double margin);

#endif
