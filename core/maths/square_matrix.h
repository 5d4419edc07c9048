// Plain square matrices, no larger than a state. They are for what is done once, not inner loops.
#ifndef MATHS_SQUARE_MATRIX_H
#define MATHS_SQUARE_MATRIX_H

#include "mabrrt.h"

typedef struct {
  size_t size;
  double at[MABRRT_MAX_DIMENSIONS][MABRRT_MAX_DIMENSIONS];  // by row, and then by column
} square_matrix;

// `value` times the identity.
void square_matrix_diagonal(square_matrix *m, size_t size, double value);

// In these three the result may not be an operand.
void square_matrix_transpose(square_matrix *out, const square_matrix *m);
void square_matrix_multiply(square_matrix *out, const square_matrix *a, const square_matrix *b);
void square_matrix_add_product(square_matrix *sum, const square_matrix *a, const square_matrix *b);

// By Gauss-Jordan elimination. A singular matrix gets entries that are not finite.
void square_matrix_invert(square_matrix *m);

// The sum of the entries' magnitudes.
double square_matrix_magnitude(const square_matrix *m);

#endif
