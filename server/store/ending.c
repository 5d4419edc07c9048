#include "store/ending.h"

#include <math.h>

#include "syntax/json_syntax.h"

static json_t *miss_of(json_t *job) {
  return json_object_get(json_object_get(job, "nearest_miss"), "trajectory");
}

static void read_integration_error(json_t *json, mabrrt_trajectory *trajectory) {
  json_t *error = json_object_get(json, "integration_error");
  if (trajectory) {
    trajectory->integration_error = json_is_number(error) ? json_number_value(error) : NAN;
  }
}

// Takes over `value`. `object` may be null or absent.
static void supply(json_t *object, const char *key, json_t *value) {
  if (json_is_object(object) && !json_object_get(object, key)) {
    json_put(object, key, value);
  } else {
    json_decref(value);
  }
}

static void supply_new_members(json_t *job) {
  supply(job, "warnings", json_array());
  supply(job, "experience", json_null());
  supply(json_object_get(job, "best"), "integration_error", json_null());
  supply(json_object_get(job, "best"), "goal_index", json_integer(0));
  supply(miss_of(job), "integration_error", json_null());
  json_t *arms = json_object_get(json_object_get(job, "stats"), "arms"), *arm;
  const char *kind;
  json_object_foreach(arms, kind, arm) {
    supply(arm, "work_share", json_integer(0));
  }
}

void ending_read(struct record *record, const char *data) {
  json_t *job = json_syntax_parse_own(data);
  record->stop_detail = memory_copy_string(json_string_value(json_object_get(job, "stop_detail")));
  read_integration_error(json_object_get(job, "best"), record->best);
  read_integration_error(miss_of(job), record->nearest_miss);
  json_t *best = json_object_get(job, "best"), *goal_index = json_object_get(best, "goal_index");
  if (record->best) {
    record->best->goal_index = (size_t)json_number_value(goal_index);
  }
  const bool is_current =
      json_object_get(job, "experience") && (goal_index || !json_is_object(best));
  if (!json_is_object(job) || is_current) {
    event_log_add_text(&record->events, "done", data);
  } else {
    supply_new_members(job);
    event_log_add(&record->events, "done", json_with_integers(job));
  }
  json_decref(job);
}
