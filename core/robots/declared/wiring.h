// Which values each layer of a network reads, and where they lie in a thread's rows.
//
// Values that only the next layer reads take turns in two stretches of rows, so a plain perceptron
// stays in the cache. Those that a skip connection reads have rows of their own.
#ifndef ROBOTS_DECLARED_WIRING_H
#define ROBOTS_DECLARED_WIRING_H

#include "mabrrt.h"

enum {
  MAX_LAYERS = 64,
  MAX_LAYER_WIDTH = 1024,
  MAX_UNITS = 16384,  // the outputs of all layers
  MAX_WEIGHTS = 500000,
};

// Value 0 is the network's inputs, and value i + 1 the outputs of layer i.
typedef struct {
  size_t count;
  uint8_t values[MAX_LAYERS];
} value_list;

typedef struct {
  size_t widths[MAX_LAYERS + 1], first_rows[MAX_LAYERS + 1];  // of each value
  value_list from[MAX_LAYERS], add[MAX_LAYERS];               // of each layer
  size_t joined_row;  // where a layer's inputs are put side by side, if it has several
  size_t row_count;
} wiring;

// Checks that the layers fit together, from `inputs` numbers to `outputs`.
bool wiring_init(wiring *w, const mabrrt_network_spec *spec, size_t inputs, size_t outputs,
                 mabrrt_error *error);

static inline mabrrt_layer_options options_of_layer(const mabrrt_network_spec *spec, size_t index) {
  return spec->layer_options ? spec->layer_options[index] : (mabrrt_layer_options){0};
}

#endif
