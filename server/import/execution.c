#include "import/execution.h"

#include "syntax/array.h"

static void read_times(struct field field, struct execution_input *input) {
  struct array times;
  if (array_open(&times, field, (struct array_rules){1, MABRRT_MAX_EXECUTION_STATES, 1})) {
    mabrrt_vector all = array_take_all(&times, &input->arena);
    input->execution.times = all.values;
    input->execution.count = all.count;
  }
}

static void read_states(struct field field, size_t size, struct execution_input *input) {
  struct array states;
  if (!array_open(&states, field, (struct array_rules){2, MABRRT_MAX_EXECUTION_STATES * size, 1})) {
    return;
  }
  const size_t time_count = input->execution.count;
  if (states.columns != size) {
    field_fault(states.packed ? field_member(field, "shape") : field_item(field, 0),
                "has %zu components for a state, but the system has %zu", states.columns, size);
  } else if (time_count > 0 && states.rows != time_count) {
    field_fault(field, "has %zu rows, but needs %zu: one for each time", states.rows, time_count);
  } else {
    input->execution.states = array_take_all(&states, &input->arena).values;
  }
  array_close(&states);
}

// A packed array has no field for each number, so the message says which it was.
static void add_refusal(struct field body, const mabrrt_error *error) {
  struct field array =
      field_member(body, text_starts_with(error->field, "/times") ? "times" : "states");
  const size_t length = strlen(array.pointer);
  if (json_is_object(array.value) && text_starts_with(error->field, array.pointer) &&
      error->field[length] == '/') {
    field_fault(array, "at %s: %s", error->field + length + 1, error->message);
  } else if (text_starts_with(error->field, "/plan")) {
    field_fault(field_member(body, "job"), "its solution does not fit: %s", error->message);
  } else {
    field_library_fault(body, error);
  }
}

void execution_read(struct field body, const struct problem *problem, const mabrrt_trajectory *plan,
                    struct execution_input *input) {
  input->execution.plan = plan;
  read_times(field_required(field_member(body, "times")), input);
  read_states(field_required(field_member(body, "states")),
              mabrrt_problem_get_info(problem->model).state_size, input);
  field_boolean(field_member(body, "failed"), &input->execution.failed);

  mabrrt_error error;
  if (body.faults->count == 0 &&
      !mabrrt_execution_summarise(problem->model, &input->execution, &input->summary, &error)) {
    add_refusal(body, &error);
  }
}

bool execution_ends_at_patch(const struct execution_input *input, const struct problem *stored,
                             const struct problem *patched) {
  if (!patched || !patched->patch.model) {
    return false;
  }
  const mabrrt_execution *e = &input->execution;
  const double *last = e->states + (e->count - 1) * e->plan->state_size;
  const double gap = mabrrt_problem_clearance(patched->model, last);
  return gap <= input->summary.deviation && gap < mabrrt_problem_clearance(stored->model, last);
}
