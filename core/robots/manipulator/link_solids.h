// The true shapes of a manipulator's links, here called *solids*, and the spheres that cover them.
// The spheres are tested first. Where one touches something, its solid decides.
#ifndef ROBOTS_MANIPULATOR_LINK_SOLIDS_H
#define ROBOTS_MANIPULATOR_LINK_SOLIDS_H

#include "geometry/covered_mesh.h"
#include "geometry/shape_pair.h"
#include "robots/manipulator/kinematic_chain.h"

typedef struct {
  shape shape;  // in its rigid body's frame
  double numbers[6];
  double radius;  // of a ball about its centre that holds it
  size_t link, body;
  covered_mesh *mesh;  // which owns the shape's tree; NULL if it has none
} link_solid;

// In its rigid body's frame.
typedef struct {
  double center[3], radius;
  uint32_t link, solid;
  double inner_radius;  // of the part that lies within its solid; may be negative
} link_sphere;

// In the order of the rigid bodies.
typedef struct {
  link_solid *items;
  size_t count, bytes;
  size_t most_spheres;  // of each that is no sphere
} link_solids;

// Takes a zeroed list. It shares the meshes that it has in common with `earlier`, which may be
// NULL. Error paths are relative to the system. Free it even if this fails.
bool link_solids_init(link_solids *solids, const kinematic_chain *chain,
                      const mabrrt_arm_spec *spec, const link_solids *earlier, mabrrt_error *error);
void link_solids_free(link_solids *solids);

// Writes spheres in the order of their solids, and returns how many.
size_t link_solids_cover(const link_solids *solids, link_sphere spheres[MABRRT_MAX_ARM_SPHERES]);

// A sphere is its own cover.
static inline bool solid_is_sphere(const link_solid *solid) {
  return solid->shape.type == MABRRT_SHAPE_SPHERE;
}

#endif
