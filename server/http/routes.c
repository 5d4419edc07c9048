#include "http/routes.h"

#include <stdio.h>
#include <string.h>

#include "base/allowance.h"
#include "http/handlers.h"
#include "http/job_reply.h"
#include "http/reply.h"
#include "http/upload.h"

#define NO_OPTIONS ((const char *const[]){NULL})
#define TOLERANCE "goal_tolerance"

// api/openapi.yaml describes each of these.
static const struct route routes[] = {
    {"POST", "/v1/jobs", handle_submit_job, NEEDS_BODY, RUNS_QUICKLY,
     NAMES(SETTINGS_OPTIONS, TOLERANCE)},
    {"GET", "/v1/jobs", handle_list_jobs, NEEDS_NOTHING, RUNS_QUICKLY, NAMES(PAGE_OPTIONS)},
    {"GET", "/v1/jobs/*", handle_get_job, NEEDS_JOB, RUNS_AT_ONCE, NO_OPTIONS},
    {"DELETE", "/v1/jobs/*", handle_delete_job, NEEDS_NOTHING, RUNS_QUICKLY, NO_OPTIONS},
    {"POST", "/v1/jobs/*/cancel", handle_cancel_job, NEEDS_JOB, RUNS_AT_ONCE, NO_OPTIONS},
    {"GET", "/v1/jobs/*/events", handle_get_events, NEEDS_JOB, RUNS_AT_ONCE, NO_OPTIONS},
    {"GET", "/v1/jobs/*/solution", handle_get_solution, NEEDS_JOB_AND_PROBLEM, RUNS_SLOWLY,
     NAMES("format")},
    {"GET", "/v1/jobs/*/controller", handle_get_controller, NEEDS_JOB_AND_PROBLEM, RUNS_SLOWLY,
     NAMES("state_scales", "control_scales")},
    {"GET", "/v1/jobs/*/plot.svg", handle_get_plot, NEEDS_JOB_AND_PROBLEM, RUNS_SLOWLY, NO_OPTIONS},
    {"GET", "/v1/jobs/*/clusters", handle_get_clusters, NEEDS_JOB, RUNS_SLOWLY, NO_OPTIONS},
    {"GET", "/v1/jobs/*/frames", handle_get_frames, NEEDS_JOB_AND_PROBLEM, RUNS_SLOWLY,
     NAMES("limit")},
    {"GET", "/v1/jobs/*/problem", handle_get_job_problem, NEEDS_JOB_AND_PROBLEM, RUNS_SLOWLY,
     NO_OPTIONS},
    {"POST", "/v1/problems", handle_store_problem, NEEDS_BODY, RUNS_QUICKLY, NAMES(TOLERANCE)},
    {"GET", "/v1/problems", handle_list_problems, NEEDS_NOTHING, RUNS_QUICKLY, NAMES(PAGE_OPTIONS)},
    {"GET", "/v1/problems/*", handle_get_problem, NEEDS_NOTHING, RUNS_SLOWLY, NO_OPTIONS},
    {"DELETE", "/v1/problems/*", handle_delete_problem, NEEDS_NOTHING, RUNS_QUICKLY, NO_OPTIONS},
    {"GET", "/v1/problems/*/experience", handle_get_experience, NEEDS_NOTHING, RUNS_SLOWLY,
     NO_OPTIONS},
    {"DELETE", "/v1/problems/*/experience", handle_forget_experience, NEEDS_NOTHING, RUNS_QUICKLY,
     NO_OPTIONS},
    {"GET", "/v1/problems/*/traces", handle_get_traces, NEEDS_NOTHING, RUNS_SLOWLY, NO_OPTIONS},
    {"POST", "/v1/problems/*/executions", handle_report_execution, NEEDS_BODY, RUNS_SLOWLY,
     NO_OPTIONS},
    {"GET", "/v1/problems/*/executions", handle_list_executions, NEEDS_NOTHING, RUNS_QUICKLY,
     NAMES(PAGE_OPTIONS)},
    {"GET", "/v1/problems/*/executions/*", handle_get_execution, NEEDS_NOTHING, RUNS_SLOWLY,
     NO_OPTIONS},
    {"POST", "/v1/check", handle_check, NEEDS_BODY, RUNS_SLOWLY, NAMES(TOLERANCE)},
    {"POST", "/v1/clearance", handle_clearance, NEEDS_BODY, RUNS_SLOWLY, NO_OPTIONS},
    {"POST", "/v1/kinematics", handle_kinematics, NEEDS_BODY, RUNS_SLOWLY, NO_OPTIONS},
    {"POST", "/v1/scene", handle_scene, NEEDS_BODY, RUNS_SLOWLY, NAMES(TOLERANCE)},
    {"GET", "/v1/systems", handle_systems, NEEDS_NOTHING, RUNS_QUICKLY, NO_OPTIONS},
    {"GET", "/v1/examples", handle_list_examples, NEEDS_NOTHING, RUNS_AT_ONCE, NO_OPTIONS},
    {"GET", "/v1/examples/*", handle_get_example, NEEDS_NOTHING, RUNS_QUICKLY, NO_OPTIONS},
    {"GET", "/metrics", handle_metrics, NEEDS_NOTHING, RUNS_AT_ONCE, NO_OPTIONS},
    {"GET", "/openapi.json", handle_openapi, NEEDS_NO_TOKEN, RUNS_AT_ONCE, NO_OPTIONS},
    {"GET", "/healthz", handle_health, NEEDS_NO_TOKEN, RUNS_AT_ONCE, NO_OPTIONS},
    {"GET", "/readyz", handle_readiness, NEEDS_NO_TOKEN, RUNS_AT_ONCE, NO_OPTIONS},
    {"GET", "/", handle_root, NEEDS_NO_TOKEN, RUNS_AT_ONCE, NO_OPTIONS},
    {"GET", "/page/*", handle_page_file, NEEDS_NO_TOKEN, RUNS_AT_ONCE, NO_OPTIONS},
};

const struct route *routes_all(size_t *count) {
  *count = COUNT_OF(routes);
  return routes;
}

// ---- Finding the route --------------------------------------------------------------------------

// A path may end in a slash.
static bool matches(const char *pattern, const char *path, struct request *request) {
  for (char *name = request->name; *pattern; pattern++) {
    size_t length = *pattern == '*' ? strcspn(path, "/") : *pattern == *path;
    if (length == 0) {
      return false;
    }
    if (*pattern == '*') {
      snprintf(name, sizeof request->name, "%.*s", (int)length, path);
      name = request->inner_name;
    }
    path += length;
  }
  return *path == '\0' || strcmp(path, "/") == 0;
}

static void reply_no_route(struct request *request, const char *path) {
  struct text allowed = {0};
  for (const struct route *route = routes; route < routes + COUNT_OF(routes); route++) {
    if (matches(route->pattern, path, request)) {
      text_printf(&allowed, "%s%s", allowed.length ? ", " : "", route->method);
    }
  }
  if (allowed.length) {
    reply_error(request, MHD_HTTP_METHOD_NOT_ALLOWED, "this path takes %s", allowed.bytes);
    reply_header(request, MHD_HTTP_HEADER_ALLOW, "%s", allowed.bytes);
  } else {
    reply_error(request, MHD_HTTP_NOT_FOUND, "there is no such path; /openapi.json lists them");
  }
  text_free(&allowed);
}

static bool is_probe(const struct route *route) {
  request_handler *handler = route ? route->handler : NULL;
  return handler == handle_health || handler == handle_readiness || handler == handle_metrics;
}

void routes_begin(struct request *request, const char *method, const char *path) {
  snprintf(request->method, sizeof request->method, "%s", method);
  snprintf(request->path, sizeof request->path, "%s", path);
  if (strcmp(method, "HEAD") == 0) {
    method = "GET";  // libmicrohttpd leaves out the body
  }
  for (size_t i = 0; i < COUNT_OF(routes) && !request->route; i++) {
    if (strcmp(method, routes[i].method) == 0 && matches(routes[i].pattern, path, request)) {
      request->route = &routes[i];
    }
  }
  bool needs_token = !request->route || request->route->needs != NEEDS_NO_TOKEN;
  if (!access_admit(request, needs_token)) {
    return;
  }
  if (request->service->role == ROLE_WORKER && !is_probe(request->route)) {
    reply_error(request, MHD_HTTP_NOT_FOUND,
                "this daemon is a worker, and serves only /healthz, /readyz and /metrics");
  } else if (!request->route) {
    reply_no_route(request, path);
  }
}

// ---- Reading what it needs ----------------------------------------------------------------------

static void parse_and_run(struct request *request) {
  request->body.value = upload_parse(request);
  if (request->body.value) {
    request->route->handler(request);
    json_decref(request->body.value);
    request->body.value = NULL;
  }
  if (!allowance_is_refused()) {
    upload_free(request);
  }
}

static void fetch_and_run(struct request *request) {
  const struct route *route = request->route;
  struct text error = {0};
  request->job = job_table_fetch(request->service->jobs, request->client.owner, request->name,
                                 route->needs == NEEDS_JOB_AND_PROBLEM, &error);
  if (request->job && route->runs == RUNS_AT_ONCE) {
    request->resume = route->handler;
  } else if (request->job) {
    route->handler(request);
  } else if (!reply_store_failure(request, &error)) {
    job_reply_not_found(request);
  }
}

void routes_dispatch(struct request *request) {
  const struct route *route = request->route;
  request_read_query(request, route->options);
  if (reply_faults(request)) {
    return;
  }
  bool needs_job = route->needs == NEEDS_JOB || route->needs == NEEDS_JOB_AND_PROBLEM;
  if (route->runs == RUNS_AT_ONCE && needs_job) {
    request->job = job_table_find(request->service->jobs, request->client.owner, request->name);
  }
  if (route->runs == RUNS_AT_ONCE && (request->job || !needs_job)) {
    route->handler(request);
    return;
  }
  request_defer(request, route->runs == RUNS_SLOWLY ? TASK_SMALL : TASK_QUICK,
                needs_job                    ? fetch_and_run
                : route->needs == NEEDS_BODY ? parse_and_run
                                             : route->handler);
}
