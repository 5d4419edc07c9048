#include "http/zero_series.h"

#include "http/routes.h"
#include "monitor/metrics.h"
#include "syntax/enum_names.h"

// As in the schema `Warning` of openapi.yaml.
#define WARNING_CODES                                                                              \
  NAMES("inaccurate_step", "negative_cost", "not_finite", "start_outside_bounds",                  \
        "start_inside_mesh", "start_in_margin", "margin_reduced", "start_in_contact",              \
        "goal_in_contact", "solution_withdrawn", "experience_full", "experience_unused",           \
        "replaces_unknown", "start_adjusted", "soft_limit_passed", "cannot_hold", "field_ignored", \
        "limit_ignored", "pairs_inferred", "scene_unclear", "start_moving", "goal_narrowed")

static const struct {
  enum metric_id metric;
  const char *label;
  const char *const *values;
} labelled[] = {
    {METRIC_REQUESTS_STOPPED, "reason", NAMES("postponed", "memory", "work", "client_left")},
    {METRIC_STOP_REASONS, "reason", stop_reason_names + MABRRT_STOP_NONE + 1},
    {METRIC_DEADLINES, "outcome", NAMES("met", "unsolved", "late")},
    {METRIC_WARNINGS, "code", WARNING_CODES},
    {METRIC_LESSONS, "kind", NAMES("motion", "execution")},
    {METRIC_LESSONS_REFUSED, "kind", NAMES("motion", "execution")},
    {METRIC_NATS_MESSAGES, "direction", NAMES("in", "out")},
    {METRIC_NATS_BYTES, "direction", NAMES("in", "out")},
    {METRIC_PLUGIN_FAILURES, "cause", NAMES("crash", "exit", "hang", "other")},
    {METRIC_SHIFTS, "role", NAMES("api", "worker")},
};

static void start_endings(void) {
  for (int status = MABRRT_STATUS_FINISHED; status_names[status]; status++) {
    metrics_start(METRIC_JOBS_ENDED, "status=\"%s\",solved=\"true\"", status_names[status]);
    metrics_start(METRIC_JOBS_ENDED, "status=\"%s\",solved=\"false\"", status_names[status]);
  }
}

// Every route with every status would be hundreds of series. These are the refusals that tell of
// the daemon's trouble, and not of a client's mistake.
static void start_requests(void) {
  size_t count;
  const struct route *routes = routes_all(&count);
  for (const struct route *route = routes; route < routes + count; route++) {
    static const char format[] = "method=\"%s\",route=\"%s\",status=\"%d\"";
    metrics_start(METRIC_REQUESTS, format, route->method, route->pattern,
                  MHD_HTTP_SERVICE_UNAVAILABLE);
    if (route->needs == NEEDS_BODY) {
      metrics_start(METRIC_REQUESTS, format, route->method, route->pattern,
                    MHD_HTTP_TOO_MANY_REQUESTS);
    }
  }
  metrics_start(METRIC_REQUEST_SECONDS, "method=\"POST\",route=\"/v1/jobs\"");
}

void zero_series_start(void) {
  for (size_t i = 0; i < COUNT_OF(labelled); i++) {
    for (const char *const *value = labelled[i].values; *value; value++) {
      metrics_start(labelled[i].metric, "%s=\"%s\"", labelled[i].label, *value);
    }
  }
  start_endings();
  start_requests();
}
