// The interface for dynamics plug-ins: shared libraries that export `mabrrt_plugin_entry`.
//
// A plug-in makes a *model* for each problem, which threads share and nothing changes. From that it
// may make a *worker* for each thread, which only that thread uses. A step must depend on its state
// and control alone, bit for bit: solutions are replayed by another worker before they are
// published. No call has more than 128 states, though a batch's stride may be larger.
//
// These structs grow by the rules in mabrrt.h, so a compiled plug-in loads in every later daemon.
// Start each from zero, the variables and shapes included.
#ifndef MABRRT_PLUGIN_H
#define MABRRT_PLUGIN_H

#include "mabrrt.h"

#ifdef __cplusplus
extern "C" {
#endif

// It rises only when the daemon must tell old plug-ins from new, as for a field of the request that
// none may ignore. A daemon refuses a version above its own.
#define MABRRT_PLUGIN_VERSION 2

// Several vectors side by side: component i of vector n is at `values[i * stride + n]`.
typedef struct {
  double *values;
  size_t stride;
} mabrrt_batch;

// What a problem asks for. All but `folder` comes from a request: do not trust it.
typedef struct {
  const char *folder;   // that the plug-in was loaded from
  const char *variant;  // NULL, or 1 to 64 letters, digits, '_' and '-'
  const mabrrt_parameter *parameters;
  size_t parameter_count;
  double step;  // 0 if the problem leaves it to the plug-in

  // Things that may not touch, by the plug-in's own names for them. See `forbids_contacts`.
  const mabrrt_link_pair *forbidden_contacts;
  size_t forbidden_contact_count;
  uint64_t reserved[6];
} mabrrt_plugin_request;

// What it gets. The pointers must last as long as the model.
typedef struct {
  void *model;
  const mabrrt_variable *states, *controls;
  size_t state_count, control_count;
  mabrrt_body_spec body;  // optional; the problem may replace it
  double step;            // seconds; the request's, if it had one
  double max_duration;    // a default for the problem's; may be 0
  double step_seconds;    // roughly the processor time of one step, to pace checks; may be 0

  // Not 0 if it honours the request's `forbidden_contacts`. Otherwise a problem with any is
  // refused.
  uint64_t forbids_contacts;
  uint64_t allows_every_state;  // not 0: `validate` is not called for this model
  uint64_t reserved[14];
} mabrrt_plugin_model;

struct mabrrt_plugin {
  int version;  // MABRRT_PLUGIN_VERSION
  const char *description;

  // `out` starts zeroed. To refuse, return false and fill in the error's message, and its field
  // relative to the system, such as "/parameters/mass". With no memory, set only its kind, to
  // MABRRT_ERROR_RESOURCES.
  bool (*create)(const mabrrt_plugin_request *request, mabrrt_plugin_model *out,
                 mabrrt_error *error);
  void (*destroy)(void *model);

  // Optional. Without them the functions below get the model as their worker. NULL means no memory.
  void *(*create_worker)(const void *model);
  void (*destroy_worker)(void *worker);

  // Advances `count` states by one step. Write NaN where the simulation fails.
  void (*step)(void *worker, mabrrt_batch states, mabrrt_batch controls, mabrrt_batch next,
               size_t count);

  // Optional: whether each state is allowed.
  void (*validate)(void *worker, mabrrt_batch states, size_t count, bool *valid);

  // Optional, for a cost of type "plugin": the cost per second, at least 0, of each state under one
  // and the same control.
  void (*cost)(void *worker, mabrrt_batch states, const double *control, size_t count,
               double *rates);

  // Optional: NULL while the worker is sound, and else why it no longer is, as when it has lost a
  // simulator in another process. Its job or call then fails with that message, so whatever else it
  // has returned is dropped. It is asked often. The message must last as long as the worker.
  const char *(*failure)(void *worker);

  uint64_t reserved[15];
};

extern const mabrrt_plugin mabrrt_plugin_entry;

#ifdef __cplusplus
}
#endif

#endif
