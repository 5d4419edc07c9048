// The obstacles, and how finely a body's motion among them is tested. The world's bounds become the
// robot's bounds on its position.
#ifndef MODEL_WORLD_H
#define MODEL_WORLD_H

#include "model/grid.h"
#include "model/robot.h"
#include "model/shape_set.h"

typedef struct {
  shape_set obstacles;
  grid *grid;                   // NULL if there is none
  double collision_resolution;  // 0 for a point
  size_t bytes;
} world;

// Error paths are relative to the problem. Free the world even if `world_init` fails.
bool world_read_bounds(const mabrrt_world_spec *spec, const robot *r, double *min, double *max,
                       mabrrt_error *error);
bool world_init(world *w, const mabrrt_world_spec *spec, const robot *r, mabrrt_error *error);
void world_free(world *w);

// Ends a sentence about the robot, given a fault's culprit: "collides with ...". The grid's cells
// are numbered after the obstacles.
void world_describe_collision(const world *w, size_t culprit, char *text, size_t size);

#endif
