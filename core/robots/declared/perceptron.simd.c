// A dense layer, out = activation(W in + bias), for a tile of states.
//
// Lanes hold different states, so a weight is broadcast and no sum crosses lanes. Each output adds
// up its inputs in order, whatever the width of a register, and so has the same bits.
#include "robots/declared/perceptron.h"

#include "simd/elementary.h"

// Outputs whose sums stay in registers together: 24 of 32 registers, or 12 of 16.
#if defined(LANES_AVX512) || defined(LANES_NEON)
#define GROUP PANEL
#else
#define GROUP (PANEL / 2)
#endif

// `registers` must be a constant.
LANES_INLINE void multiply(const dense_layer *layer, tile_row *in, tile_row *out,
                           size_t registers) {
  const size_t inputs = layer->inputs, outputs = layer->outputs;
  for (size_t first = 0; first < outputs; first += GROUP) {
    const double *weights = layer_column(layer, first);
    lanes sums[GROUP][TILE_REGISTERS];
    UNROLLED for (size_t i = 0; i < GROUP; i++) {
      UNROLLED for (size_t n = 0; n < registers; n++) {
        sums[i][n] = lanes_of(weights[i]);
      }
    }
    for (size_t input = 0; input < inputs; input++) {
      weights += PANEL;
      UNROLLED for (size_t i = 0; i < GROUP; i++) {
        UNROLLED for (size_t n = 0; n < registers; n++) {
          sums[i][n] = lanes_fma(weights[i], in[input][n], sums[i][n]);
        }
      }
    }
    UNROLLED for (size_t i = 0; i < GROUP; i++) {
      UNROLLED for (size_t n = 0; n < registers; n++) {
        out[first + i][n] = sums[i][n];
      }
    }
  }
}

LANES_INLINE lanes relu(lanes x) {
  return lanes_max(lanes_of(0), x);
}

LANES_INLINE lanes sigmoid(lanes x) {
  return 1 / (1 + lanes_exp(-x));
}

LANES_INLINE lanes silu(lanes x) {
  return x / (1 + lanes_exp(-x));
}

LANES_INLINE lanes elu(lanes x) {
  return lanes_select(
      x > 0, x, 2 * half_exp_minus_one(lanes_clamp(x, lanes_of(-EXP_SATURATION), lanes_of(0))));
}

LANES_INLINE lanes softplus(lanes x) {
  return relu(x) + lanes_log(1 + lanes_exp(-lanes_abs(x)));
}

LANES_INLINE void apply_to_each(lanes (*activation)(lanes), tile_row *values, size_t rows,
                                size_t registers) {
  for (size_t n = 0; n < registers; n++) {
    for (size_t row = 0; row < rows; row++) {
      values[row][n] = activation(values[row][n]);
    }
  }
}

static void activate(const dense_layer *layer, tile_row *values, size_t registers) {
  switch (layer->activation) {
  default:
    break;
  case MABRRT_ACTIVATION_RELU:
    apply_to_each(relu, values, layer->outputs, registers);
    break;
  case MABRRT_ACTIVATION_TANH:
    apply_to_each(lanes_tanh, values, layer->outputs, registers);
    break;
  case MABRRT_ACTIVATION_SIGMOID:
    apply_to_each(sigmoid, values, layer->outputs, registers);
    break;
  case MABRRT_ACTIVATION_SILU:
    apply_to_each(silu, values, layer->outputs, registers);
    break;
  case MABRRT_ACTIVATION_ELU:
    apply_to_each(elu, values, layer->outputs, registers);
    break;
  case MABRRT_ACTIVATION_SOFTPLUS:
    apply_to_each(softplus, values, layer->outputs, registers);
    break;
  }
}

void LANES_NAME(apply_layer)(const dense_layer *layer, tile_row *in, tile_row *out,
                             size_t registers) {
  _Static_assert(TILE_REGISTERS == 3, "each size of tile has its own copy of the loop");
  if (registers == 1) {
    multiply(layer, in, out, 1);
  } else if (registers == 2) {
    multiply(layer, in, out, 2);
  } else {
    multiply(layer, in, out, 3);
  }
  activate(layer, out, registers);
}
