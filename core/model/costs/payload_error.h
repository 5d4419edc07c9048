// A load at an arm's tip, and how far it displaces the tip.
#ifndef COSTS_PAYLOAD_ERROR_H
#define COSTS_PAYLOAD_ERROR_H

#include "model/cost.h"
#include "support/numbers.h"

typedef struct payload {
  mabrrt_payload_model model;
  double force[3];
  double
      compliance[MABRRT_MAX_DIMENSIONS];  // the diagonal of M, in the models that need no inertia
  double e_max;
  size_t work;  // for one state, in a watch's units
} payload;

// The kernel's rows: the displacement's x, y and z, and then the largest of their magnitudes.
enum {
  PAYLOAD_LARGEST = 3,
  PAYLOAD_ROWS
};

// NULL under any other cost.
static inline const payload *payload_of(const cost *c) {
  return c->type == &cost_payload_error ? c->model : NULL;
}

// The paper's e-hat. An error that is no number counts in full.
static inline double payload_share(const payload *load, double largest) {
  return lesser(largest / load->e_max, 1);
}

#endif
