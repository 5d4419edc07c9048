#include "planners/cost_field/node_grid.h"

static const double WIDENING = 1.1;  // of the spacing, until the nodes fit

static bool lay_out(node_grid *g, const position_box *box, size_t capacity, rng *random) {
  double total = 1;
  for (size_t axis = 0; axis < g->axes; axis++) {
    const double extent = box->high[axis] - box->low[axis];
    const double shift = rng_unit(random) * lesser(g->spacing, extent);
    const double count = floor((extent - shift) / g->spacing) + 3;
    if (total * count > (double)capacity) {
      return false;
    }
    g->origin[axis] = box->low[axis] + shift - g->spacing;
    g->counts[axis] = (size_t)count;
    g->strides[axis] = (size_t)total;
    total *= count;
  }
  return true;
}

node_grid node_grid_create(const position_box *box, double spacing, size_t capacity, rng *random) {
  node_grid g = {.axes = box->axes, .spacing = spacing};
  while (!lay_out(&g, box, capacity, random)) {
    g.spacing *= WIDENING;
  }
  g.density = 1 / g.spacing;
  return g;
}

bool node_grid_is_border(const node_grid *g, const double *place) {
  bool is_border = false;
  for (size_t axis = 0; axis < g->axes; axis++) {
    is_border |= place[axis] < 1 || place[axis] + 1 >= (double)g->counts[axis];
  }
  return is_border;
}

void node_grid_place_of_node(const node_grid *g, size_t node, double *place) {
  uint32_t rest = (uint32_t)node;
  for (size_t axis = 0; axis < g->axes; axis++) {
    place[axis] = rest % (uint32_t)g->counts[axis];
    rest /= (uint32_t)g->counts[axis];
  }
}

void node_grid_place_of(const node_grid *g, const double *position, double *place) {
  for (size_t axis = 0; axis < g->axes; axis++) {
    place[axis] = (position[axis] - g->origin[axis]) * g->density;
  }
}

void node_grid_position_of(const node_grid *g, const double *place, double *position) {
  for (size_t axis = 0; axis < g->axes; axis++) {
    position[axis] = g->origin[axis] + place[axis] * g->spacing;
  }
}
