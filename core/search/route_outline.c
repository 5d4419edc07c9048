#include "search/route_outline.h"

#include "planners/trajopt/knots.h"

// Finds the move from one point to the next along each axis, and returns its length.
static double measure_interval(const robot *r, const polyline *route, size_t interval,
                               double *move) {
  const double *from = polyline_at(route, interval), *to = polyline_at(route, interval + 1);
  double squared = 0;
  for (size_t axis = 0; axis < route_axis_count(r); axis++) {
    const size_t i = route_axis_component(r, axis);
    move[axis] = r->metric.weights[i] * component_change(&r->metric, i, from[i], to[i]);
    squared += move[axis] * move[axis];
  }
  return sqrt(squared);
}

route_outline route_outline_of(const robot *r, const polyline *route) {
  route_outline outline = {0};
  double move[MABRRT_MAX_DIMENSIONS], place[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t interval = 0; interval + 1 < route->count; interval++) {
    outline.length += measure_interval(r, route, interval, move);
  }

  // All routes share their ends, so the points lie between those.
  const size_t axes = route_axis_count(r), points = OUTLINE_SIZE / axes;
  const double spacing = outline.length / (double)(points + 1), scale = 1 / sqrt((double)points);
  double passed = 0;
  for (size_t interval = 0, point = 0; interval + 1 < route->count; interval++) {
    const double length = measure_interval(r, route, interval, move);
    for (; point < points && (double)(point + 1) * spacing < passed + length; point++) {
      const double share = ((double)(point + 1) * spacing - passed) / length;
      for (size_t axis = 0; axis < axes; axis++) {
        outline.numbers[point * axes + axis] = scale * (place[axis] + share * move[axis]);
      }
    }
    for (size_t axis = 0; axis < axes; axis++) {
      place[axis] += move[axis];
    }
    passed += length;
  }
  return outline;
}

double route_outline_difference(const route_outline *a, const route_outline *b) {
  double squared = 0;
  for (size_t i = 0; i < OUTLINE_SIZE; i++) {
    squared += (a->numbers[i] - b->numbers[i]) * (a->numbers[i] - b->numbers[i]);
  }
  return squared > 0 ? 2 * sqrt(squared) / (a->length + b->length) : 0;
}
