// The outline of a simple polygon, and its division into convex pieces.
#ifndef GEOMETRY_OUTLINE_H
#define GEOMETRY_OUTLINE_H

#include "mabrrt.h"

typedef struct {
  double x, y;
  size_t number;  // in the user's list
} outline_vertex;

// A bit for each vertex. Taken in the outline's order, they are a polygon too.
typedef uint64_t vertex_set;

typedef struct {
  outline_vertex vertices[MABRRT_MAX_POLYGON_VERTICES];  // anticlockwise
  size_t count;
  vertex_set pieces[MABRRT_MAX_POLYGON_VERTICES];  // the largest first; one, if it is convex
  size_t piece_count;
} outline;

// `given` is x, y, x, y, ..., either way round. Error paths start with a vertex's index.
bool outline_read(outline *o, mabrrt_vector given, mabrrt_error *error);

// Writes a piece's x, y, x, y, ..., anticlockwise, and returns them.
mabrrt_vector outline_piece(const outline *o, size_t index,
                            double numbers[2 * MABRRT_MAX_POLYGON_VERTICES]);

#endif
