// A mesh with all that is slow to make of it: its hierarchy, and the spheres that cover it. It
// never changes, so links and scenes that have the same mesh share one, by counting references.
#ifndef GEOMETRY_COVERED_MESH_H
#define GEOMETRY_COVERED_MESH_H

#include "geometry/mesh.h"
#include "geometry/sphere_cover.h"

#include <stdatomic.h>

typedef struct {
  shape patch;  // the whole mesh, without its pose
  double numbers[6];
  size_t most, count;
  bounding_sphere balls[MAX_COVER];  // in the patch's own frame
  double depths[MAX_COVER];          // of their centres in the mesh; negative outside

  // What it was made from.
  double *vertices;
  uint32_t *faces;
  size_t number_count, face_count;

  size_t bytes;
  atomic_int references;
} covered_mesh;

// The spec must have been read by `mesh_read`. Returns NULL if there is no memory.
covered_mesh *covered_mesh_create(const mabrrt_shape *spec, size_t most_spheres);

// Returns a new reference if it is what `covered_mesh_create` would make, and otherwise NULL.
covered_mesh *covered_mesh_share(covered_mesh *m, const mabrrt_shape *spec, size_t most_spheres);

// Accepts NULL, as does sharing.
void covered_mesh_release(covered_mesh *m);

#endif
