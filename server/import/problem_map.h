// The maps in a problem, as ROS means them. Their cells go into `scratch`.
#ifndef SERVER_IMPORT_PROBLEM_MAP_H
#define SERVER_IMPORT_PROBLEM_MAP_H

#include "syntax/field.h"

// How a cell's chance of being occupied makes it occupied, free, or in between and so unknown.
struct thresholds {
  double occupied, free;
  bool unknown_is_occupied;
};

void problem_read_grid(struct field grid, struct arena *scratch, mabrrt_world_spec *spec,
                       struct thresholds *thresholds);
void problem_read_cost_map(struct field map, struct arena *scratch, mabrrt_cost_spec *spec);

// A patch's list of windows into a grid or, with no `thresholds`, into a cost map. The list itself
// goes into `arena`.
mabrrt_map_window *problem_read_windows(struct field list, const struct thresholds *thresholds,
                                        struct arena *arena, struct arena *scratch, size_t *count);

#endif
