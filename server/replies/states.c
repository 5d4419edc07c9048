#include "replies/states.h"

#include <math.h>

#include "common/clock.h"
#include "syntax/array.h"

// The work for a state depends on what lies near it, so a count alone does not bound it.
#define MAX_PROCESSOR_SECONDS 2

#define LARGEST_COMPONENT 1e9

static bool next_state(struct array *states, double *state) {
  for (size_t i = 0; i < states->columns; i++) {
    if (!array_next(states, &state[i])) {
      return false;
    }
    if (!(fabs(state[i]) <= LARGEST_COMPONENT)) {
      array_refuse(states, "a number from -1e9 to 1e9");
      return false;
    }
  }
  return true;
}

static void measure(const mabrrt_problem *model, struct array *states, state_function *answer,
                    json_t *answers) {
  double deadline = clock_thread_seconds() + MAX_PROCESSOR_SECONDS;
  double state[MABRRT_MAX_DIMENSIONS] = {0};  // a manipulator with positions alone is at rest
  while (field_may_spend(states->field, 0) && next_state(states, state)) {
    if (clock_thread_seconds() > deadline) {
      field_fault(states->field, "the first %zu took the %d s that a request may; send fewer",
                  json_array_size(answers), MAX_PROCESSOR_SECONDS);
      return;
    }
    if (json_array_append_new(answers, answer(model, state)) != 0) {
      field_fault(states->field,
                  "measuring state %zu takes too much work, since so many shapes or faces are "
                  "about equally near; simplify them",
                  json_array_size(answers));
      return;
    }
  }
}

static void read_and_measure(const mabrrt_problem *model, struct field field, size_t max_states,
                             state_function *answer, json_t *answers) {
  const size_t size = mabrrt_problem_get_info(model).state_size;
  const size_t joints = mabrrt_problem_get_arm_info(model).joint_count;
  struct array states;
  if (!array_open(&states, field, (struct array_rules){2, max_states * size, 1})) {
    return;
  }
  if (states.columns == size || (joints > 0 && states.columns == joints)) {
    measure(model, &states, answer, answers);
  } else {
    field_fault(states.packed ? field_member(field, "shape") : field_item(field, 0),
                "has %zu components for a state, but the system has %zu", states.columns, size);
  }
  array_close(&states);
}

json_t *states_answer(const struct problem *problem, struct field body, size_t max_states,
                      state_function *answer) {
  struct field states = field_required(field_member(body, "states"));
  bool is_empty = json_is_array(states.value) && json_array_size(states.value) == 0;
  json_t *answers = json_array();
  if (problem && !is_empty) {
    read_and_measure(problem->model, states, max_states, answer, answers);
  }
  if (body.faults->count > 0) {
    json_decref(answers);
    return NULL;
  }
  return answers;
}
