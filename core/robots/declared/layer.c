#include "robots/declared/layer.h"

#include "support/error.h"
#include "support/numbers.h"

#include <stdlib.h>

// PyTorch's and ONNX's.
#define DEFAULT_LEAKY_SLOPE 0.01

static bool read_slope(double *slope, mabrrt_activation activation, mabrrt_error *error) {
  const bool is_leaky = activation == MABRRT_ACTIVATION_LEAKY_RELU;
  if (*slope == 0) {
    *slope = is_leaky ? DEFAULT_LEAKY_SLOPE : 1;
    return true;
  }
  if (!is_leaky && activation != MABRRT_ACTIVATION_ELU) {
    return error_invalid(error, "/slope", "is only for the activations leaky_relu and elu");
  }
  return require_range(*slope, -LARGEST_NUMBER, LARGEST_NUMBER, "/slope", error);
}

bool layer_init(dense_layer *layer, const mabrrt_layer *spec, double slope, mabrrt_error *error) {
  if ((unsigned)spec->activation > MABRRT_ACTIVATION_GELU_TANH) {
    return error_invalid(error, "/activation", "names no known activation");
  }
  if (spec->bias.count > 0 && !require_vector(spec->bias, spec->outputs, "/bias", error)) {
    return false;
  }
  if (!read_slope(&slope, spec->activation, error)) {
    return false;
  }
  size_t numbers = round_up(spec->outputs, PANEL) * (spec->inputs + 1);
  *layer = (dense_layer){spec->inputs,
                         spec->outputs,
                         spec->activation,
                         slope,
                         calloc(numbers, sizeof(double)),
                         numbers * sizeof(double)};
  if (!layer->panels) {
    return error_no_resources(error, "memory");
  }

  for (size_t output = 0; output < spec->outputs; output++) {
    double *column = layer_column(layer, output);
    column[0] = spec->bias.count > 0 ? spec->bias.values[output] : 0;
    for (size_t input = 0; input < spec->inputs; input++) {
      double weight = spec->weights[output * spec->inputs + input];
      if (!(fabs(weight) <= LARGEST_NUMBER)) {
        return error_invalid(error, "/weights", "has %g in row %zu, column %zu; the most is %g",
                             weight, output, input, LARGEST_NUMBER);
      }
      column[(input + 1) * PANEL] = weight;
    }
  }
  return true;
}

void layer_free(dense_layer *layer) {
  free(layer->panels);
}
