#include "maths/square_matrix.h"

#include "support/numbers.h"

void square_matrix_diagonal(square_matrix *m, size_t size, double value) {
  m->size = size;
  for (size_t i = 0; i < size; i++) {
    for (size_t j = 0; j < size; j++) {
      m->at[i][j] = i == j ? value : 0;
    }
  }
}

void square_matrix_transpose(square_matrix *out, const square_matrix *m) {
  out->size = m->size;
  for (size_t i = 0; i < m->size; i++) {
    for (size_t j = 0; j < m->size; j++) {
      out->at[i][j] = m->at[j][i];
    }
  }
}

static void add_multiple(double *to, double factor, const double *row, size_t size) {
  for (size_t j = 0; j < size && factor != 0; j++) {
    to[j] += factor * row[j];
  }
}

void square_matrix_add_product(square_matrix *sum, const square_matrix *a, const square_matrix *b) {
  for (size_t i = 0; i < a->size; i++) {
    for (size_t k = 0; k < a->size; k++) {
      add_multiple(sum->at[i], a->at[i][k], b->at[k], a->size);
    }
  }
}

void square_matrix_multiply(square_matrix *out, const square_matrix *a, const square_matrix *b) {
  square_matrix_diagonal(out, a->size, 0);
  square_matrix_add_product(out, a, b);
}

// Swaps row `i` with row `other`, and then divides it.
static void raise_row(square_matrix *m, size_t i, size_t other, double divisor) {
  for (size_t j = 0; j < m->size; j++) {
    const double raised = m->at[other][j];
    m->at[other][j] = m->at[i][j];
    m->at[i][j] = raised / divisor;
  }
}

// What turns a copy into the identity turns the identity into the inverse.
void square_matrix_invert(square_matrix *m) {
  square_matrix copy = *m;
  square_matrix_diagonal(m, copy.size, 1);
  for (size_t i = 0; i < copy.size; i++) {
    size_t largest = i;
    for (size_t row = i + 1; row < copy.size; row++) {
      largest = fabs(copy.at[row][i]) > fabs(copy.at[largest][i]) ? row : largest;
    }
    const double pivot = copy.at[largest][i];
    raise_row(&copy, i, largest, pivot);
    raise_row(m, i, largest, pivot);
    for (size_t row = 0; row < copy.size; row++) {
      const double factor = row == i ? 0 : -copy.at[row][i];
      add_multiple(copy.at[row], factor, copy.at[i], copy.size);
      add_multiple(m->at[row], factor, m->at[i], copy.size);
    }
  }
}

double square_matrix_magnitude(const square_matrix *m) {
  double sum = 0;
  for (size_t i = 0; i < m->size; i++) {
    for (size_t j = 0; j < m->size; j++) {
      sum += fabs(m->at[i][j]);
    }
  }
  return sum;
}
