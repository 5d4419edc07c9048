// A mesh of a problem, made fit to draw: with few faces, each of which shows from outside.
//
// It is simplified by vertex clustering (Rossignac and Borrel, 1993). The vertices in each cell of
// a grid become their mean, and the triangles that still have three corners remain.
#ifndef SERVER_PLOT_SURFACE_H
#define SERVER_PLOT_SURFACE_H

#include "base/memory.h"
#include "mabrrt.h"

struct surface {
  double (*vertices)[3];
  size_t (*faces)[3];  // anticlockwise as seen from outside
  size_t vertex_count, face_count;
};

// Keeps at most `most_faces` of a mesh's triangles, and at least one. Unless those enclose a
// volume, each comes twice: once for either side.
struct surface surface_of(const mabrrt_shape *mesh, size_t most_faces, struct arena *arena);

#endif
