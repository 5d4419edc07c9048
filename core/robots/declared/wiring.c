#include "robots/declared/wiring.h"

#include "robots/declared/layer.h"
#include "support/error.h"
#include "support/numbers.h"
#include "support/reserved.h"

#include <string.h>

static bool has_value(const value_list *list, size_t value) {
  return memchr(list->values, (int)value, list->count) != NULL;
}

// ---- Reading a layer, with error paths that are relative to it ----------------------------------

// Earlier values, each at most once, cannot overfill the list.
static bool read_list(value_list *list, const size_t *layers, size_t count, size_t reader,
                      const char *field, mabrrt_error *error) {
  if (count > 0 && !layers) {
    return error_invalid(error, field, "is counted, but missing");
  }
  for (size_t i = 0; i < count; i++) {
    const size_t value = layers[i] == MABRRT_NETWORK_INPUTS ? 0 : layers[i] + 1;
    if (value > reader) {
      error_invalid(error, "", "must be the inputs or an earlier layer; this is layer %zu", reader);
      return error_within(error, "%s/%zu", field, i);
    }
    if (has_value(list, value)) {
      error_invalid(error, "", "is listed twice");
      return error_within(error, "%s/%zu", field, i);
    }
    list->values[list->count++] = (uint8_t)value;
  }
  return true;
}

static bool check_weights(const wiring *w, const mabrrt_network_spec *spec, size_t index,
                          mabrrt_error *error) {
  const mabrrt_layer *layer = &spec->layers[index];
  if (!layer->weights || layer->outputs < 1 || layer->outputs > MAX_LAYER_WIDTH) {
    return error_invalid(error, "/weights", "needs 1 to %d rows, one for each output, not %zu",
                         MAX_LAYER_WIDTH, layer->weights ? layer->outputs : 0);
  }
  size_t inputs = 0;
  for (size_t i = 0; i < w->from[index].count; i++) {
    inputs += w->widths[w->from[index].values[i]];
  }
  const char *source = options_of_layer(spec, index).from_count > 0 ? "value that \"from\" lists"
                       : index > 0                                  ? "output of the layer before"
                       : spec->input_count > 0                      ? "of the inputs"
                                               : "state and control, and two for an angle";
  return layer->inputs == inputs ||
         error_invalid(error, "/weights", "needs rows of %zu numbers, not %zu: one for each %s%s",
                       inputs, layer->inputs, source,
                       layer->outputs == inputs ? "; is it transposed?" : "");
}

static bool read_layer(wiring *w, const mabrrt_network_spec *spec, size_t index,
                       mabrrt_error *error) {
  const mabrrt_layer *layer = &spec->layers[index];
  const mabrrt_layer_options options = options_of_layer(spec, index);
  value_list *from = &w->from[index], *add = &w->add[index];
  if (!REQUIRE_KNOWN_FIELDS(&options, "", error) ||
      !read_list(from, options.from, options.from_count, index, "/from", error) ||
      !read_list(add, options.add, options.add_count, index, "/add", error)) {
    return false;
  }

  // Its width is that of its weights, or else of what it adds.
  const bool only_adds =
      !layer->weights && layer->inputs == 0 && from->count == 0 && add->count > 0;
  if (!only_adds && from->count == 0) {
    from->values[from->count++] = (uint8_t)index;
  }
  if (!only_adds && !check_weights(w, spec, index, error)) {
    return false;
  }
  const size_t width = w->widths[index + 1] =
      layer->outputs > 0 ? layer->outputs : w->widths[add->values[0]];
  for (size_t i = 0; i < add->count; i++) {
    if (w->widths[add->values[i]] != width) {
      error_invalid(error, "", "has %zu values, and this layer has %zu outputs",
                    w->widths[add->values[i]], width);
      return error_within(error, "/add/%zu", i);
    }
  }
  return true;
}

// ---- The whole network --------------------------------------------------------------------------

static bool is_read(const wiring *w, size_t value, size_t layer_count) {
  for (size_t i = value; i < layer_count; i++) {
    if (has_value(&w->from[i], value) || has_value(&w->add[i], value)) {
      return true;
    }
  }
  return false;
}

static void mark_skips(bool *is_kept, const value_list *list, size_t reader) {
  for (size_t i = 0; i < list->count; i++) {
    is_kept[list->values[i]] |= list->values[i] != reader;
  }
}

static void assign_rows(wiring *w, const mabrrt_network_spec *spec) {
  bool is_kept[MAX_LAYERS + 1] = {0};
  size_t stretch = round_up(w->widths[0], PANEL), joined = 0;
  for (size_t i = 0; i < spec->layer_count; i++) {
    mark_skips(is_kept, &w->from[i], i);
    mark_skips(is_kept, &w->add[i], i);
    stretch = max_size(stretch, round_up(w->widths[i + 1], PANEL));
    joined = max_size(joined, w->from[i].count > 1 ? spec->layers[i].inputs : 0);
  }
  w->joined_row = 2 * stretch;
  w->row_count = w->joined_row + joined;
  for (size_t value = 0; value <= spec->layer_count; value++) {
    w->first_rows[value] = is_kept[value] ? w->row_count : value % 2 * stretch;
    w->row_count += is_kept[value] ? round_up(w->widths[value], PANEL) : 0;
  }
}

bool wiring_init(wiring *w, const mabrrt_network_spec *spec, size_t inputs, size_t outputs,
                 mabrrt_error *error) {
  const size_t count = spec->layer_count;
  if (count < 1 || count > MAX_LAYERS) {
    return error_invalid(error, "/system/layers", "needs 1 to %d layers, not %zu", MAX_LAYERS,
                         count);
  }
  *w = (wiring){.widths = {inputs}};
  size_t units = 0, weights = 0;
  for (size_t i = 0; i < count; i++) {
    if (!read_layer(w, spec, i, error)) {
      return error_within(error, "/system/layers/%zu", i);
    }
    units += w->widths[i + 1];
    weights += w->widths[i + 1] * spec->layers[i].inputs;
    if (weights > MAX_WEIGHTS) {
      return error_invalid(error, "/system/layers", "has more than %d weights", MAX_WEIGHTS);
    }
    if (units > MAX_UNITS) {
      return error_invalid(error, "/system/layers", "has more than %d outputs in all", MAX_UNITS);
    }
  }
  if (w->widths[count] != outputs) {
    const bool has_weights = w->from[count - 1].count > 0;
    error_invalid(error, has_weights ? "/weights" : "/add",
                  "needs %zu %s, one for each state, not %zu", outputs,
                  has_weights ? "rows" : "values", w->widths[count]);
    return error_within(error, "/system/layers/%zu", count - 1);
  }
  for (size_t i = 0; i + 1 < count; i++) {
    if (!is_read(w, i + 1, count)) {
      error_invalid(error, "", "has no effect: no later layer reads or adds it");
      return error_within(error, "/system/layers/%zu", i);
    }
  }
  assign_rows(w, spec);
  return true;
}
