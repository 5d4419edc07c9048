// An occupancy grid. An occupied cell owns its edges, and everything outside the grid is free.
#ifndef GEOMETRY_GRID_H
#define GEOMETRY_GRID_H

#include "geometry/body_part.h"
#include "geometry/cell_set.h"
#include "geometry/map_frame.h"

typedef struct {
  map_frame frame;
  cell_set occupied, vacant;
} grid;

// `dimensions` are the world's. Error paths are relative to the grid.
grid *grid_create(const mabrrt_map_frame *frame, const uint8_t *occupied, size_t dimensions,
                  mabrrt_error *error);

// The same from a grid that outlives it, and some windows. Error paths start with a window's index.
grid *grid_patch(const grid *base, const mabrrt_map_window *windows, size_t count,
                 mabrrt_error *error);
void grid_destroy(grid *g);
size_t grid_bytes(const grid *g);

// Each gives an occupied cell that is met, or NO_CELL. For a segment, a contact counts once a point
// is `depth` from all free space.
size_t grid_meet_segment(const grid *g, const double from[2], const double to[2], double depth,
                         work_meter *w);

// For a box, a cell counts within `reach` of it or, if that is negative, that far inside it. A box
// of no width is a segment.
size_t grid_meet_box(const grid *g, const double pose[POSE_SIZE], const double half[2],
                     double reach, work_meter *w);

// The same for a polygon that moves straight, by `shift` to either side of its pose.
size_t grid_meet_polygon(const grid *g, const body_part *part, const double pose[POSE_SIZE],
                         const double shift[2], double reach, work_meter *w);

// The exact distance to the occupied cells or, among them, minus that to free space.
double grid_distance(const grid *g, const double point[2], work_meter *w);

// Much quicker: the distance to the occupied cells, or `limit` if that is less; 0 among them.
double grid_distance_within(const grid *g, const double point[2], double limit, work_meter *w);

// The signed distance for a part, or `limit` if that is less. A box or a polygon that overlaps
// cells gets minus its depth in the deepest of them.
double grid_part_distance(const grid *g, const body_part *part, const double pose[POSE_SIZE],
                          double limit, work_meter *w);

#endif
