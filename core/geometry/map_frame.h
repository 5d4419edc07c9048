// Where a map of square cells lies in the world. In the map's own coordinates, the cell in column c
// and row r spans c to c + 1 and r to r + 1, and its number is r x `columns` + c.
#ifndef GEOMETRY_MAP_FRAME_H
#define GEOMETRY_MAP_FRAME_H

#include "mabrrt.h"

typedef struct {
  size_t columns, rows;
  double resolution;
  double origin[2], cos, sin;
  double rounding;  // in cells: the most that it puts a point of the map off
} map_frame;

static inline bool map_is_given(const mabrrt_map_frame *spec) {
  return spec->columns > 0 || spec->rows > 0;
}

// `dimensions` are the world's. Error paths are relative to the map.
bool map_frame_init(map_frame *frame, const mabrrt_map_frame *spec, size_t dimensions,
                    mabrrt_error *error);

// Refuses windows that are empty, off the map, or too many. Error paths are relative to their list.
bool map_frame_check_windows(const map_frame *frame, const mabrrt_map_window *windows, size_t count,
                             mabrrt_error *error);

static inline void map_frame_to_cells(const map_frame *frame, const double *point, double out[2]) {
  double x = point[0] - frame->origin[0], y = point[1] - frame->origin[1];
  out[0] = (x * frame->cos + y * frame->sin) / frame->resolution;
  out[1] = (y * frame->cos - x * frame->sin) / frame->resolution;
}

void map_frame_to_world(const map_frame *frame, double column, double row, double out[2]);

// The least box of the world that holds the map.
void map_frame_bounds(const map_frame *frame, double min[2], double max[2]);

#endif
