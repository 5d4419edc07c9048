#include "replies/controller.h"

#include "replies/steps.h"
#include "syntax/json_syntax.h"

json_t *controller_to_json(const struct problem *problem, const mabrrt_controller *controller) {
  const mabrrt_trajectory *plan = controller->plan;
  const size_t n = plan->state_size, m = plan->control_size;
  json_t *gains = json_array();
  for (size_t step = 0; step < plan->edge_count; step++) {
    json_array_append_new(gains, json_from_rows(controller->gains + step * m * n, m, n));
  }

  json_t *rest = json_object();
  json_put(rest, "state", json_from_numbers(controller->rest_state, n));
  json_put(rest, "control", json_from_numbers(controller->rest_control, m));
  json_put(rest, "gain", json_from_rows(controller->gains + plan->edge_count * m * n, m, n));
  json_put(rest, "is_still", json_boolean(controller->can_rest));

  json_t *json = json_object();
  json_put(json, "plan", steps_to_json(problem, plan));
  json_put(json, "gains", gains);
  json_put(json, "rest", rest);
  json_put(json, "control_min", json_from_numbers(controller->control_min, m));
  json_put(json, "control_max", json_from_numbers(controller->control_max, m));
  json_put(json, "state_scales", json_from_numbers(controller->state_scales, n));
  json_put(json, "control_scales", json_from_numbers(controller->control_scales, m));
  return json;
}
