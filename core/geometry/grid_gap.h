// The gap between a part of a body and a grid, found quickly enough to guide an optimiser.
//
// A wall has many cells that are about equally near, so this measures rectangles of cells. It also
// names the nearest one. The gap at a slightly different pose is then a single measurement, which
// makes a gradient cheap.
#ifndef GEOMETRY_GRID_GAP_H
#define GEOMETRY_GRID_GAP_H

#include "geometry/cell_rectangles.h"
#include "geometry/grid.h"

typedef struct {
  bool is_found;
  bool is_vacant;  // a disc whose centre is among occupied cells is measured to the free ones
  cell_rectangle cells;
  size_t word[2];  // of the cell set, that holds them
} grid_contact;

typedef struct {
  const grid *grid;
  const body_part *part;
  bool is_distance;     // otherwise a box is measured by its separation, which is quicker
  double exact_within;  // a greater gap may come out up to 10 cells too small
} gap_query;

// The gap from the nearest rectangle, or `limit` if that is less. It is negative exactly where the
// part overlaps a cell. The search starts at the last `contact`, and replaces it.
double grid_gap(const gap_query *q, const double pose[POSE_SIZE], double limit,
                grid_contact *contact, work_meter *w);

// The gap from a contact that was found.
double grid_gap_from(const gap_query *q, const double pose[POSE_SIZE], const grid_contact *contact);

#endif
