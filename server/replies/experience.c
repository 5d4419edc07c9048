#include "replies/experience.h"

#include "import/trajectory.h"
#include "replies/report.h"
#include "syntax/json_syntax.h"

json_t *experience_counts_to_json(struct experience_counts counts) {
  json_t *json = json_object();
  json_put(json, "motions", json_from_count(counts.motions));
  json_put(json, "executions", json_from_count(counts.executions));
  return json;
}

struct regions regions_of_risk(const mabrrt_risk *risk) {
  struct regions regions = {.count = risk ? mabrrt_risk_regions(risk, NULL, 0) : 0};
  if (regions.count > 0) {
    regions.items = memory_zeroed(regions.count, sizeof *regions.items);
    mabrrt_risk_regions(risk, regions.items, regions.count);
  }
  return regions;
}

json_t *report_families_to_json(const mabrrt_families *families) {
  json_t *list = json_array();
  for (size_t i = 0; families && i < families->count; i++) {
    const size_t rows = families->point_count, size = families->state_size;
    json_t *json = json_object();
    json_put(json, "cost", json_from_number(families->costs[i]));
    json_put(json, "routes", json_from_count(families->route_counts[i]));
    json_put(json, "pulls", json_from_count(families->pulls[i]));
    json_put(json, "states", json_from_rows(families->states + i * rows * size, rows, size));
    json_array_append_new(list, json);
  }
  return list;
}

json_t *report_regions_to_json(const mabrrt_risk_region *regions, size_t count) {
  json_t *list = json_array();
  for (size_t i = 0; i < count; i++) {
    const mabrrt_risk_region *region = &regions[i];
    json_t *json = json_object();
    json_put(json, "center", json_from_numbers(region->center, COUNT_OF(region->center)));
    json_put(json, "radius", json_from_number(region->radius));
    json_put(json, "deviation", json_from_number(region->deviation));
    json_put(json, "blocked", json_boolean(region->is_blocked));
    json_put(json, "transitions", json_from_count(region->transition_count));
    json_array_append_new(list, json);
  }
  return list;
}

json_t *execution_summary_to_json(const char *id, const char *job_id,
                                  const mabrrt_execution *execution,
                                  const mabrrt_execution_summary *summary) {
  json_t *json = json_object();
  json_put(json, "id", json_string(id));
  json_put(json, "job", json_string(job_id));
  json_put(json, "created", report_time_to_json(time(NULL)));
  json_put(json, "failed", json_boolean(execution->failed));
  json_put(json, "deviation", json_from_number(summary->deviation));
  json_put(json, "deviation_time", json_from_number(summary->deviation_time));
  json_put(json, "state_count", json_from_count(execution->count));
  return json;
}

void execution_put_details(json_t *summary, const mabrrt_execution *execution) {
  const size_t count = execution->count;
  json_put(summary, "times", json_from_numbers(execution->times, count));
  json_put(summary, "states",
           json_from_rows(execution->states, count, execution->plan->state_size));
  json_put(summary, "plan", trajectory_to_json(execution->plan));
}
