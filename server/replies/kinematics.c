#include "replies/kinematics.h"

#include <math.h>

#include "replies/states.h"
#include "syntax/array.h"
#include "syntax/json_syntax.h"

#define MAX_STATES 1000

// Null if there is nothing to be near to.
static json_t *gap_to_json(const mabrrt_problem *model, mabrrt_gap gap, bool is_to_a_link) {
  if (!isfinite(gap.distance)) {
    return json_null();
  }
  const char *const *links = mabrrt_problem_get_arm_info(model).link_names;
  json_t *json = json_object();
  json_put(json, "distance", json_from_number(gap.distance));
  json_put(json, "link", json_from_text(links[gap.link]));
  json_put(json, "other_link", is_to_a_link ? json_from_text(links[gap.other]) : NULL);
  json_put(json, "obstacle", is_to_a_link ? NULL : json_from_count(gap.other));
  return json;
}

static json_t *payload_error_to_json(const mabrrt_problem *model, const double *state) {
  double displacement[3];
  double share = mabrrt_problem_payload_error(model, state, displacement);
  if (isnan(share)) {
    return json_null();
  }
  return json_pack("{soso}", "displacement", json_from_numbers(displacement, 3), "share",
                   json_from_number(share));
}

static json_t *describe(const mabrrt_problem *model, const double *state) {
  const mabrrt_gap world_gap = mabrrt_problem_world_gap(model, state);
  const mabrrt_gap self_gap = mabrrt_problem_self_gap(model, state);
  if (isnan(world_gap.distance) || isnan(self_gap.distance)) {
    return NULL;
  }
  size_t joints = mabrrt_problem_get_arm_info(model).joint_count;
  double numbers[MABRRT_MAX_DIMENSIONS * MABRRT_MAX_DIMENSIONS];
  json_t *json = json_object();

  mabrrt_pose tip = mabrrt_problem_tip(model, state, numbers);
  const mabrrt_arm_info arm = mabrrt_problem_get_arm_info(model);
  const bool has_tip = arm.tip != arm.root;
  json_put(json, "position", has_tip ? json_from_numbers(tip.position, 3) : json_null());
  json_put(json, "orientation", has_tip ? json_from_numbers(tip.orientation, 4) : json_null());
  json_put(json, "jacobian", has_tip ? json_from_rows(numbers, 6, joints) : json_null());

  mabrrt_problem_inertia(model, state, numbers);
  json_put(json, "inertia", json_from_rows(numbers, joints, joints));
  mabrrt_problem_gravity_torque(model, state, numbers);
  json_put(json, "gravity_torque", json_from_numbers(numbers, joints));

  json_put(json, "payload_error", payload_error_to_json(model, state));
  json_put(json, "world_gap", gap_to_json(model, world_gap, false));
  json_put(json, "self_gap", gap_to_json(model, self_gap, true));
  return json;
}

// In rows of `columns` numbers, which are no more than MAX_STATES of them.
static mabrrt_vector read_rows(struct field field, size_t *columns, struct arena *scratch) {
  struct array array;
  const struct array_rules rules = {2, (size_t)MAX_STATES * MABRRT_MAX_DIMENSIONS, 1};
  if (!array_open(&array, field, rules)) {
    return (mabrrt_vector){0};
  }
  *columns = array.columns;
  return array_take_all(&array, scratch);
}

// For a request that has `accelerations`. Returns false after a fault.
static bool add_efforts(const mabrrt_problem *model, struct field body, json_t *answers) {
  struct field field = field_member(body, "accelerations");
  const size_t joints = mabrrt_problem_get_arm_info(model).joint_count;
  const size_t count = json_array_size(answers);
  if (!field_is_given(field) || count == 0) {
    return true;
  }
  struct arena scratch = {0};
  size_t size = 0, columns = 0;
  const mabrrt_vector states = read_rows(field_member(body, "states"), &size, &scratch);
  const mabrrt_vector accelerations = read_rows(field, &columns, &scratch);
  if (body.faults->count == 0 && (columns != joints || accelerations.count != count * joints)) {
    field_fault(field, "needs a row of %zu numbers for each of the %zu states", joints, count);
  }
  for (size_t i = 0; i < count && body.faults->count == 0; i++) {
    static const double at_rest[MABRRT_MAX_DIMENSIONS];
    const double *state = states.values + i * size;
    double efforts[MABRRT_MAX_DIMENSIONS];
    mabrrt_problem_efforts(model, state, size > joints ? state + joints : at_rest,
                           accelerations.values + i * joints, efforts);
    json_put(json_array_get(answers, i), "effort", json_from_numbers(efforts, joints));
  }
  arena_free(&scratch);
  return body.faults->count == 0;
}

json_t *kinematics_request(const struct problem *problem, struct field body) {
  if (problem && !problem_has_manipulator(problem)) {
    field_fault(field_member(body, field_has(body, "problem") ? "problem" : "problem_id"),
                "must have a system of type \"arm\", not \"%s\"", problem->scene->spec.system.type);
    return NULL;
  }
  json_t *states = states_answer(problem, body, MAX_STATES, describe);
  if (!states || !problem || !add_efforts(problem->model, body, states)) {
    json_decref(states);
    return NULL;
  }
  mabrrt_problem_info info = mabrrt_problem_get_info(problem->model);
  const size_t joints = mabrrt_problem_get_arm_info(problem->model).joint_count;
  json_t *json = json_object();
  json_put(json, "joints", json_from_texts(info.state_names, joints));
  json_put(json, "e_max", problem_e_max_to_json(problem));
  json_put(json, "states", states);
  return json;
}
