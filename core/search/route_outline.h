// The outline of a route: a few points at even distances along it, as one vector. Two routes go the
// same way if their outlines are near, however fast each is driven.
//
// The points are positions. For a robot that has none they are whole states, in which an angle
// counts on past a full turn. So swings differ by their number and by their direction.
#ifndef SEARCH_ROUTE_OUTLINE_H
#define SEARCH_ROUTE_OUTLINE_H

#include "planners/geometric/line.h"

enum {
  OUTLINE_SIZE = 48,  // numbers: 24 points in a plane, and 16 in space
};

typedef struct {
  double numbers[OUTLINE_SIZE];  // scaled so that a distance is the root mean square over points
  double length;                 // of the route
} route_outline;

static inline size_t route_axis_count(const robot *r) {
  return r->position_size > 0 ? r->position_size : max_size(r->state_size, 1);
}

static inline size_t route_axis_component(const robot *r, size_t axis) {
  return r->position_size > 0 ? r->position[axis] : axis;
}

route_outline route_outline_of(const robot *r, const polyline *route);

// As a share of the routes' mean length.
double route_outline_difference(const route_outline *a, const route_outline *b);

#endif
