// V between the nodes is interpolated from the corners of a cell, which are numbered with a bit for
// each axis.
#include "planners/cost_field/cost_field.h"

// The values in this file were found by trial.

// Corners that differ by more than this many times a node's cost, for each axis, are taken to have
// a wall between them.
static const double GREATEST_SPREAD = 1.6;

// A corner that is left out counts as this many times a node's cost above the highest of the rest.
static const double FILLING = 0.5;

// Within so many spacings of the goal, V changes over to the straight distance. The interpolation
// by itself is least at a node, and not at the goal.
static const double NEAR_GOAL = 2;

static inline const field_node *corner_of(const cost_field *f, const field_node *first,
                                          size_t corner) {
  return first + (corner & 1) + (corner >> 1 & 1) * f->grid.strides[1] +
         (corner >> 2) * f->grid.strides[2];
}

// For a cell that an obstacle cuts. The corners that the front has not reached, or that are beyond
// a wall, get a value above the others. So V still falls along the sides that the front has passed,
// and leads away from the obstacle. Returns the corner that it trusts most, or NULL if it has none.
static const field_node *fill_in_corners(const cost_field *f, const field_node *first,
                                         double expected, double *values) {
  const size_t corners = (size_t)1 << f->ball.axes;
  size_t best = 0;
  for (size_t corner = 1; corner < corners; corner++) {
    best = fabs(values[corner] - expected) < fabs(values[best] - expected) ? corner : best;
  }
  if (values[best] == INFINITY) {
    return NULL;
  }
  const field_node *trusted = corner_of(f, first, best);
  const double spread = GREATEST_SPREAD * (double)f->ball.axes * trusted->cost;
  double highest = trusted->value;
  for (size_t corner = 0; corner < corners; corner++) {
    values[corner] = fabs(values[corner] - trusted->value) <= spread ? values[corner] : -1;
    highest = greater(values[corner], highest);
  }
  for (size_t corner = 0; corner < corners; corner++) {
    values[corner] = values[corner] < 0 ? highest + FILLING * trusted->cost : values[corner];
  }
  return trusted;
}

static double straighten(const cost_field *f, const double *position, double value,
                         double node_cost) {
  const double straight = node_cost * ball_problem_distance(&f->ball, position) * f->grid.density;
  return straight + (value - straight) * value / (NEAR_GOAL * node_cost);
}

static inline field_reading read_in(const cost_field *f, size_t axes, const double *position,
                                    double expected) {
  const field_node *first = f->nodes;
  double shares[MOST_AXES];
  for (size_t axis = 0; axis < axes; axis++) {
    const double place = (position[axis] - f->grid.origin[axis]) * f->grid.density;
    if (!(place >= 0 && place < (int)f->grid.counts[axis] - 1)) {
      return (field_reading){INFINITY, 0};
    }
    first += (size_t)(int)place * f->grid.strides[axis];
    shares[axis] = place - (int)place;
  }

  double values[1 << MOST_AXES], lowest = INFINITY, highest = 0;
  const size_t corners = axes == 2 ? 4 : 8;
#pragma GCC unroll 8
  for (size_t corner = 0; corner < corners; corner++) {
    const field_node *node = corner_of(f, first, corner);
    values[corner] = cost_field_is_settled(f, node) ? node->value : INFINITY;
    lowest = lesser(values[corner], lowest);
    highest = greater(values[corner], highest);
  }
  const bool is_whole = highest - lowest <= GREATEST_SPREAD * (double)axes * first->cost;
  const field_node *trusted = is_whole ? first : fill_in_corners(f, first, expected, values);
  if (!trusted) {
    return (field_reading){INFINITY, 0};
  }

  for (size_t i = 0; i < 4 && axes == 3; i++) {
    values[i] += shares[2] * (values[i + 4] - values[i]);
  }
  const double left = values[0] + shares[1] * (values[2] - values[0]);
  const double right = values[1] + shares[1] * (values[3] - values[1]);
  const double value = left + shares[0] * (right - left);
  return (field_reading){
      value < NEAR_GOAL * trusted->cost ? straighten(f, position, value, trusted->cost) : value,
      cost_field_step_cost(f, trusted->cost)};
}

// Each number of axes gets code of its own, with its loops unrolled.
field_reading cost_field_read(const cost_field *f, const double *position, double expected) {
  return f->ball.axes == 2 ? read_in(f, 2, position, expected) : read_in(f, 3, position, expected);
}

bool cost_field_descend(const cost_field *f, size_t *node) {
  const field_node *from = &f->nodes[*node], *lowest = from;
  for (size_t n = 0; n < 2 * f->ball.axes; n++) {
    const field_node *other = n % 2 ? from + f->grid.strides[n / 2] : from - f->grid.strides[n / 2];
    if (cost_field_is_settled(f, other) && field_nodes_are_joined(from, other) &&
        other->value < lowest->value) {
      lowest = other;
    }
  }
  *node = (size_t)(lowest - f->nodes);
  return lowest != from;
}
