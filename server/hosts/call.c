#include "hosts/call.h"

static struct rows rows_of(mabrrt_batch batch, size_t components, size_t count) {
  return (struct rows){(char *)batch.values, components, count * sizeof(double),
                       batch.stride * sizeof(double)};
}

static struct rows one_row(const void *items, size_t size) {
  return (struct rows){(char *)items, 1, size, 0};
}

struct plugin_call call_of_step(const mabrrt_plugin_model *model, mabrrt_batch states,
                                mabrrt_batch controls, mabrrt_batch next, size_t count) {
  return (struct plugin_call){ORDER_STEP, count, rows_of(states, model->state_count, count),
                              rows_of(controls, model->control_count, count),
                              rows_of(next, model->state_count, count)};
}

struct plugin_call call_of_validate(const mabrrt_plugin_model *model, mabrrt_batch states,
                                    size_t count, bool *valid) {
  return (struct plugin_call){ORDER_VALIDATE, count, rows_of(states, model->state_count, count),
                              .results = one_row(valid, count * sizeof *valid)};
}

struct plugin_call call_of_cost(const mabrrt_plugin_model *model, mabrrt_batch states,
                                const double *control, size_t count, double *rates) {
  return (struct plugin_call){ORDER_COST, count, rows_of(states, model->state_count, count),
                              one_row(control, model->control_count * sizeof *control),
                              one_row(rates, count * sizeof *rates)};
}

void wire_rows(struct wire *wire, struct rows rows) {
  for (size_t i = 0; i < rows.count; i++) {
    wire_bytes(wire, rows.first + i * rows.stride, rows.size);
  }
}

// ---- Transcripts --------------------------------------------------------------------------------

// Each word is mixed in as by the first round of SplitMix64.
static uint64_t mix(uint64_t key, struct rows numbers) {
  for (size_t i = 0; i < numbers.count; i++) {
    for (size_t at = 0; at < numbers.size; at += sizeof(uint64_t)) {
      uint64_t word;
      memcpy(&word, numbers.first + i * numbers.stride + at, sizeof word);
      key = (key ^ word) * 0xbf58476d1ce4e5b9;
      key ^= key >> 30;
    }
  }
  return key;
}

uint64_t call_key(struct plugin_call call) {
  return mix(mix(call.count << 8 | call.kind, call.states), call.controls);
}

void transcript_add(struct wire *transcript, uint64_t key, struct plugin_call call) {
  size_t size = call.results.count * call.results.size;
  WIRE(transcript, key);
  WIRE(transcript, size);
  wire_rows(transcript, call.results);
}

bool transcript_answer(struct wire *transcript, struct plugin_call call) {
  if (!transcript->is_reading) {
    return false;
  }
  uint64_t key;
  size_t size;
  WIRE(transcript, key);
  WIRE(transcript, size);
  if (transcript->has_failed || size > wire_bytes_left(transcript)) {
    transcript->has_failed = true;
    return false;
  }
  if (size != call.results.count * call.results.size || key != call_key(call)) {
    transcript->offset += size;
    return false;
  }
  wire_rows(transcript, call.results);
  return true;
}
