// A perceptron's layers, on a few registers of states at a time.
#ifndef ROBOTS_DECLARED_PERCEPTRON_H
#define ROBOTS_DECLARED_PERCEPTRON_H

#include "robots/declared/network.h"
#include "simd/lanes.h"

// One value for each state of a tile.
typedef lanes tile_row[TILE_REGISTERS];

// `rows` are the wiring's, with the inputs in place. Only the first `registers` of each are in use.
// Returns where the last layer's outputs are.
tile_row *LANES_NAME(apply_layers)(const network_model *model, tile_row *rows, size_t registers);

#endif
