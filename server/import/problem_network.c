#include "import/problem_network.h"

#include <string.h>

#include "syntax/array.h"
#include "syntax/enum_names.h"

// These only bound the reading. The library's own limits are lower, and its errors name them.
enum {
  MAX_LAYERS = 256,
  MAX_WIDTH = 16384,
  MAX_WEIGHTS = 1 << 23,  // in all layers
};

static void read_numbers(struct field field, struct arena *scratch, mabrrt_vector *numbers) {
  struct array array;
  if (array_open(&array, field, (struct array_rules){1, MAX_WIDTH, 1})) {
    *numbers = array_take_all(&array, scratch);
  }
}

static size_t read_source(struct field field) {
  const char *name = json_string_value(field.value);
  if (name && strcmp(name, "inputs") == 0) {
    return MABRRT_NETWORK_INPUTS;
  }
  int64_t index = 0;
  if (json_is_number(field.value)) {
    field_integer(field, 0, MAX_LAYERS, &index);
  } else {
    field_fault(field, "must be \"inputs\", or the index of an earlier layer");
  }
  return (size_t)index;
}

static const size_t *read_sources(struct field list, struct arena *scratch, size_t *count) {
  if (!field_list(list, MAX_LAYERS, count)) {
    return NULL;
  }
  if (*count == 0) {
    field_fault(list, "must not be empty");
  }
  size_t *sources = arena_zeroed(scratch, *count, sizeof *sources);
  for (size_t i = 0; i < *count; i++) {
    sources[i] = read_source(field_item(list, i));
  }
  return sources;
}

static void read_slope(struct field field, mabrrt_activation *activation, double *slope) {
  // To the library, a slope of 0 is the default one.
  if (field_number(field, slope) && *slope == 0 &&
      (*activation == MABRRT_ACTIVATION_LEAKY_RELU || *activation == MABRRT_ACTIVATION_ELU)) {
    *activation = MABRRT_ACTIVATION_RELU;
  }
}

static mabrrt_layer read_layer(struct field field, size_t max_weights, struct arena *scratch,
                               mabrrt_layer_options *options) {
  mabrrt_layer layer = {0};
  if (!field_object(field_required(field),
                    NAMES("weights", "bias", "activation", "slope", "from", "add"))) {
    return layer;
  }
  options->from = read_sources(field_member(field, "from"), scratch, &options->from_count);
  options->add = read_sources(field_member(field, "add"), scratch, &options->add_count);
  const bool may_only_add = options->add && !options->from;
  struct field matrix = field_member(field, "weights");
  struct array weights;
  if (array_open(&weights, may_only_add ? matrix : field_required(matrix),
                 (struct array_rules){2, max_weights, 1})) {
    layer.outputs = weights.rows;
    layer.inputs = weights.columns;
    layer.weights = array_take_all(&weights, scratch).values;
  }
  read_numbers(field_member(field, "bias"), scratch, &layer.bias);
  int index;
  if (field_choice(field_member(field, "activation"), "activation", activation_names, &index)) {
    layer.activation = (mabrrt_activation)index;
  }
  read_slope(field_member(field, "slope"), &layer.activation, &options->slope);
  return layer;
}

static void read_layers(struct field list, struct arena *scratch, mabrrt_network_spec *spec) {
  if (!field_list(list, MAX_LAYERS, &spec->layer_count)) {
    return;
  }
  mabrrt_layer *layers = arena_zeroed(scratch, spec->layer_count, sizeof *layers);
  mabrrt_layer_options *options = arena_zeroed(scratch, spec->layer_count, sizeof *options);
  size_t room = MAX_WEIGHTS;
  for (size_t i = 0; i < spec->layer_count; i++) {
    layers[i] = read_layer(field_item(list, i), room, scratch, &options[i]);
    room -= layers[i].outputs * layers[i].inputs;
  }
  spec->layers = layers;
  spec->layer_options = options;
}

void problem_read_network(struct field system, struct arena *scratch, mabrrt_network_spec *spec) {
  read_layers(field_required(field_member(system, "layers")), scratch, spec);
  spec->inputs =
      field_formulas(field_member(system, "inputs"), MAX_WIDTH, scratch, &spec->input_count);
  int index;
  if (field_choice(field_member(system, "predicts"), "prediction", prediction_names, &index)) {
    spec->predicts = (mabrrt_prediction)index;
  }
  read_numbers(field_member(system, "input_offset"), scratch, &spec->input_offset);
  read_numbers(field_member(system, "input_scale"), scratch, &spec->input_scale);
  read_numbers(field_member(system, "output_offset"), scratch, &spec->output_offset);
  read_numbers(field_member(system, "output_scale"), scratch, &spec->output_scale);
}
