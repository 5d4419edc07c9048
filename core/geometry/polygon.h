// Turns a list of vertices into the sides of a convex polygon.
#ifndef GEOMETRY_POLYGON_H
#define GEOMETRY_POLYGON_H

#include "geometry/shape.h"

// For a shape that has its `center` and `axes`. The vertices are a piece of an outline (outline.h).
// It then has no rotation of its own, and its centre is the middle of its bounds.
bool polygon_init(shape *s, mabrrt_vector vertices, mabrrt_error *error);

#endif
