#include "http/routes.h"

#include <malloc.h>
#include <stdio.h>
#include <string.h>

#include "http/handlers.h"
#include "http/reply.h"
#include "http/upload.h"

struct route {
  const char *method;
  const char *pattern;  // a "*" stands for one segment, which becomes `request->name`
  request_handler *handler;
  enum {
    NEEDS_NOTHING,
    NEEDS_BODY,  // `request->body`, until the handler first returns
    NEEDS_JOB,   // `request->job`, by the name in the path
  } needs;
  const char *const *options;  // those that the query may have
};

#define NO_OPTIONS ((const char *const[]){NULL})

// api/openapi.yaml describes each of these.
static const struct route routes[] = {
    {"POST", "/v1/jobs", handle_submit_job, NEEDS_BODY, NAMES(SETTINGS_OPTIONS, "goal_tolerance")},
    {"GET", "/v1/jobs", handle_list_jobs, NEEDS_NOTHING, NAMES(PAGE_OPTIONS)},
    {"GET", "/v1/jobs/*", handle_get_job, NEEDS_JOB, NO_OPTIONS},
    {"DELETE", "/v1/jobs/*", handle_delete_job, NEEDS_JOB, NO_OPTIONS},
    {"POST", "/v1/jobs/*/cancel", handle_cancel_job, NEEDS_JOB, NO_OPTIONS},
    {"GET", "/v1/jobs/*/events", handle_get_events, NEEDS_JOB, NO_OPTIONS},
    {"GET", "/v1/jobs/*/solution", handle_get_solution, NEEDS_JOB, NAMES("format")},
    {"GET", "/v1/jobs/*/plot.svg", handle_get_plot, NEEDS_JOB, NO_OPTIONS},
    {"GET", "/v1/jobs/*/clusters", handle_get_clusters, NEEDS_JOB, NO_OPTIONS},
    {"POST", "/v1/problems", handle_store_problem, NEEDS_BODY, NAMES("goal_tolerance")},
    {"GET", "/v1/problems", handle_list_problems, NEEDS_NOTHING, NAMES(PAGE_OPTIONS)},
    {"GET", "/v1/problems/*", handle_get_problem, NEEDS_NOTHING, NO_OPTIONS},
    {"DELETE", "/v1/problems/*", handle_delete_problem, NEEDS_NOTHING, NO_OPTIONS},
    {"POST", "/v1/check", handle_check, NEEDS_BODY, NAMES("goal_tolerance")},
    {"POST", "/v1/clearance", handle_clearance, NEEDS_BODY, NO_OPTIONS},
    {"POST", "/v1/kinematics", handle_kinematics, NEEDS_BODY, NO_OPTIONS},
    {"GET", "/v1/systems", handle_systems, NEEDS_NOTHING, NO_OPTIONS},
    {"GET", "/v1/examples", handle_list_examples, NEEDS_NOTHING, NO_OPTIONS},
    {"GET", "/v1/examples/*", handle_get_example, NEEDS_NOTHING, NO_OPTIONS},
    {"GET", "/openapi.json", handle_openapi, NEEDS_NOTHING, NO_OPTIONS},
    {"GET", "/healthz", handle_health, NEEDS_NOTHING, NO_OPTIONS},
    {"GET", "/readyz", handle_readiness, NEEDS_NOTHING, NO_OPTIONS},
    {"GET", "/", handle_index, NEEDS_NOTHING, NO_OPTIONS},
};

// A path may end in a slash.
static bool matches(const char *pattern, const char *path, struct request *request) {
  for (; *pattern; pattern++) {
    size_t length = *pattern == '*' ? strcspn(path, "/") : *pattern == *path;
    if (length == 0) {
      return false;
    }
    if (*pattern == '*') {
      snprintf(request->name, sizeof request->name, "%.*s", (int)length, path);
    }
    path += length;
  }
  return *path == '\0' || strcmp(path, "/") == 0;
}

static void run_with_body(struct request *request, request_handler *handler) {
  request->body.value = upload_parse(request);
  if (request->body.value) {
    handler(request);
    json_decref(request->body.value);
    request->body.value = NULL;
  }

  // A large document is many small blocks, which glibc would keep from the system.
#ifdef __GLIBC__
  if (request->upload.received > MEBIBYTE) {
    malloc_trim(0);
  }
#endif
}

static void run_with_job(struct request *request, request_handler *handler) {
  request->job = job_table_find(request->service->jobs, request->name);
  if (request->job) {
    handler(request);
  } else {
    reply_error(request, MHD_HTTP_NOT_FOUND, "no job has this id; it may have been forgotten");
  }
}

static void run(struct request *request, const struct route *route) {
  request_read_query(request, route->options);
  if (reply_faults(request)) {
    return;
  }
  switch (route->needs) {
  case NEEDS_NOTHING:
    route->handler(request);
    break;
  case NEEDS_BODY:
    run_with_body(request, route->handler);
    break;
  case NEEDS_JOB:
    run_with_job(request, route->handler);
    break;
  }
}

void routes_dispatch(struct request *request, const char *method, const char *path) {
  if (strcmp(method, "HEAD") == 0) {
    method = "GET";  // libmicrohttpd leaves out the body
  }
  struct text allowed = {0};
  for (const struct route *route = routes; route < routes + COUNT_OF(routes); route++) {
    if (!matches(route->pattern, path, request)) {
      continue;
    }
    if (strcmp(method, route->method) == 0) {
      text_free(&allowed);
      run(request, route);
      return;
    }
    text_printf(&allowed, "%s%s", allowed.length ? ", " : "", route->method);
  }

  if (allowed.length) {
    reply_error(request, MHD_HTTP_METHOD_NOT_ALLOWED, "this path takes %s", allowed.bytes);
    reply_header(request, MHD_HTTP_HEADER_ALLOW, "%s", allowed.bytes);
  } else {
    reply_error(request, MHD_HTTP_NOT_FOUND, "there is no such path; /openapi.json lists them");
  }
  text_free(&allowed);
}
