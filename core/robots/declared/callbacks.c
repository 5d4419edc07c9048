#include "robots/declared/callbacks.h"

#include "robots/declared/caller.h"
#include "robots/declared/constraints.h"
#include "robots/declared/declared.h"
#include "support/error.h"
#include "support/reserved.h"

#include <stdlib.h>

// In seconds, where the simulator names none: what a small model takes in NumPy.
static const double DEFAULT_CALL_SECONDS = 5e-5, DEFAULT_ROW_SECONDS = 1e-7;

// What a unit of the work meter stands for, and the longest that a call or a row is believed to be.
static const double SECONDS_PER_WORK = 3e-9, MOST_SECONDS = 10;

typedef struct {
  mabrrt_simulator functions;
  constraint_set constraints;
} callbacks_model;

static const mabrrt_simulator *functions_of(const robot *r) {
  return &((const callbacks_model *)r->model)->functions;
}

static size_t work_of(double seconds, double fallback) {
  return (size_t)ceil(lesser(seconds > 0 ? seconds : fallback, MOST_SECONDS) / SECONDS_PER_WORK);
}

bool callbacks_configure(robot *r, const system_input *input, mabrrt_error *error) {
  const mabrrt_system_spec *spec = input->spec;
  if (!spec->simulator || !spec->simulator->call) {
    return error_invalid(error, "/system/simulator", "needs a function to call");
  }
  if (spec->step == 0) {
    return error_invalid(error, "/system/step", "is required for a simulator");
  }
  callbacks_model *model = r->model = calloc(1, sizeof *model);
  if (!model) {
    return error_no_resources(error, "memory");
  }
  model->functions = *spec->simulator;
  if (!REQUIRE_KNOWN_FIELDS(spec->simulator, "/system/simulator", error) ||
      !robot_declare(r, spec, error)) {
    return false;
  }
  r->model_bytes += sizeof *model;
  r->call_work = work_of(spec->simulator->call_seconds, DEFAULT_CALL_SECONDS);
  r->step_work = work_of(spec->simulator->row_seconds, DEFAULT_ROW_SECONDS);
  scope *s = scope_create(robot_variables(r), spec, error);
  const bool sound = s && constraints_init(&model->constraints, s, r, spec, error);
  scope_destroy(s);
  return sound;
}

void callbacks_release(robot *r) {
  callbacks_model *model = r->model;
  if (model) {
    constraints_free(&model->constraints);
    free(model);
  }
}

bool callbacks_open(robot *r) {
  r->instance = caller_create(r, functions_of(r));
  return r->instance != NULL;
}

void callbacks_close(robot *r) {
  caller_destroy(r->instance);
}

void callbacks_advance(const robot *r, batch from, batch controls, batch to, size_t count) {
  caller_recall(r->instance, MABRRT_SIMULATOR_STEP, from, controls, to, count);
  for (size_t i = 0; i < r->state_size; i++) {
    for (size_t at = 0; at < count && r->metric.is_angle[i]; at++) {
      batch_row(to, i)[at] = wrap_angle(batch_row(to, i)[at]);
    }
  }
  for (size_t at = 0; at < count && r->metric.has_rotations; at++) {
    double state[MABRRT_MAX_DIMENSIONS];
    batch_get(to, at, state, r->state_size);
    metric_copy_wrapped(&r->metric, state, state);
    batch_set(to, at, state, r->state_size);
  }
}

void callbacks_allow(const robot *r, batch states, size_t count, double *verdicts) {
  if (functions_of(r)->has_valid) {
    caller_recall(r->instance, MABRRT_SIMULATOR_VALID, states, (batch){0}, batch_of_one(verdicts),
                  count);
    return;
  }
  for (size_t at = 0; at < count; at++) {
    verdicts[at] = 1;
  }
}

bool callbacks_have_valid(const robot *r) {
  return robot_is_simulator(r) && functions_of(r)->has_valid;
}

bool callbacks_have_cost(const robot *r) {
  return robot_is_simulator(r) && functions_of(r)->has_cost;
}
