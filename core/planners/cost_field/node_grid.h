// Evenly spaced nodes over a box of positions, in a plane or in space. A *place* is a position in
// the grid's own coordinates, in which the nodes are at whole numbers.
#ifndef PLANNERS_COST_FIELD_NODE_GRID_H
#define PLANNERS_COST_FIELD_NODE_GRID_H

#include "maths/random.h"
#include "support/numbers.h"

#include <stdbool.h>

#define MOST_AXES 3

typedef struct {
  size_t axes;
  double low[MOST_AXES], high[MOST_AXES];
} position_box;

typedef struct {
  size_t axes;
  double spacing, density;  // each the inverse of the other
  double origin[MOST_AXES];
  size_t counts[MOST_AXES], strides[MOST_AXES];  // 0 for an axis that it lacks
} node_grid;

// Takes a wider spacing if that is needed to fit `capacity` nodes. The grid is shifted at random,
// so that a passage which one misses another may find. It has a border of nodes outside the box,
// so every node inside has all its neighbours.
node_grid node_grid_create(const position_box *box, double spacing, size_t capacity, rng *random);

bool node_grid_is_border(const node_grid *g, const double *place);

void node_grid_place_of_node(const node_grid *g, size_t node, double *place);
void node_grid_place_of(const node_grid *g, const double *position, double *place);
void node_grid_position_of(const node_grid *g, const double *place, double *position);

static inline double position_distance(size_t axes, const double *a, const double *b) {
  double squared = 0;
  for (size_t axis = 0; axis < axes; axis++) {
    squared += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  }
  return sqrt(squared);
}

static inline void position_box_nearest(const position_box *box, const double *position,
                                        double *nearest) {
  for (size_t axis = 0; axis < box->axes; axis++) {
    nearest[axis] = clamp(position[axis], box->low[axis], box->high[axis]);
  }
}

#endif
