#include "experience/damped_step.h"

#include "simd/lanes.h"
#include "support/numbers.h"

enum {
  MOST_GUESSES = 6,
};

// The work of one product in a row of many, and of one by itself.
static const double VECTOR_WORK = 0.15, SCALAR_WORK = 0.6;

typedef struct {
  const step_problem *problem;
  int row_sides[MOST_FIT_ROWS];               // -1 at its low end, 1 at its high end, or 0
  int sides[MOST_FIT_VARIABLES];              // the same
  double gram[MOST_FIT_ROWS][MOST_FIT_ROWS];  // the lower triangle of J J', over free variables
  double multipliers[MOST_FIT_ROWS];
  double work;
} guess;

static inline void add_multiple(double *sum, double factor, const double *terms, size_t count) {
  for (size_t at = 0; at < count; at += LANES) {
    lanes_store(sum + at, lanes_load(sum + at) + factor * lanes_load(terms + at));
  }
}

static void add_to_gram(guess *g, size_t variable, double sign) {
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

// Lists the rows that are at an end, finds their multipliers, and returns how many there are.
static size_t find_multipliers(guess *g, double damping, size_t *active) {
  const step_problem *p = g->problem;
  double base[MOST_FIT_VARIABLES], values[MOST_FIT_ROWS], matrix[MOST_FIT_ROWS][MOST_FIT_ROWS];
  for (size_t v = 0; v < p->variables; v++) {
    base[v] = g->sides[v] < 0 ? p->low[v] : g->sides[v] > 0 ? p->high[v] : p->wish[v];
  }
  apply_slopes(p, base, values);
  size_t count = 0;
  for (size_t row = 0; row < p->rows; row++) {
    active[count] = row;
    count += g->row_sides[row] != 0;
  }
  for (size_t i = 0; i < count; i++) {
    const size_t row = active[i];
    g->multipliers[i] = (g->row_sides[row] < 0 ? p->row_low : p->row_high)[row] - values[row];
    for (size_t at = 0; at < count; at += LANES) {
      lanes_store(matrix[i] + at, lanes_of(0));
    }
    for (size_t k = i; k < count; k++) {
      matrix[i][k] = g->gram[active[k]][row];
    }
    matrix[i][i] += damping;
  }
  solve(matrix, count, g->multipliers);
  g->work += VECTOR_WORK * (double)(2 * p->rows * p->variables) +
             SCALAR_WORK * (double)(count * (4 * count + p->variables));
  return count;
}

// Writes the change that the guess gives, and makes the next guess. Returns whether that differs.
static bool improve(guess *g, double damping, double *change) {
  const step_problem *p = g->problem;
  size_t active[MOST_FIT_ROWS];
  const size_t count = find_multipliers(g, damping, active);
  bool differs = false;
  for (size_t v = 0; v < p->variables; v++) {
    double wanted = p->wish[v];
    for (size_t i = 0; i < count; i++) {
      wanted += p->slopes[v][active[i]] * g->multipliers[i];
    }
    const int side = (wanted > p->high[v]) - (wanted < p->low[v]);
    if ((side == 0) != (g->sides[v] == 0)) {
      add_to_gram(g, v, side == 0 ? 1 : -1);
    }
    differs |= side != g->sides[v];
    g->sides[v] = side;
    change[v] = wanted < p->low[v] ? p->low[v] : wanted > p->high[v] ? p->high[v] : wanted;
  }

  double values[MOST_FIT_ROWS];
  apply_slopes(p, change, values);
  for (size_t row = 0, i = 0; row < p->rows; row++) {
    const int old = g->row_sides[row];
    const bool stays =
        old != 0 && (old * g->multipliers[i++] <= 0 || p->row_low[row] == p->row_high[row]);
    g->row_sides[row] = stays ? old
                        : old != 0
                            ? 0
                            : (values[row] > p->row_high[row]) - (values[row] < p->row_low[row]);
    differs |= g->row_sides[row] != old;
  }
  return differs;
}

double LANES_NAME(damped_step)(const step_problem *p, double damping, double *change) {
  guess g;
  g.problem = p;
  g.work = 0;
  for (size_t row = 0; row < p->rows; row++) {
    g.row_sides[row] = p->row_high[row] <= 0 ? 1 : p->row_low[row] >= 0 ? -1 : 0;
    for (size_t at = 0; at <= row; at += LANES) {
      lanes_store(g.gram[row] + at, lanes_of(0));
    }
  }
  for (size_t v = 0; v < p->variables; v++) {
    g.sides[v] = 0;
    add_to_gram(&g, v, 1);
  }
  for (int guesses = 1; improve(&g, damping, change) && guesses < MOST_GUESSES;) {
    guesses++;
  }
  return g.work;
}
