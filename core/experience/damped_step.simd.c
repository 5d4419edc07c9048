#include "experience/damped_step.h"

#include "simd/lanes.h"
#include "support/numbers.h"

enum {
  MOST_NEWTON_STEPS = 12,
  MOST_LINE_STEPS = 8,
};

// The line search ends where no more than this share of the first slope is left.
static const double FLAT_SHARE = 0.1;

// The work of one product in a row of many, and of one by itself.
static const double VECTOR_WORK = 0.1, SCALAR_WORK = 0.5;

typedef struct {
  const step_problem *problem;
  double damping;
  double multipliers[MOST_FIT_ROWS];  // y
  int row_sides[MOST_FIT_ROWS];       // -1 at its low end, 1 at its high end, or 0
  double wanted[MOST_FIT_VARIABLES];  // wish + J' y
  bool is_free[MOST_FIT_VARIABLES];
  double values[MOST_FIT_ROWS];               // J d
  double gram[MOST_FIT_ROWS][MOST_FIT_ROWS];  // the lower triangle of J J', over free variables
  double work;
} dual;

// A direction for the multipliers of the rows that are at an end.
typedef struct {
  size_t count, rows[MOST_FIT_ROWS];
  double changes[MOST_FIT_ROWS];
  double wanted[MOST_FIT_VARIABLES];  // J' times those
  double slope, curvature;            // of the dual, but for the variables' part of the second
} direction;

static inline void add_multiple(double *sum, double factor, const double *terms, size_t count) {
  for (size_t at = 0; at < count; at += LANES) {
    lanes_store(sum + at, lanes_load(sum + at) + factor * lanes_load(terms + at));
  }
}

static void add_to_gram(dual *g, size_t variable, double sign) {
  const double *slopes = g->problem->slopes[variable];
  for (size_t row = 0; row < g->problem->rows; row++) {
    add_multiple(g->gram[row], sign * slopes[row], slopes, row + 1);
  }
  g->work += VECTOR_WORK * (double)(g->problem->rows * (g->problem->rows + MAX_LANES));
}

static void apply_slopes(const step_problem *p, const double *change, double *values) {
  for (size_t at = 0; at < p->rows; at += LANES) {
    lanes sum = lanes_of(0);
    for (size_t v = 0; v < p->variables; v++) {
      sum += change[v] * lanes_load(p->slopes[v] + at);
    }
    lanes_store(values + at, sum);
  }
}

// Gaussian elimination of a positive definite system, of which it reads the upper triangle.
static void solve(double matrix[][MOST_FIT_ROWS], size_t size, double *vector) {
  for (size_t i = 0; i < size; i++) {
    const double inverse = 1 / matrix[i][i];
    for (size_t k = i + 1; k < size; k++) {
      const double factor = -matrix[i][k] * inverse;
      const size_t first = k / LANES * LANES;
      add_multiple(matrix[k] + first, factor, matrix[i] + first, size - first);
      vector[k] += factor * vector[i];
    }
  }
  for (size_t i = size; i-- > 0;) {
    vector[i] /= matrix[i][i];
    for (size_t k = 0; k < i; k++) {
      vector[k] -= matrix[k][i] * vector[i];
    }
  }
}

static direction find_direction(dual *g) {
  const step_problem *p = g->problem;
  direction d;
  d.count = 0;
  for (size_t row = 0; row < p->rows; row++) {
    d.rows[d.count] = row;
    d.count += g->row_sides[row] != 0;
  }
  double matrix[MOST_FIT_ROWS][MOST_FIT_ROWS], gradient[MOST_FIT_ROWS];
  for (size_t i = 0; i < d.count; i++) {
    const size_t row = d.rows[i];
    d.changes[i] = gradient[i] = (g->row_sides[row] < 0 ? p->row_low : p->row_high)[row] -
                                 g->values[row] - g->damping * g->multipliers[row];
    for (size_t at = 0; at < d.count; at += LANES) {
      lanes_store(matrix[i] + at, lanes_of(0));
    }
    for (size_t k = i; k < d.count; k++) {
      matrix[i][k] = g->gram[d.rows[k]][row];
    }
    matrix[i][i] += g->damping;
  }
  solve(matrix, d.count, d.changes);

  d.slope = d.curvature = 0;
  for (size_t v = 0; v < p->variables; v++) {
    d.wanted[v] = 0;
  }
  for (size_t i = 0; i < d.count; i++) {
    d.slope += gradient[i] * d.changes[i];
    d.curvature += g->damping * d.changes[i] * d.changes[i];
    for (size_t v = 0; v < p->variables; v++) {
      d.wanted[v] += p->slopes[v][d.rows[i]] * d.changes[i];
    }
  }
  g->work += SCALAR_WORK * (double)(d.count * (4 * d.count + p->variables));
  return d;
}

// The dual's slope falls along the direction, piecewise linearly. This is Newton's method for its
// zero, kept within a bracket.
static double search_line(dual *g, const direction *d, const double *change) {
  const step_problem *p = g->problem;
  double low = 0, high = 1, length = 1;
  for (int n = 0; n < MOST_LINE_STEPS; n++) {
    double slope = d->slope - length * d->curvature, curvature = d->curvature;
    for (size_t v = 0; v < p->variables; v++) {
      const double wanted = g->wanted[v] + length * d->wanted[v];
      const double taken = clamp(wanted, p->low[v], p->high[v]);
      slope -= d->wanted[v] * (taken - change[v]);
      curvature += taken == wanted ? d->wanted[v] * d->wanted[v] : 0;
    }
    g->work += 3 * SCALAR_WORK * (double)p->variables;
    if (slope >= -FLAT_SHARE * d->slope && (length == 1 || slope <= FLAT_SHARE * d->slope)) {
      break;
    }
    *(slope > 0 ? &low : &high) = length;
    length += slope / curvature;
    length = length > low && length < high ? length : low > 0 ? sqrt(low * high) : high / 16;
  }
  return length;
}

// Writes the change that the multipliers give. Returns whether a variable has met or left a bound.
static bool update_variables(dual *g, double *change) {
  const step_problem *p = g->problem;
  bool differs = false;
  for (size_t v = 0; v < p->variables; v++) {
    change[v] = clamp(g->wanted[v], p->low[v], p->high[v]);
    if (g->is_free[v] != (change[v] == g->wanted[v])) {
      g->is_free[v] = !g->is_free[v];
      add_to_gram(g, v, g->is_free[v] ? 1 : -1);
      differs = true;
    }
  }
  apply_slopes(p, change, g->values);
  g->work += VECTOR_WORK * (double)(p->variables * (p->rows + MAX_LANES + MAX_LANES));
  return differs;
}

// Lets go of each row that pulls the wrong way. Returns whether there was one.
static bool release_rows(dual *g) {
  const step_problem *p = g->problem;
  bool any = false;
  for (size_t row = 0; row < p->rows; row++) {
    if (g->row_sides[row] * g->multipliers[row] > 0 && p->row_low[row] < p->row_high[row]) {
      for (size_t v = 0; v < p->variables; v++) {
        g->wanted[v] -= p->slopes[v][row] * g->multipliers[row];
      }
      g->multipliers[row] = g->row_sides[row] = 0;
      any = true;
    }
  }
  return any;
}

// Takes up each row that is out of its range. Returns whether there was one.
static bool take_up_rows(dual *g) {
  const step_problem *p = g->problem;
  bool any = false;
  for (size_t row = 0; row < p->rows; row++) {
    if (g->row_sides[row] == 0) {
      const double value = g->values[row];
      g->row_sides[row] = value >= p->row_high[row] ? 1 : value <= p->row_low[row] ? -1 : 0;
      any |= g->row_sides[row] != 0;
    }
  }
  return any;
}

double LANES_NAME(damped_step)(const step_problem *p, double damping, double *change) {
  dual g;
  g.problem = p;
  g.damping = damping;
  g.work = 0;
  for (size_t row = 0; row < p->rows; row++) {
    g.multipliers[row] = g.row_sides[row] = 0;
    for (size_t at = 0; at <= row; at += LANES) {
      lanes_store(g.gram[row] + at, lanes_of(0));
    }
  }
  for (size_t v = 0; v < MOST_FIT_VARIABLES; v++) {
    g.wanted[v] = p->wish[v];
    g.is_free[v] = false;
  }
  update_variables(&g, change);

  bool differs = take_up_rows(&g);
  for (int n = 0; n < MOST_NEWTON_STEPS && differs; n++) {
    const direction d = find_direction(&g);
    const double length = search_line(&g, &d, change);
    for (size_t i = 0; i < d.count; i++) {
      g.multipliers[d.rows[i]] += length * d.changes[i];
    }
    for (size_t v = 0; v < p->variables; v++) {
      g.wanted[v] += length * d.wanted[v];
    }
    differs = release_rows(&g) || length < 1;
    differs |= update_variables(&g, change);
    differs |= take_up_rows(&g);
  }
  return g.work;
}
