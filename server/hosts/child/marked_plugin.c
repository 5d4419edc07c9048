// A plug-in's functions take no context, so all here is global. None of it changes while a
// search runs, which is the only time that several threads call.
#include "hosts/child/marked_plugin.h"

#include <stdlib.h>

#include "base/plugins.h"
#include "common/daemon_only.h"
#include "hosts/call.h"

static struct board *board;
static mabrrt_plugin plugin, marked;
static struct model_reply made;
static struct wire *transcript;

// ---- Marks --------------------------------------------------------------------------------------

static _Thread_local _Atomic uint64_t *own_mark;
static _Thread_local uint64_t own_calls;

static inline void enter(enum plugin_function function) {
  if (!own_mark) {
    own_mark = &board->marks[atomic_fetch_add(&board->mark_count, 1) % MOST_MARKS].value;
  }
  atomic_store_explicit(own_mark, ++own_calls * FUNCTION_COUNT + function, memory_order_relaxed);
}

static inline void leave(void) {
  atomic_store_explicit(own_mark, IN_NOTHING, memory_order_relaxed);
}

// Makes a marked call, and adds its description to any transcript.
#define RECORD(function, call, description)                                                        \
  do {                                                                                             \
    const uint64_t key = transcript ? call_key(description) : 0;                                   \
    enter(function);                                                                               \
    call;                                                                                          \
    leave();                                                                                       \
    if (transcript) {                                                                              \
      transcript_add(transcript, key, description);                                                \
    }                                                                                              \
  } while (false)

// ---- The marked functions -----------------------------------------------------------------------

static bool create(const mabrrt_plugin_request *request, mabrrt_plugin_model *out,
                   mabrrt_error *error) {
  (void)request, (void)error;
  *out = made.model;
  return true;
}

static void *create_worker(const void *model) {
  enter(IN_CREATE_WORKER);
  void *worker = plugin.create_worker(model);
  leave();
  return worker;
}

static void destroy_worker(void *worker) {
  enter(IN_DESTROY_WORKER);
  plugin.destroy_worker(worker);
  leave();
}

static void step(void *worker, mabrrt_batch states, mabrrt_batch controls, mabrrt_batch next,
                 size_t count) {
  RECORD(IN_STEP, plugin.step(worker, states, controls, next, count),
         call_of_step(&made.model, states, controls, next, count));
}

static void validate(void *worker, mabrrt_batch states, size_t count, bool *valid) {
  RECORD(IN_VALIDATE, plugin.validate(worker, states, count, valid),
         call_of_validate(&made.model, states, count, valid));
}

static void cost(void *worker, mabrrt_batch states, const double *control, size_t count,
                 double *rates) {
  RECORD(IN_COST, plugin.cost(worker, states, control, count, rates),
         call_of_cost(&made.model, states, control, count, rates));
}

static const char *failure(void *worker) {
  enter(IN_FAILURE);
  const char *message = plugin.failure(worker);
  leave();
  if (message && transcript) {
    wire_free(transcript);  // its results are void
  }
  return message;
}

// ---- Life cycle ---------------------------------------------------------------------------------

void marked_plugin_use_board(struct board *shared) {
  board = shared;
}

struct entry_reply marked_plugin_load(const char *folder, const char *name) {
  static struct text refusal;
  enter(IN_LOADING);
  const mabrrt_plugin *entry = plugins_open(folder, name, &refusal);
  leave();
  if (!entry) {
    return (struct entry_reply){.refusal = refusal.bytes};
  }
  plugin = entry->version == 1 ? mabrrt_plugin_v1_entry(entry) : *entry;
  marked = (mabrrt_plugin){.version = MABRRT_PLUGIN_VERSION,
                           .create = create,
                           .create_worker = plugin.create_worker ? create_worker : NULL,
                           .destroy_worker = plugin.destroy_worker ? destroy_worker : NULL,
                           .step = step,
                           .validate = plugin.validate ? validate : NULL,
                           .cost = plugin.cost ? cost : NULL,
                           .failure = plugin.failure ? failure : NULL};
  return (struct entry_reply){.entry = plugin};
}

struct model_reply marked_plugin_create(const mabrrt_plugin_request *request) {
  static plugin_v1_lists lists;
  made.refusal = (mabrrt_error){.message = "the plug-in refused this system"};
  enter(IN_CREATE);
  made.is_made = plugin.create(request, &made.model, &made.refusal);
  if (!made.is_made) {
    made.model = (mabrrt_plugin_model){0};
  } else if (plugin.version == 1) {
    mabrrt_plugin_v1_convert_model(&made.model, &lists);
  }
  leave();
  made.model.allows_every_state |= !plugin.validate;
  return made;
}

void marked_plugin_record(struct wire *wanted) {
  transcript = wanted;
}

const mabrrt_plugin *marked_plugin_entry(void) {
  return &marked;
}

void marked_plugin_exit(void) {
  enter(IN_DESTROY);  // and its destructors
  if (made.is_made && plugin.destroy) {
    plugin.destroy(made.model.model);
  }
  exit(EXIT_SUCCESS);
}
