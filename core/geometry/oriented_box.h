// A snug box around some triangles or points, turned whichever way makes it small.
#ifndef GEOMETRY_ORIENTED_BOX_H
#define GEOMETRY_ORIENTED_BOX_H

#include "geometry/mesh.h"

typedef struct {
  transform frame;  // at its centre, in the mesh's own
  double half[3];
} oriented_box;

// The search for a turn begins at the axes of `guess`.
oriented_box oriented_box_fit(element_list list, const transform *guess);

#endif
