// Dense layers, each out = activation(W in + bias + earlier outputs), for a tile of states.
//
// Lanes hold different states, so a weight is broadcast and no sum crosses lanes. Each output adds
// up its inputs in order, whatever the width of a register, and so has the same bits.
#include "robots/declared/perceptron.h"

#include "simd/elementary.h"
#include "simd/normal.h"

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

LANES_INLINE lanes leaky_relu(lanes x, double slope) {
  return lanes_select(x > 0, x, slope * x);
}

LANES_INLINE lanes elu(lanes x, double slope) {
  lanes below = lanes_clamp(x, lanes_of(-EXP_SATURATION), lanes_of(0));
  return lanes_select(x > 0, x, 2 * slope * half_exp_minus_one(below));
}

// x times the chance that a standard normal number is below x (Hendrycks and Gimpel, 2016).
LANES_INLINE lanes gelu(lanes x) {
  return lanes_fma(-lanes_abs(x), lanes_normal_tail(lanes_abs(x)), relu(x));
}

// x (1 + tanh z) / 2 = x sigmoid(2 z), where z = sqrt(2 / pi) (x + 0.044715 x^3).
LANES_INLINE lanes gelu_tanh(lanes x) {
  return x / (1 + lanes_exp(-M_SQRT2 * M_2_SQRTPI * x * lanes_fma(0.044715 * x, x, 1.0)));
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

LANES_INLINE void apply_with_slope(lanes (*activation)(lanes, double), double slope,
                                   tile_row *values, size_t rows, size_t registers) {
  for (size_t n = 0; n < registers; n++) {
    for (size_t row = 0; row < rows; row++) {
      values[row][n] = activation(values[row][n], slope);
    }
  }
}

static void activate(const dense_layer *layer, tile_row *values, size_t registers) {
  switch (layer->activation) {
  case MABRRT_ACTIVATION_LINEAR:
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
    apply_with_slope(elu, layer->slope, values, layer->outputs, registers);
    break;
  case MABRRT_ACTIVATION_SOFTPLUS:
    apply_to_each(softplus, values, layer->outputs, registers);
    break;
  case MABRRT_ACTIVATION_LEAKY_RELU:
    apply_with_slope(leaky_relu, layer->slope, values, layer->outputs, registers);
    break;
  case MABRRT_ACTIVATION_GELU:
    apply_to_each(gelu, values, layer->outputs, registers);
    break;
  case MABRRT_ACTIVATION_GELU_TANH:
    apply_to_each(gelu_tanh, values, layer->outputs, registers);
    break;
  }
}

// Inlined, its sums would have to share the registers with the loop over the layers.
__attribute__((noinline)) static void apply_weights(const dense_layer *layer, tile_row *in,
                                                    tile_row *out, size_t registers) {
  _Static_assert(TILE_REGISTERS == 3, "each size of tile has its own copy of the loop");
  if (registers == 1) {
    multiply(layer, in, out, 1);
  } else if (registers == 2) {
    multiply(layer, in, out, 2);
  } else {
    multiply(layer, in, out, 3);
  }
}

// Where the listed values are, side by side.
static tile_row *join(const wiring *w, const value_list *list, tile_row *rows) {
  if (list->count == 1) {
    return rows + w->first_rows[list->values[0]];
  }
  tile_row *end = rows + w->joined_row;
  for (size_t i = 0; i < list->count; i++) {
    const size_t value = list->values[i];
    memcpy(end, rows + w->first_rows[value], w->widths[value] * sizeof *rows);
    end += w->widths[value];
  }
  return rows + w->joined_row;
}

static void add_rows(tile_row *sums, tile_row *terms, size_t count, size_t registers) {
  for (size_t n = 0; n < registers; n++) {
    for (size_t row = 0; row < count; row++) {
      sums[row][n] += terms[row][n];
    }
  }
}

tile_row *LANES_NAME(apply_layers)(const network_model *model, tile_row *rows, size_t registers) {
  const wiring *w = &model->wiring;
  for (size_t i = 0; i < model->layer_count; i++) {
    const dense_layer *layer = &model->layers[i];
    tile_row *out = rows + w->first_rows[i + 1];
    apply_weights(layer, join(w, &w->from[i], rows), out, registers);
    for (size_t k = 0; k < w->add[i].count; k++) {
      add_rows(out, rows + w->first_rows[w->add[i].values[k]], layer->outputs, registers);
    }
    activate(layer, out, registers);
  }
  return rows + w->first_rows[model->layer_count];
}
