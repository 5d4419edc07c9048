// From a method and a path to a handler.
#ifndef SERVER_HTTP_ROUTES_H
#define SERVER_HTTP_ROUTES_H

#include "http/request.h"

struct route {
  const char *method;
  const char *pattern;  // each "*" is a segment: `request->name`, and then `inner_name`
  request_handler *handler;
  enum {
    NEEDS_NO_TOKEN,
    NEEDS_NOTHING,
    NEEDS_BODY,             // `request->body`, until the handler first returns
    NEEDS_JOB,              // `request->job`, by the name in the path
    NEEDS_JOB_AND_PROBLEM,  // the same, with its problem if that can be built
  } needs;
  enum {
    RUNS_AT_ONCE,  // on the HTTP thread
    RUNS_QUICKLY,  // as a task that starts as TASK_QUICK
    RUNS_SLOWLY,   // or as TASK_SMALL
  } runs;
  const char *const *options;  // those that the query may have
};

const struct route *routes_all(size_t *count);

// Finds the route of a request whose headers have arrived. Makes the reply if it has none, or may
// not use it.
void routes_begin(struct request *request, const char *method, const char *path);

// Handles a request that has a route, when its body has arrived.
void routes_dispatch(struct request *request);

#endif
