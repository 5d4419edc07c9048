#include "replies/check.h"

#include "import/trajectory.h"
#include "syntax/enum_names.h"
#include "syntax/json_syntax.h"

static mabrrt_tolerances read_tolerances(struct field field) {
  mabrrt_tolerances tolerances = mabrrt_default_tolerances();
  if (field_object(field, NAMES("state", "bounds", "collision"))) {
    field_non_negative(field_member(field, "state"), &tolerances.state);
    field_non_negative(field_member(field, "bounds"), &tolerances.bounds);
    field_non_negative(field_member(field, "collision"), &tolerances.collision);
  }
  return tolerances;
}

static json_t *violation_to_json(const mabrrt_verdict *verdict) {
  if (verdict->violation == MABRRT_VIOLATION_NONE) {
    return json_null();
  }
  json_t *json = json_object();
  json_put(json, "type", json_string(violation_names[verdict->violation]));
  json_put(json, "edge", json_from_count(verdict->edge));
  json_put(json, "time", json_from_number(verdict->time));
  json_put(json, "detail", json_from_text(verdict->message));
  return json;
}

static json_t *verdict_to_json(const mabrrt_verdict *verdict) {
  json_t *json = json_object();
  json_put(json, "valid", json_boolean(verdict->violation == MABRRT_VIOLATION_NONE));
  json_put(json, "cost", json_from_number(verdict->cost));
  json_put(json, "duration", json_from_number(verdict->duration));
  json_put(json, "goal_distance", json_from_number(verdict->goal_distance));
  json_put(json, "goal_index", json_from_count(verdict->goal_index));
  json_put(json, "integration_error", trajectory_error_to_json(verdict->integration_error));
  json_put(json, "violation", violation_to_json(verdict));
  return json;
}

static bool is_out_of_step(const mabrrt_verdict *verdict) {
  return verdict->violation == MABRRT_VIOLATION_DURATION ||
         verdict->violation == MABRRT_VIOLATION_DYNAMICS;
}

// A table with a row for each step does not name that step, and it may not be the one that is
// measured today. If the rows do not fit that, they are judged at their own.
static void check_at_own_spacing(const struct problem *problem, struct trajectory_input *input,
                                 const mabrrt_tolerances *tolerances, mabrrt_verdict *verdict) {
  if (!is_out_of_step(verdict) || !problem_measures_step(problem) ||
      !trajectory_input_space_evenly(input)) {
    return;
  }
  input->trajectory.step = input->spacing;
  mabrrt_verdict own;
  if (mabrrt_check(problem->model, &input->trajectory, tolerances, &own, NULL) &&
      (!is_out_of_step(&own) || own.edge > verdict->edge)) {
    *verdict = own;
  }
}

json_t *check_request(const struct problem *problem, struct field body) {
  mabrrt_tolerances tolerances = read_tolerances(field_member(body, "tolerances"));
  struct field field = field_required(field_member(body, "trajectory"));
  if (!problem) {
    return NULL;
  }

  mabrrt_problem_info info = mabrrt_problem_get_info(problem->model);
  struct arena arena = {0};
  struct trajectory_input input = {0};
  trajectory_read(field, &info, &arena, &input);

  json_t *json = NULL;
  if (body.faults->count == 0) {
    mabrrt_verdict verdict;
    mabrrt_error error;
    if (mabrrt_check(problem->model, &input.trajectory, &tolerances, &verdict, &error)) {
      check_at_own_spacing(problem, &input, &tolerances, &verdict);
      json = verdict_to_json(&verdict);
    } else if (!trajectory_input_fault(&input, "/trajectory", &error)) {
      field_library_fault(body, &error);
    }
  }
  arena_free(&arena);
  return json;
}
