// The meshes that a URDF names. The daemon opens no file, so they come in `system.meshes`.
#ifndef SERVER_IMPORT_URDF_MESHES_H
#define SERVER_IMPORT_URDF_MESHES_H

#include "import/problem_mesh.h"
#include "import/ros/urdf.h"

// Gives their vertices and faces to the meshes among each link's `own_shapes`. Refuses collision
// geometry that is missing or of no known kind, and warns of meshes that no link uses.
void urdf_fill_meshes(const struct urdf *urdf, struct field meshes, struct mesh_tally *tally,
                      struct arena *arena);

#endif
