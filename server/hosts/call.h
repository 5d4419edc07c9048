// One call of a plug-in's `step`, `validate` or `cost`, as it crosses to a host and back.
//
// Posing a problem makes thousands of them, and a round trip for each would take a hundred times as
// long as they do. So a host poses it first, and sends a *transcript* of its calls. The daemon then
// makes the same calls in the same order, and finds their results there.
#ifndef SERVER_HOSTS_CALL_H
#define SERVER_HOSTS_CALL_H

#include "hosts/protocol.h"

// The components of a batch. `size` and `stride` are in bytes.
struct rows {
  char *first;
  size_t count, size, stride;
};

struct plugin_call {
  enum order kind;
  size_t count;
  struct rows states, controls, results;
};

// Each takes the arguments of the plug-in's function.
struct plugin_call call_of_step(const mabrrt_plugin_model *model, mabrrt_batch states,
                                mabrrt_batch controls, mabrrt_batch next, size_t count);
struct plugin_call call_of_validate(const mabrrt_plugin_model *model, mabrrt_batch states,
                                    size_t count, bool *valid);
struct plugin_call call_of_cost(const mabrrt_plugin_model *model, mabrrt_batch states,
                                const double *control, size_t count, double *rates);

void wire_rows(struct wire *wire, struct rows rows);

// Tells calls apart by their arguments. A step may overwrite those, so take it first.
uint64_t call_key(struct plugin_call call);

void transcript_add(struct wire *transcript, uint64_t key, struct plugin_call call);

// Moves on by one call. Returns whether that was the same as this one, which then has its results.
bool transcript_answer(struct wire *transcript, struct plugin_call call);

#endif
