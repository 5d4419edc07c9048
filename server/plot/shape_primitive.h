// What each kind of shape looks like. This is the one place in the daemon and its clients that
// knows: a new kind needs a case in shape_primitive.c, and no change in any renderer.
#ifndef SERVER_PLOT_SHAPE_PRIMITIVE_H
#define SERVER_PLOT_SHAPE_PRIMITIVE_H

#include "base/memory.h"
#include "plot/primitive.h"

// The meshes of one scene. The first is the box from -1 to 1, which in a plane is a square.
struct mesh_set {
  struct mesh **meshes;
  size_t count, capacity;
  const struct mesh *cylinder;  // NULL until a shape needs it
  size_t dimensions;            // of the world; past three, only the first three are drawn
  double band_width;            // of a shape in a world of one dimension
  size_t most_faces;            // that are kept of the next shape that is a mesh
  struct arena arena;
};

struct mesh_set mesh_set_create(size_t dimensions, double band_width);
void mesh_set_free(struct mesh_set *set);

// The shape must be one that the library has accepted. The primitive has the shape's own pose, and
// its mesh lasts as long as the set.
struct primitive shape_primitive(struct mesh_set *set, const mabrrt_shape *shape);

#endif
