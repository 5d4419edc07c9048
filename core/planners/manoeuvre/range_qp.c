#include "planners/manoeuvre/range_qp.h"

#include "support/numbers.h"

#include <stdbool.h>

enum {
  MOST_ROUNDS = 8,
  RELEASING_ROUNDS = 4,  // after which the active sets only grow, so that they cannot cycle
};

// Which end of its range a variable or a row is held to.
typedef enum {
  FREE,
  AT_LOW,
  AT_HIGH,
} side;

typedef struct {
  const qp_rows *rows;
  const qp_variable *variables;
  size_t size;
  side of_row[QP_ROWS], of_variable[QP_VARIABLES];
  double inverses[QP_VARIABLES];  // of D
  double pulls[QP_VARIABLES];     // g + A' y
  size_t products;
} active_set;

static side side_of(double value, double low, double high) {
  return value <= low ? AT_LOW : value >= high ? AT_HIGH : FREE;
}

// Four sums, so that each addition need not wait for the last.
static double dot(const double *a, const double *b, size_t size) {
  double sums[4] = {0};
  size_t at = 0;
  for (; at + 4 <= size; at += 4) {
    for (size_t n = 0; n < 4; n++) {
      sums[n] += a[at + n] * b[at + n];
    }
  }
  for (; at < size; at++) {
    sums[0] += a[at] * b[at];
  }
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

// Finds the pulls for the present guess, by Cholesky's method.
static void find_pulls(active_set *set) {
  double start[QP_VARIABLES] = {0}, weights[QP_VARIABLES] = {0};
  for (size_t v = 0; v < set->size; v++) {
    const qp_variable *own = &set->variables[v];
    const side held = set->of_variable[v];
    weights[v] = held == FREE ? set->inverses[v] : 0;
    start[v] = held == FREE ? -own->gradient * weights[v] : held == AT_LOW ? own->low : own->high;
    set->pulls[v] = own->gradient;
  }

  // Factorise a row at a time, and substitute forwards.
  const qp_row *active[QP_ROWS];
  double factor[QP_ROWS][QP_ROWS], inverse_pivots[QP_ROWS], y[QP_ROWS];
  size_t count = 0;
  for (size_t n = 0; n < set->rows->count; n++) {
    if (set->of_row[n] == FREE) {
      continue;
    }
    const qp_row *row = active[count] = &set->rows->each[n];
    double weighted[QP_VARIABLES], *own = factor[count];
    for (size_t v = 0; v < row->size; v++) {
      weighted[v] = weights[v] * row->slopes[v];
    }
    for (size_t b = 0; b < count; b++) {
      const double entry = dot(weighted, active[b]->slopes, min_size(row->size, active[b]->size));
      own[b] = (entry - dot(own, factor[b], b)) * inverse_pivots[b];
    }
    const double pivot = 1 + dot(weighted, row->slopes, row->size) - dot(own, own, count);
    inverse_pivots[count] = 1 / sqrt(greater(pivot, 1));
    const double excess =
        dot(row->slopes, start, row->size) - (set->of_row[n] == AT_LOW ? row->low : row->high);
    y[count] = (excess - dot(own, y, count)) * inverse_pivots[count];
    set->products += (count + 4) * row->size;
    count++;
  }

  // Substitute backwards.
  while (count-- > 0) {
    const double excess = y[count] * inverse_pivots[count];
    for (size_t b = 0; b < count; b++) {
      y[b] -= factor[count][b] * excess;
    }
    for (size_t v = 0; v < active[count]->size; v++) {
      set->pulls[v] += active[count]->slopes[v] * excess;
    }
  }
}

// Returns whether the guess has changed.
static bool revise(side *held, side wanted, bool may_release) {
  const side before = *held;
  *held = before == FREE ? wanted : wanted != before && may_release ? FREE : before;
  return *held != before;
}

size_t range_qp_solve(const qp_rows *rows, const qp_variable *variables, size_t size, double *d) {
  active_set set = {.rows = rows, .variables = variables, .size = size};
  for (size_t v = 0; v < size; v++) {
    set.inverses[v] = 1 / variables[v].damping;
    set.of_variable[v] = side_of(0, variables[v].low, variables[v].high);
  }
  for (size_t n = 0; n < rows->count; n++) {
    set.of_row[n] = side_of(0, rows->each[n].low, rows->each[n].high);
  }

  bool has_changed = true;
  for (int round = 0; round < MOST_ROUNDS && has_changed; round++) {
    find_pulls(&set);
    has_changed = false;
    for (size_t v = 0; v < size; v++) {
      const qp_variable *own = &variables[v];
      const double wanted = -set.pulls[v] * set.inverses[v];
      const side held = set.of_variable[v];
      d[v] = held == FREE ? wanted : held == AT_LOW ? own->low : own->high;
      has_changed |= revise(&set.of_variable[v], side_of(wanted, own->low, own->high),
                            round < RELEASING_ROUNDS && own->low < own->high);
    }
    for (size_t n = 0; n < rows->count; n++) {
      const qp_row *row = &rows->each[n];
      const double value = dot(row->slopes, d, row->size);
      has_changed |= revise(&set.of_row[n], side_of(value, row->low, row->high),
                            round < RELEASING_ROUNDS && row->low < row->high);
      set.products += row->size;
    }
  }
  for (size_t v = 0; v < size; v++) {
    d[v] = clamp(d[v], variables[v].low, variables[v].high);
  }
  return set.products;
}
