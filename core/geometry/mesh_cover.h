// Spheres that together hold every triangle of a mesh.
#ifndef GEOMETRY_MESH_COVER_H
#define GEOMETRY_MESH_COVER_H

#include "geometry/sphere_cover.h"

// Writes 1 to `most` spheres in the patch's own frame, and returns how many; or 0 if there is no
// memory.
size_t cover_mesh(const shape *patch, size_t most, bounding_sphere balls[MAX_COVER]);

#endif
