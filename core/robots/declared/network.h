// The model of a system whose dynamics were learned by a perceptron.
#ifndef ROBOTS_DECLARED_NETWORK_H
#define ROBOTS_DECLARED_NETWORK_H

#include "robots/declared/constraints.h"
#include "robots/declared/layer.h"
#include "robots/declared/wiring.h"

enum {
  MAX_NETWORK_INPUTS = 256,
  TILE_REGISTERS = 3,  // of states, that go through all the layers together
};

typedef struct {
  program inputs;  // offset and scaled
  size_t layer_count;
  dense_layer layers[MAX_LAYERS];
  wiring wiring;
  mabrrt_prediction predicts;
  double output_offset[MABRRT_MAX_DIMENSIONS], output_scale[MABRRT_MAX_DIMENSIONS];
  constraint_set constraints;
} network_model;

bool network_configure(robot *r, const system_input *input, mabrrt_error *error);
void network_release(robot *r);

// A thread's instance is the wiring's rows, each with a value for every state of a tile.
bool network_open(robot *r);
void network_close(robot *r);

#endif
