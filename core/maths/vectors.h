// Arithmetic on one short vector at a time, in scalar code.
#ifndef MATHS_VECTORS_H
#define MATHS_VECTORS_H

#include <stddef.h>

static inline double vector_dot(const double *a, const double *b, size_t size) {
  double sum = 0;
  for (size_t i = 0; i < size; i++) {
    sum += a[i] * b[i];
  }
  return sum;
}

static inline void vector_add_scaled(double *sum, const double *v, double factor, size_t size) {
  for (size_t i = 0; i < size; i++) {
    sum[i] += factor * v[i];
  }
}

#endif
