// The obstacles, and how far a robot keeps from them. The world's bounds become the robot's bounds
// on its position, or else walls.
#ifndef WORLD_WORLD_H
#define WORLD_WORLD_H

#include "geometry/grid.h"
#include "geometry/shape_set.h"
#include "robots/robot.h"
#include "world/walls.h"

// What counts as a contact.
typedef struct {
  double distance;  // coming this near to an obstacle

  // For a manipulator: this much more, which is also the most that it moves between tested states.
  double extra_clearance;
} clearance_rule;

// How a start that is within the margin leaves it. A step that begins in the margin, and ends near
// the start, keeps only this clearance: the start's own, or less if the robot has to come nearer.
typedef struct {
  clearance_rule clearance;
  double start[MABRRT_MAX_DIMENSIONS];
  double radius;  // of what is near, in the body's travel; 0 if the margin holds everywhere
  double ramp;    // the travel over which an optimiser should make its way out
  bool
      may_enter;  // the robot cannot help it, so a step that ends near the start may begin anywhere
} departure;

typedef struct {
  shape_set obstacles;  // the user's shapes and clouds, further patches of those, and the walls
  size_t shape_count, cloud_count;  // as the user gave them
  size_t stored_count;       // with their further patches; a world patch's obstacles come next
  size_t added_shape_count;  // in a world patch, as the user gave them
  bool has_meshes;
  size_t first_wall, wall_sides[MAX_WALLS];
  grid *grid;  // NULL if there is none
  double margin;
  double collision_resolution;  // 0 for a point
  bool resolution_is_given;
  size_t bytes;

  // In each problem's own copy; see problem/margin.h.
  clearance_rule clearance;
  departure departure;
  struct resting_contact *rests;  // see resting_contact.h
  size_t rest_count;
} world;

// Also fills in the bounds. Error paths are relative to the problem. Free the world even if this
// fails.
bool world_init(world *w, world_bounds *bounds, const mabrrt_world_spec *spec, const robot *r,
                mabrrt_error *error);
void world_free(world *w);

// The user's shapes and clouds as a set, followed by any walls. Error paths are relative to the
// spec. Free the set even if this fails.
bool world_read_shapes(shape_set *set, const mabrrt_world_spec *spec, const wall_list *walls,
                       size_t dimensions, bool *has_meshes, mabrrt_error *error);

// Gives a shallow copy of a world other walls. Its `obstacles` are then its own to free, even if
// this fails.
bool world_replace_walls(world *copy, const wall_list *walls, mabrrt_error *error);

// Refuses a resolution that is too fine for the robot's step. The robot needs its scales.
bool world_check_resolution(const world *w, const robot *r, mabrrt_error *error);

// What every valid state keeps from the obstacles.
static inline double world_least_clearance(const world *w) {
  return w->departure.radius > 0 ? lesser(w->departure.clearance.distance, w->margin) : w->margin;
}

// The index by which the user knows one of the `obstacles` that is no wall, and its place in the
// spec.
size_t world_obstacle_number(const world *w, size_t index);
void world_obstacle_path(const world *w, size_t index, char *text, size_t size);

// Ends a sentence about the robot, given a fault's cause: "collides with ...". The grid's cells
// are numbered after the obstacles.
void world_describe_collision(const world *w, size_t cause, char *text, size_t size);

#endif
