// The obstacles that a rigid body could ever reach. Where they are few, vector code goes through
// their list faster than it walks the world's tree.
#ifndef ROBOTS_MANIPULATOR_NEARBY_OBSTACLES_H
#define ROBOTS_MANIPULATOR_NEARBY_OBSTACLES_H

#include "geometry/shape_set.h"
#include "robots/manipulator/collision_filter.h"

// The broad phase flags them in one 32-bit mask.
#define MAX_NEARBY_OBSTACLES 32

typedef struct {
  size_t count;                          // above the maximum, they are not listed
  uint32_t nodes[MAX_NEARBY_OBSTACLES];  // their leaves in the world's tree

} nearby_obstacles;

// Takes a zeroed list.
void nearby_obstacles_find(nearby_obstacles *nearby, const body_bounds *body,
                           const sphere_model *model, const collision_filter *filter,
                           const shape_set *obstacles, double margin);

#endif
