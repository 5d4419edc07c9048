// The broad phase: walks a shape set's hierarchy for the shapes near something, across lanes. All
// lanes walk together, and descend wherever any of their boxes meets a node's.
#ifndef GEOMETRY_SHAPE_WALK_H
#define GEOMETRY_SHAPE_WALK_H

#include "geometry/shape_set.h"
#include "simd/lanes.h"
#include "support/work_meter.h"

// A walk through the shapes whose bounds meet a box. Each lane has its own box.
typedef struct {
  lanes low[BOUNDS_AXES], high[BOUNDS_AXES];
  lane_mask live;  // the lanes that still care
  lane_mask near;  // those of them that meet the shape last returned
  size_t axes, node;
} shape_walk;

// Goes on through the tree in a set's `nodes`, whose root the walk knows as `first`.
LANES_INLINE size_t shape_walk_tree(shape_walk *walk, const shape_set *set, size_t first,
                                    size_t *work) {
  size_t found = NO_SHAPE;
  while (found == NO_SHAPE && walk->node - first < set->node_count) {
    const bounds_node *node = &set->nodes[walk->node - first];
    walk->near = walk->live;
    UNROLLED for (size_t i = 0; i < BOUNDS_AXES; i++) {
      if (i < walk->axes) {
        walk->near &= (walk->low[i] <= node->high[i]) & (walk->high[i] >= node->low[i]);
      }
    }
    *work += node->work;
    if (lanes_any(walk->near)) {
      found = node->shape;
      walk->node++;
    } else {
      walk->node = first + node->after;
    }
  }
  return found;
}

// Returns the next shape's index, or NO_SHAPE at the end. Spends for the caller's test of it too.
LANES_INLINE size_t shape_walk_next(shape_walk *walk, const shape_set *set, work_meter *w) {
  size_t work = 0, found = shape_walk_tree(walk, set, 0, &work);
  if (shape_set_is_overlay(set)) {
    if (found != NO_SHAPE) {
      found = shape_set_shifted(set, found);
    } else if ((found = shape_walk_tree(walk, set->added, set->node_count, &work)) != NO_SHAPE) {
      found += set->added_at;
    }
  }
  return work_meter_spend(w, work) ? NO_SHAPE : found;
}

// The same, and quicker, for a set that is never an overlay.
LANES_INLINE size_t shape_walk_next_plain(shape_walk *walk, const shape_set *set, work_meter *w) {
  size_t work = 0;
  const size_t found = shape_walk_tree(walk, set, 0, &work);
  return work_meter_spend(w, work) ? NO_SHAPE : found;
}

LANES_INLINE void shape_walk_along(shape_walk *walk, size_t dimensions, const lanes *from,
                                   const lanes *to, lane_mask live) {
  *walk = (shape_walk){.live = live, .axes = min_size(dimensions, BOUNDS_AXES)};
  UNROLLED for (size_t i = 0; i < BOUNDS_AXES; i++) {
    if (i < dimensions) {
      walk->low[i] = lanes_min(from[i], to[i]);
      walk->high[i] = lanes_max(from[i], to[i]);
    }
  }
}

LANES_INLINE void shape_walk_around(shape_walk *walk, size_t axes, const lanes *center,
                                    const lanes *reach, lane_mask live) {
  *walk = (shape_walk){.live = live, .axes = axes};
  UNROLLED for (size_t i = 0; i < axes; i++) {
    walk->low[i] = center[i] - reach[i];
    walk->high[i] = center[i] + reach[i];
  }
}

#endif
