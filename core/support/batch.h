// Many vectors, stored so that vector instructions can take several at once: component 0 of all of
// them, then component 1, and so on.
#ifndef SUPPORT_BATCH_H
#define SUPPORT_BATCH_H

#include <stddef.h>

// The widest instruction set's lanes. Kernels read and write whole registers, so a batch needs
// room up to the next multiple of this.
#define MAX_LANES 8

typedef struct {
  double *values;
  size_t stride;  // from one component to the next
} batch;

static inline double *batch_row(batch b, size_t component) {
  return b.values + component * b.stride;
}

// The same batch from vector `first` on.
static inline batch batch_from(batch b, size_t first) {
  return (batch){b.values + first, b.stride};
}

// A plain array as a batch of one. It has no room to spare, so it suits only the scalar kernels.
static inline batch batch_of_one(const double *vector) {
  return (batch){(double *)vector, 1};
}

static inline void batch_get(batch b, size_t index, double *vector, size_t size) {
  for (size_t i = 0; i < size; i++) {
    vector[i] = batch_row(b, i)[index];
  }
}

static inline void batch_set(batch b, size_t index, const double *vector, size_t size) {
  for (size_t i = 0; i < size; i++) {
    batch_row(b, i)[index] = vector[i];
  }
}

#endif
