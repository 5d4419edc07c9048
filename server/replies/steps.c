#include "replies/steps.h"

#include <string.h>

#include "base/base64.h"
#include "import/trajectory.h"
#include "syntax/json_syntax.h"

#define QUATERNION_SIZE 4

static json_t *angles_to_json(const mabrrt_problem_info *info) {
  json_t *list = json_array();
  for (size_t i = 0; i < info->state_size; i++) {
    if (info->state_is_angle[i]) {
      json_array_append_new(list, json_from_count(i));
    }
  }
  return list;
}

static json_t *quaternions_to_json(const mabrrt_problem *model, size_t state_size) {
  json_t *list = json_array();
  for (size_t i = 0; i < state_size; i++) {
    if (mabrrt_problem_in_quaternion(model, i)) {
      json_array_append_new(list, json_from_count(i));
      i += QUATERNION_SIZE - 1;
    }
  }
  return list;
}

static json_t *component_to_json(size_t component) {
  return component == SIZE_MAX ? json_null() : json_from_count(component);
}

static json_t *body_to_json(const mabrrt_problem_info *info) {
  json_t *position = json_array();
  for (size_t i = 0; i < info->position_size; i++) {
    json_array_append_new(position, json_from_count(info->position[i]));
  }
  json_t *json = json_object();
  json_put(json, "position", position);
  json_put(json, "heading", component_to_json(info->heading));
  json_put(json, "pitch", component_to_json(info->pitch));
  json_put(json, "roll", component_to_json(info->roll));
  return json;
}

static bool is_adjusted(const mabrrt_problem *model) {
  mabrrt_warning warnings[MABRRT_MAX_WARNINGS];
  const size_t count = mabrrt_problem_warnings(model, warnings, MABRRT_MAX_WARNINGS);
  bool found = false;
  for (size_t i = 0; i < count; i++) {
    found |= strcmp(warnings[i].code, "start_adjusted") == 0;
  }
  return found;
}

// As the problem gave it, unless it was adjusted. A manipulator that was given positions alone is
// at rest.
static json_t *start_to_json(const struct problem *problem, size_t state_size) {
  if (is_adjusted(problem->model)) {
    return json_from_numbers(mabrrt_problem_get_info(problem->model).start, state_size);
  }
  double start[MABRRT_MAX_DIMENSIONS] = {0};
  memcpy(start, problem->query.start.values, problem->query.start.count * sizeof *start);
  return json_from_numbers(start, state_size);
}

// A packed array cannot be empty, so no rows are an empty list.
static json_t *pack_rows(const double *numbers, size_t row_count, size_t row_size) {
  _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "packed arrays are little-endian");
  if (row_count == 0) {
    return json_array();
  }
  struct text encoded = {0};
  base64_encode(&encoded, (const uint8_t *)numbers, row_count * row_size * sizeof *numbers);
  json_t *json =
      json_pack("{s:s, s:[o,o], s:s%}", "dtype", "float64", "shape", json_from_count(row_count),
                json_from_count(row_size), "base64", encoded.bytes, encoded.length);
  text_free(&encoded);
  return json;
}

typedef json_t *rows_writer(const double *numbers, size_t row_count, size_t row_size);

static json_t *write_steps(const struct problem *problem, const mabrrt_trajectory *steps,
                           rows_writer *write_rows) {
  mabrrt_problem_info info = mabrrt_problem_get_info(problem->model);
  json_t *json = json_object();
  json_put(json, "cost", json_from_number(steps->cost));
  json_put(json, "duration", json_from_number(steps->duration));
  json_put(json, "step", json_from_number(steps->step));
  json_put(json, "integration_error", trajectory_error_to_json(steps->integration_error));
  json_put(json, "states", write_rows(steps->states, steps->edge_count + 1, steps->state_size));
  json_put(json, "controls", write_rows(steps->controls, steps->edge_count, steps->control_size));
  json_put(json, "goal_index", json_from_count(steps->goal_index));
  json_put(json, "state_names", json_from_texts(info.state_names, info.state_size));
  json_put(json, "control_names", json_from_texts(info.control_names, info.control_size));
  json_put(json, "angles", angles_to_json(&info));
  json_put(json, "quaternions", quaternions_to_json(problem->model, info.state_size));
  json_put(json, "body", body_to_json(&info));
  json_put(json, "start", start_to_json(problem, info.state_size));
  const size_t joints = mabrrt_problem_get_arm_info(problem->model).joint_count;
  json_put(json, "dynamics",
           joints == 0 ? NULL
                       : json_string(joints < info.state_size ? "acceleration" : "velocity"));
  return json;
}

json_t *steps_to_json(const struct problem *problem, const mabrrt_trajectory *steps) {
  return write_steps(problem, steps, json_from_rows);
}

json_t *steps_to_packed_json(const struct problem *problem, const mabrrt_trajectory *steps) {
  return write_steps(problem, steps, pack_rows);
}
