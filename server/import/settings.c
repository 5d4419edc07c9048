#include "import/settings.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/entropy.h"
#include "import/planner.h"
#include "syntax/json_syntax.h"

#define MAX_PRIORITY 100

// ---- The budget ---------------------------------------------------------------------------------

static void read_count(struct field field, uint64_t *count) {
  int64_t integer;
  if (field_integer(field, 1, FIELD_MAX_INTEGER, &integer)) {
    *count = (uint64_t)integer;
  }
}

// Returns whether `source` names any limit.
static bool read_limits(struct field source, mabrrt_budget *budget) {
  field_positive(field_member(source, "seconds"), &budget->seconds);
  read_count(field_member(source, "iterations"), &budget->iterations);
  read_count(field_member(source, "steps"), &budget->steps);
  read_count(field_member(source, "solutions"), &budget->solutions);
  field_non_negative(field_member(source, "target_cost"), &budget->target_cost);
  field_positive(field_member(source, "stall_seconds"), &budget->stall_seconds);
  field_positive(field_member(source, "deadline"), &budget->deadline);

  bool names_any = false;
  for (const char *const *name = NAMES(BUDGET_NAMES); *name; name++) {
    names_any |= field_has(source, *name);
  }
  return names_any;
}

// Leaves `budget` as it is unless the request names a limit.
static void read_budget(struct field field, struct field query, mabrrt_budget *budget) {
  size_t earlier_faults = field.faults->count;
  bool is_object = field_object(field, NAMES(BUDGET_NAMES));
  mabrrt_budget given = mabrrt_unlimited_budget();
  bool in_body = read_limits(field, &given);
  bool in_query = read_limits(query, &given);
  if (in_body || in_query) {
    *budget = given;
  } else if (is_object && field.faults->count == earlier_faults) {
    field_fault(field, "needs at least one limit, such as seconds or iterations");
  }
}

static json_t *budget_to_json(const mabrrt_budget *budget) {
  json_t *json = json_object();
  json_put(json, "seconds", budget->seconds > 0 ? json_real(budget->seconds) : NULL);
  json_put(json, "iterations", budget->iterations ? json_from_count(budget->iterations) : NULL);
  json_put(json, "steps", budget->steps ? json_from_count(budget->steps) : NULL);
  json_put(json, "solutions", budget->solutions ? json_from_count(budget->solutions) : NULL);
  json_put(json, "target_cost", budget->target_cost >= 0 ? json_real(budget->target_cost) : NULL);
  json_put(json, "stall_seconds",
           budget->stall_seconds > 0 ? json_real(budget->stall_seconds) : NULL);
  json_put(json, "deadline", budget->deadline > 0 ? json_real(budget->deadline) : NULL);
  return json;
}

// ---- The whole ----------------------------------------------------------------------------------

static int64_t read_option(struct field body, struct field query, const char *name, int64_t min,
                           int64_t max, int64_t fallback) {
  int64_t value = fallback;
  field_integer(field_member(body, name), min, max, &value);
  field_integer(field_member(query, name), min, max, &value);
  return value;
}

mabrrt_job_settings settings_read(struct field body, struct field query, struct job_limits limits) {
  mabrrt_job_settings settings = mabrrt_default_job_settings();
  settings.planner = planner_read(field_member(body, "planner"), query, settings.planner.algorithm);
  read_budget(field_member(body, "budget"), query, &settings.budget);
  settings.workers = (int)read_option(body, query, "workers", 1, INT_MAX, settings.workers);
  settings.priority = (int)read_option(body, query, "priority", -MAX_PRIORITY, MAX_PRIORITY, 0);

  field_number(field_member(body, "hysteresis"), &settings.hysteresis);

  int64_t random_seed = (int64_t)(entropy_bits() & FIELD_MAX_INTEGER);
  settings.seed = (uint64_t)read_option(body, query, "seed", 0, FIELD_MAX_INTEGER, random_seed);

  int64_t usual_mb = (int64_t)(settings.memory_bytes / MEBIBYTE);
  int64_t memory_mb = read_option(body, query, "memory_mb", 1, limits.memory_mb,
                                  usual_mb < limits.memory_mb ? usual_mb : limits.memory_mb);
  settings.memory_bytes = (size_t)memory_mb * MEBIBYTE;
  settings.max_seconds = limits.seconds;
  return settings;
}

void settings_fault(struct field body, struct field query, const mabrrt_error *error) {
  const char *last = strrchr(error->field, '/');
  body.faults->out_of_resources |= error->kind == MABRRT_ERROR_RESOURCES;
  if (last && field_has(query, last + 1)) {
    field_fault(field_member(query, last + 1), "%s", error->message);
  } else if (strcmp(error->field, "/memory_bytes") == 0) {
    field_fault(field_member(field_has(query, "memory_mb") ? query : body, "memory_mb"), "%s",
                error->message);
  } else {
    field_library_fault(body, error);
  }
}

void settings_put(json_t *job, const mabrrt_job_settings *settings) {
  json_put(job, "seed", json_from_count(settings->seed));
  json_put(job, "workers", json_integer(settings->workers));
  json_put(job, "memory_mb", json_from_count(settings->memory_bytes / MEBIBYTE));
  json_put(job, "priority", json_integer(settings->priority));
  json_put(job, "hysteresis", json_real(settings->hysteresis));
  json_put(job, "budget", budget_to_json(&settings->budget));
  json_put(job, "planner", planner_to_json(&settings->planner));
}

bool settings_read_own(json_t *job, mabrrt_job_settings *settings) {
  if (json_number_value(json_object_get(job, "workers")) == 0) {
    json_object_del(job, "workers");  // the default, or none fitted into the job's memory
  }
  struct faults faults = {0};
  *settings = settings_read(field_of_body(job, &faults), field_of_query(NULL, &faults),
                            (struct job_limits){INFINITY, INT_MAX});
  bool is_sound = job && faults.count == 0;
  faults_free(&faults);
  return is_sound;
}

void settings_cut_to(mabrrt_job_settings *settings, struct job_limits limits) {
  size_t most_bytes = (size_t)limits.memory_mb * MEBIBYTE;
  settings->memory_bytes =
      settings->memory_bytes < most_bytes ? settings->memory_bytes : most_bytes;
  settings->max_seconds = fmin(settings->max_seconds, limits.seconds);
}
