// Divides a mesh or a cloud into *patches*: parts of it that each fill an oriented box.
//
// A scan of a shelf thus becomes about one patch for each board. Each patch is a shape of its own,
// so the broad phases treat it as they do a box, and only what touches that box goes on to the
// patch's own triangles or points.
#ifndef GEOMETRY_PATCHES_H
#define GEOMETRY_PATCHES_H

#include "geometry/mesh.h"
#include "geometry/shape.h"

// Writes 1 to `most` shapes, each with 6 of `numbers`, and returns how many; or 0 if there is no
// memory.
size_t patches_create(const mesh *m, size_t most, shape *shapes, double *numbers);

// A bit for each of three rays from a point that crosses an odd number of the patch's triangles.
// Inside a closed mesh all are set, by the exclusive or of its patches.
unsigned patch_crossings(const shape *s, const double *point);

#define ODD_CROSSINGS_ON_ALL_AXES 7U

// For a patch that is a whole mesh. An open one, such as a cup, has no inside.
bool patch_encloses(const shape *s, const double *point);

#endif
