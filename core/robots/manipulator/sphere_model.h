// The spheres that cover a manipulator's links (link_solids.h), and bounds on how fast and how far
// they move.
//
// They form a hierarchy of three levels: a bounding sphere for each rigid body, one for each group
// of neighbouring spheres on it, and the spheres themselves. A test that clears a bound clears all
// under it (compare Quinlan, "Efficient Distance Computation between Non-Convex Objects", 1994,
// whose tree is binary; ours is wide, to fill a register).
//
// The Lipschitz bounds L[j] hold in every state: when the joints move by dq, no centre moves by
// more than the sum of L[j] |dq[j]|. For a prismatic joint L is 1. For a revolute one it is at
// least the distance from its axis to the centre, wherever the later joints put that. Groups and
// bodies have a bound for the joint of each rigid body, which is 0 unless that body carries them.
// The model's are for the planned joints, each with its mimic joints. They also bound how fast two
// centres on different branches draw together, since those are moved by different joints.
// For a sphere that only covers its solid, they hold for all its points as for the centre.
#ifndef ROBOTS_MANIPULATOR_SPHERE_MODEL_H
#define ROBOTS_MANIPULATOR_SPHERE_MODEL_H

#include "geometry/sphere_cover.h"
#include "robots/manipulator/link_solids.h"

// A group fills the widest register, and the pairs of spheres of two groups fill a 64-bit mask.
#define GROUP_SIZE 8
#define MAX_GROUPS (2 * MABRRT_MAX_ARM_SPHERES / GROUP_SIZE + MAX_RIGID_BODIES)

// Neighbouring spheres of one rigid body.
typedef struct {
  double x[GROUP_SIZE], y[GROUP_SIZE], z[GROUP_SIZE], radii[GROUP_SIZE];  // copies, for the lanes
  double padded_radii[GROUP_SIZE];  // with their links' own padding, which holds for obstacles
  bounding_sphere bound;
  size_t body, first, count;
  uint32_t covers;                     // a bit for each sphere that only covers its solid
  double lipschitz[MAX_RIGID_BODIES];  // the most that a centre moves for a unit of each joint
} sphere_group;

// All the sphere groups of one rigid body.
typedef struct {
  size_t first, end;
  bounding_sphere bound;
  bounding_sphere range;  // in the world: it holds the bound in every state
  double lipschitz[MAX_RIGID_BODIES];
} body_bounds;

// Each sphere is in its rigid body's frame. Spheres and groups are in the order of the bodies. The
// bounds hold each link's own padding too.
typedef struct {
  size_t sphere_count, group_count;
  link_solids solids;
  link_sphere *spheres;
  sphere_group *groups;
  body_bounds bodies[MAX_RIGID_BODIES];
  double lipschitz[MABRRT_MAX_DIMENSIONS];  // for each planned joint
  double slack;                             // far more than the rounding in a sphere's place
} sphere_model;

// Takes a zeroed sphere model. Error paths are relative to the system. Free it even if this fails.
// `earlier` is NULL, or a model whose meshes it may share.
bool sphere_model_init(sphere_model *model, const kinematic_chain *chain,
                       const mabrrt_arm_spec *spec, const sphere_model *earlier,
                       mabrrt_error *error);
void sphere_model_free(sphere_model *model);

static inline size_t sphere_model_bytes(const sphere_model *m) {
  return m->solids.bytes + m->sphere_count * sizeof *m->spheres +
         m->group_count * sizeof *m->groups;
}

// A ball in the world that holds the moving rigid bodies in every state.
bounding_sphere sphere_model_range(const sphere_model *model, const kinematic_chain *chain);

// The same for one point of a rigid body.
bounding_sphere sphere_model_range_of_point(const kinematic_chain *chain, size_t body,
                                            const double *point);

#endif
