// Covers the occupied cells in a part of a grid with a few rectangles.
//
// It takes the least rectangle around the occupied cells of a window, and halves that until each
// part is full or small. So a straight wall needs few, and no gap closes that is wider than a small
// one.
#ifndef GEOMETRY_GRID_COVER_H
#define GEOMETRY_GRID_COVER_H

#include "geometry/grid.h"

// Columns and then rows: the first, and one past the last.
typedef struct {
  size_t first[2], end[2];
} cell_rectangle;

// For the cells within `reach` of a point along the grid's axes. A rectangle that is at most
// `tolerance` long may hold free cells. Writes up to `capacity`, and returns how many.
size_t grid_cover(const grid *g, const double center[2], double reach, double tolerance,
                  cell_rectangle *out, size_t capacity, work_meter *w);

#endif
