// One layer of a perceptron, laid out for robots/declared/perceptron.simd.c.
#ifndef ROBOTS_DECLARED_LAYER_H
#define ROBOTS_DECLARED_LAYER_H

#include "mabrrt.h"

// Outputs are computed a panel at a time. The last panel is filled up with zeros.
#define PANEL 8

typedef struct {
  size_t inputs, outputs;
  mabrrt_activation activation;
  double slope;    // just below 0, of a leaky ReLU or an ELU
  double *panels;  // each has its biases, then its weights for input 0, for input 1, and so on
  size_t bytes;
} dense_layer;

// Error paths are relative to the layer. Free it even if this fails.
bool layer_init(dense_layer *layer, const mabrrt_layer *spec, double slope, mabrrt_error *error);
void layer_free(dense_layer *layer);

// Where an output's bias is. Each of its weights is PANEL further on than the one before.
static inline double *layer_column(const dense_layer *layer, size_t output) {
  return layer->panels + output / PANEL * (layer->inputs + 1) * PANEL + output % PANEL;
}

#endif
