#include "import/trajectory.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "syntax/json_syntax.h"

// By how much of a step the rows of a table may be out of time, having been printed and read.
#define TIME_TOLERANCE 1e-6

json_t *trajectory_error_to_json(double integration_error) {
  return json_from_number(isinf(integration_error) ? DBL_MAX : integration_error);
}

json_t *trajectory_figures_to_json(const mabrrt_trajectory *trajectory) {
  json_t *json = json_object();
  json_put(json, "cost", json_from_number(trajectory->cost));
  json_put(json, "duration", json_from_number(trajectory->duration));
  json_put(json, "step", json_from_number(trajectory->step));
  json_put(json, "integration_error", trajectory_error_to_json(trajectory->integration_error));
  return json;
}

json_t *trajectory_to_json(const mabrrt_trajectory *trajectory) {
  if (!trajectory) {
    return json_null();
  }
  size_t edges = trajectory->edge_count;
  json_t *json = trajectory_figures_to_json(trajectory);
  json_put(json, "states", json_from_rows(trajectory->states, edges + 1, trajectory->state_size));
  json_put(json, "controls", json_from_rows(trajectory->controls, edges, trajectory->control_size));
  json_put(json, "durations", json_from_numbers(trajectory->durations, edges));
  return json;
}

void trajectory_print(struct text *out, const mabrrt_trajectory *trajectory, json_t *figures) {
  size_t edges = trajectory->edge_count;
  json_syntax_print_new(out, figures);
  json_syntax_reopen(out, "states");
  json_syntax_print_rows(out, trajectory->states, edges + 1, trajectory->state_size);
  text_add(out, ",\"controls\":");
  json_syntax_print_rows(out, trajectory->controls, edges, trajectory->control_size);
  text_add(out, ",\"durations\":");
  json_syntax_print_numbers(out, trajectory->durations, edges);
  text_add(out, "}");
}

mabrrt_trajectory *trajectory_to_steps(const mabrrt_problem *problem,
                                       const mabrrt_trajectory *trajectory, struct faults *faults) {
  double steps = trajectory->duration / trajectory->step;
  double numbers = steps * (double)(trajectory->state_size + trajectory->control_size);
  mabrrt_error error = {0};
  mabrrt_trajectory *expanded = numbers > TRAJECTORY_MAX_NUMBERS
                                    ? NULL
                                    : mabrrt_trajectory_expand(problem, trajectory, &error);
  if (expanded) {
    expanded->goal_index = trajectory->goal_index;
    expanded->integration_error = trajectory->integration_error;
  } else if (faults && strcmp(error.field, "/system") == 0) {
    field_library_fault(field_of_body(NULL, faults), &error);
  }
  return expanded;
}

// Whether `list` has `expected` entries, one for each `thing`.
static bool has_size(struct field list, size_t expected, const char *thing) {
  size_t count;
  if (!field_list(field_required(list), SIZE_MAX, &count)) {
    return false;
  }
  if (count != expected) {
    field_fault(list, "has %zu entries, but needs %zu: one for each %s", count, expected, thing);
  }
  return count == expected;
}

static void read_numbers(struct field list, size_t count, double *numbers) {
  for (size_t i = 0; i < count; i++) {
    field_number(field_required(field_item(list, i)), &numbers[i]);
  }
}

static double *read_rows(struct field list, size_t count, size_t size, struct arena *arena) {
  // Sizes come first, so that we allocate no more than the client sent.
  bool is_sound = true;
  for (size_t i = 0; i < count && !faults_are_full(list.faults); i++) {
    is_sound &= has_size(field_item(list, i), size, "component");
  }
  if (!is_sound || faults_are_full(list.faults)) {
    return NULL;
  }
  double *rows = arena_zeroed(arena, count * size, sizeof *rows);
  for (size_t i = 0; i < count; i++) {
    read_numbers(field_item(list, i), size, rows + i * size);
  }
  return rows;
}

// Dynobench holds each action for one step, unless `times` says when each state is reached.
static void read_times(struct field times, size_t edges, double step, double *durations) {
  for (size_t i = 0; i < edges; i++) {
    durations[i] = step;
  }
  if (field_is_given(times) && has_size(times, edges + 1, "state")) {
    read_numbers(times, edges + 1, durations);
    for (size_t i = 0; i < edges; i++) {
      durations[i] = durations[i + 1] - durations[i];
    }
  }
}

// The time from each state to the next if that is always the same, or else 0. Without `times` the
// benchmark's `cost` tells, which is the duration.
static double spacing_of(struct field solution, const mabrrt_trajectory *trajectory) {
  const size_t edges = trajectory->edge_count;
  const bool has_times = field_has(solution, "times");
  double duration = has_times ? 0 : json_number_value(field_member(solution, "cost").value);
  for (size_t i = 0; has_times && i < edges; i++) {
    duration += trajectory->durations[i];
  }
  const double spacing = edges > 0 ? duration / (double)edges : 0;
  for (size_t i = 0; has_times && i < edges; i++) {
    if (!(fabs(trajectory->durations[i] - spacing) <= TIME_TOLERANCE * spacing)) {
      return 0;
    }
  }
  return spacing > 0 && isfinite(spacing) ? spacing : 0;
}

// Some of Dynobench's planners put the solution under `result`, or in a list there.
static struct field unwrap(struct field field) {
  if (field_has(field, "states") || !field_has(field, "result")) {
    return field;
  }
  struct field result = field_member(field, "result");
  return json_is_array(result.value) ? field_item(result, 0) : result;
}

void trajectory_read(struct field field, const mabrrt_problem_info *info, struct arena *arena,
                     struct trajectory_input *input) {
  // Dynobench's other keys are each planner's own report. Ours are what a job adds to its results.
  field = field_required(unwrap(field));
  bool is_dynobench = field_has(field, "actions");
  const char *const *ours = NAMES("states", "controls", "durations", "cost", "risk", "duration",
                                  "step", "integration_error", "goal_index");
  if (!field_object(field, is_dynobench ? NULL : ours)) {
    return;
  }
  input->states = field_required(field_member(field, "states"));
  input->controls = field_required(field_member(field, is_dynobench ? "actions" : "controls"));
  input->durations = field_member(field, is_dynobench ? "times" : "durations");

  size_t edges;
  if (!field_list(input->controls, MABRRT_MAX_TRAJECTORY_STEPS, &edges)) {
    return;
  }
  mabrrt_trajectory *trajectory = &input->trajectory;
  *trajectory = (mabrrt_trajectory){
      .edge_count = edges,
      .state_size = info->state_size,
      .control_size = info->control_size,
      .controls = read_rows(input->controls, edges, info->control_size, arena),
      .durations = arena_zeroed(arena, edges + 1, sizeof(double)),
      .integration_error = NAN,
  };
  if (has_size(input->states, edges + 1, "control, and one for the start")) {
    trajectory->states = read_rows(input->states, edges + 1, info->state_size, arena);
  }
  if (is_dynobench) {
    read_times(input->durations, edges, info->step, trajectory->durations);
    input->spacing = spacing_of(field, trajectory);
    return;
  }
  if (has_size(input->durations, edges, "control")) {
    read_numbers(input->durations, edges, trajectory->durations);
  }
  input->step = field_member(field, "step");
  field_positive(input->step, &trajectory->step);
}

bool trajectory_input_space_evenly(struct trajectory_input *input) {
  for (size_t i = 0; input->spacing > 0 && i < input->trajectory.edge_count; i++) {
    input->trajectory.durations[i] = input->spacing;
  }
  return input->spacing > 0;
}

bool trajectory_input_fault(const struct trajectory_input *input, const char *path,
                            const mabrrt_error *error) {
  const struct {
    const char *name;
    struct field source;
  } parts[] = {
      {"/states", input->states},
      {"/controls", input->controls},
      {"/durations", field_is_given(input->durations) ? input->durations : input->controls},
      {"/step", field_is_given(input->step) ? input->step : input->controls},
  };
  const char *rest = text_starts_with(error->field, path) ? error->field + strlen(path) : "";
  for (size_t i = 0; i < COUNT_OF(parts); i++) {
    if (text_starts_with(rest, parts[i].name)) {
      field_fault(field_follow(parts[i].source, rest + strlen(parts[i].name)), "%s",
                  error->message);
      return true;
    }
  }
  return false;
}
