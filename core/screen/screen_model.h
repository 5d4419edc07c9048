// A manipulator and the obstacles within its reach, in single precision, as the screen reads them.
//
// The screen is a quick and fallible stand-in for the exact collision test (validity/faults.h).
// Planners search with it, and leave the proof of the one path that they keep to the replay. See
// screen.h.
//
// Positions are measured from the first joint, so that a robot far from the world's origin loses no
// precision.
#ifndef SCREEN_SCREEN_MODEL_H
#define SCREEN_SCREEN_MODEL_H

#include "robots/manipulator/manipulator.h"
#include "world/world.h"

// The states that are screened at once, and the boxes in a node of the obstacles' tree.
#define SCREEN_WIDTH 8

// Enough for MABRRT_MAX_SHAPES.
#define MAX_SCREEN_LEVELS 6

typedef struct {
  float center[3], radius;
} screen_ball;

// Laid out like a `transform`.
typedef struct {
  float origin[3], axes[3][3];
} screen_transform;

// A box with rounded edges, which may be all rounding and so a sphere; or the cylinder in a box.
// A patch is the box around it.
typedef struct {
  screen_transform from_world;
  float half[3], rounding;
  bool is_cylinder, is_wall, is_patch;
  uint32_t index;  // in the world; or among the walls, whose place there a world patch moves
  const shape *shape;
} screen_obstacle;

// Boxes along the world's axes. Those that are not in use are inside out.
typedef struct {
  float low[3][SCREEN_WIDTH], high[3][SCREEN_WIDTH];
} screen_node;

// Box i of level 0 is around obstacle i, and box i of a higher level is around node i of the one
// below. The highest level has `top_count` nodes.
typedef struct {
  screen_obstacle *obstacles;
  screen_node *levels[MAX_SCREEN_LEVELS];
  size_t top_level, top_count;
} screen_tree;

typedef struct screen_model {
  // These follow the kinematic chain and the sphere model, index for index.
  screen_transform origins[MAX_RIGID_BODIES];
  float multipliers[MAX_RIGID_BODIES];
  screen_ball bodies[MAX_RIGID_BODIES], *groups, *spheres;
  screen_ball *padded_spheres;  // with their links' own padding
  float lipschitz[MAX_RIGID_BODIES][MAX_RIGID_BODIES];

  // For each sphere that only covers its solid: how deep a contact is surely one of the solid's.
  float *protrusions;

  double origin[3];         // in the world
  screen_tree tree, added;  // the second has a world patch's obstacles, or else no nodes

  double least_radius, mean_radius;  // of the moving spheres; 0 if there are none
  double rounding;                   // about the most by which single precision changes a gap
  size_t bytes;                      // with those that it shares
} screen_model;

// The robot's spheres as they meet an obstacle, or the robot itself if `o` is NULL.
static inline const screen_ball *screen_spheres_against(const screen_model *m,
                                                        const screen_obstacle *o) {
  return o && !o->is_wall ? m->padded_spheres : m->spheres;
}

// Each is one block, for `free`, or NULL if there is no memory. The first takes obstacles that are
// a plain set. The second takes an overlay, and shares with the model of what that is laid over.
screen_model *screen_model_create(const manipulator_model *manipulator, const world *environment);
screen_model *screen_model_extend(const screen_model *base, const manipulator_model *manipulator,
                                  const world *environment);

#endif
