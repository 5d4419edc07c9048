#include "search/hysteresis.h"

#include "maths/vectors.h"
#include "search/route_outline.h"

#include <stdlib.h>

// How far a solution may stray, as a share of the route's length: at the least, and for a robot
// that has no body to go by.
static const double LEAST_WIDTH_SHARE = 0.005, BODILESS_WIDTH_SHARE = 0.03;

// Routes are compared by the robot's position or, if it has none, by its whole state.
typedef struct kept_route {
  size_t count, axes;
  double width;
  double points[];
} kept_route;

void hysteresis_init(hysteresis *h, double share) {
  *h = (hysteresis){.share = share, .score_to_beat = INFINITY};
}

void hysteresis_free(hysteresis *h) {
  free(atomic_load(&h->route));
}

// ---- Comparing routes ---------------------------------------------------------------------------

static void point_of(const robot *r, vector_list states, size_t index, double *point) {
  for (size_t axis = 0; axis < route_axis_count(r); axis++) {
    const size_t i = route_axis_component(r, axis);
    point[axis] = states.values[index * states.vector_stride + i * states.component_stride];
  }
}

// Writes to - from, and returns the square of its length.
static double move_between(const robot *r, const double *from, const double *to, double *move) {
  const bool is_whole = r->position_size == 0;
  double squared = 0;
  for (size_t i = 0; i < route_axis_count(r); i++) {
    move[i] = is_whole && r->metric.is_angle[i] ? wrap_angle(to[i] - from[i]) : to[i] - from[i];
    move[i] *= is_whole ? r->metric.weights[i] : 1;
    squared += move[i] * move[i];
  }
  return squared;
}

static bool is_near_edge(const kept_route *route, const robot *r, size_t edge,
                         const double *point) {
  const double *from = route->points + edge * route->axes;
  double along[MABRRT_MAX_DIMENSIONS] = {0}, offset[MABRRT_MAX_DIMENSIONS] = {0};
  const double squared_length = move_between(r, from, from + route->axes, along);
  const double squared_offset = move_between(r, from, point, offset);
  const double product = vector_dot(along, offset, route->axes);
  const double share = squared_length > 0 ? clamp(product / squared_length, 0, 1) : 0;
  return squared_offset - share * (2 * product - share * squared_length) <=
         route->width * route->width;
}

// Each state is sought from where the last was found, so this takes one pass along both.
static bool follows(const kept_route *route, const robot *r, vector_list states, size_t edges) {
  size_t edge = 0;
  double point[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t index = 1; index <= edges && edge + 1 < route->count; index++) {
    point_of(r, states, index, point);
    while (edge + 1 < route->count && !is_near_edge(route, r, edge, point)) {
      edge++;
    }
  }
  return edge + 1 < route->count;
}

bool hysteresis_allows(const hysteresis *h, const robot *r, vector_list states, size_t edges,
                       double score) {
  const kept_route *route = atomic_load(&h->route);
  return !route || score < atomic_load(&h->score_to_beat) || follows(route, r, states, edges);
}

// ---- Keeping one --------------------------------------------------------------------------------

static double body_width(const robot *r) {
  double width = 0;
  for (size_t i = 0; i < r->part_count && r->position_size > 0; i++) {
    width = greater(width, 2 * part_inner_radius(&r->parts[i], r->world_size));
  }
  return width;
}

static kept_route *route_create(const robot *r, vector_list states, size_t edges) {
  const size_t axes = route_axis_count(r);
  kept_route *route = malloc(sizeof *route + (edges + 1) * axes * sizeof(double));
  if (!route) {
    return NULL;
  }
  double length = 0, move[MABRRT_MAX_DIMENSIONS];
  for (size_t index = 0; index <= edges; index++) {
    double *point = route->points + index * axes;
    point_of(r, states, index, point);
    length += index > 0 ? sqrt(move_between(r, point - axes, point, move)) : 0;
  }
  const double body = body_width(r);
  route->count = edges + 1;
  route->axes = axes;
  route->width = greater(body, (body > 0 ? LEAST_WIDTH_SHARE : BODILESS_WIDTH_SHARE) * length);
  return route;
}

static void lower_score(hysteresis *h, double score) {
  double known = atomic_load(&h->score_to_beat);
  while (score < known && !atomic_compare_exchange_weak(&h->score_to_beat, &known, score)) {
  }
}

bool hysteresis_note(hysteresis *h, const robot *r, const mabrrt_trajectory *solution,
                     bool is_mended) {
  const vector_list states = {solution->states, solution->state_size, 1};
  const double score = (1 - h->share) * (solution->cost + solution->risk);
  kept_route *route = atomic_load(&h->route);
  if (route && follows(route, r, states, solution->edge_count)) {
    lower_score(h, score);
  } else if (!route && is_mended && h->share > 0) {
    kept_route *own = route_create(r, states, solution->edge_count);
    if (!own) {
      return false;
    }
    lower_score(h, score);  // first, so that no reader finds a route without its score
    if (!atomic_compare_exchange_strong(&h->route, &route, own)) {
      free(own);
    }
  }
  return true;
}
