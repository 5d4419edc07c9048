// Triangle meshes and point clouds. docs/meshes.md describes them.
//
// A few packed bytes can stand for a great many numbers, and a URDF can use one mesh many times. So
// each is counted against its limit before it is unpacked or copied.
#ifndef SERVER_IMPORT_PROBLEM_MESH_H
#define SERVER_IMPORT_PROBLEM_MESH_H

#include "syntax/field.h"

// `file` is known only so that its fault can say what to do.
#define MESH_MEMBERS "vertices", "faces", "stl", "scale", "file"

// The meshes of a robot, or those of a world, so far. A zeroed one has none.
struct mesh_tally {
  size_t faces, vertices;
};

// Counts a mesh in. If that is too much, it adds a fault and returns false.
bool mesh_tally_add(struct mesh_tally *tally, struct field blamed, size_t faces, size_t vertices);

// Reads MESH_MEMBERS from an object into a shape's vertices and faces. False after a fault.
bool problem_read_mesh(struct field object, struct mesh_tally *tally, struct arena *arena,
                       mabrrt_shape *shape);

// Stretches the shape along its own axes. It gets vertices of its own, unless nothing changes.
void mesh_scale(mabrrt_shape *shape, const double scale[3], struct arena *arena);

void problem_read_clouds(struct field list, struct arena *arena, mabrrt_world_spec *world);

#endif
