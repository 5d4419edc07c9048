#include "http/job_reply.h"

#include "base/allowance.h"
#include "common/clock.h"
#include "http/reply.h"
#include "import/trajectory.h"
#include "replies/steps.h"
#include "syntax/json_syntax.h"

// A longer solution is left to the export, which waits its turn among the heavy requests.
#define MAX_ATTACHED_STEPS 10000

void job_reply_await(struct request *request, int seconds, request_handler *then) {
  struct waiter waiter = {request->connection, request->job, UNTIL_THE_END, clock_now() + seconds};
  if (seconds > 0 && request_take_wait_slot(request) &&
      parked_requests_park(request->service->parked_requests, waiter)) {
    request->resume = then;
  } else {
    then(request);
  }
}

void job_reply_await_as_preferred(struct request *request, request_handler *then) {
  request->wait_seconds = request_preferred_wait(request);
  job_reply_await(request, request->wait_seconds, then);
}

// Adds the member `steps` to the JSON of a job that has ended, and returns whether it could.
static bool attach_steps(struct job *job, struct text *json) {
  struct report *report = job_open_report(job);
  const mabrrt_trajectory *best = report->best;
  mabrrt_trajectory *steps = NULL;
  // An HTTP thread gets here if the task pool is full, and must not wait for a plug-in.
  const bool may_expand =
      report->problem && (allowance_is_open() || !report->problem->scene->plugin);
  if (best && may_expand && best->duration <= MAX_ATTACHED_STEPS * best->step) {
    steps = trajectory_to_steps(report->problem->model, best, NULL);
  }
  const bool has_steps = steps != NULL;
  if (has_steps) {
    json_syntax_reopen(json, "steps");
    json_syntax_print_new(json, steps_to_packed_json(report->problem, steps));
    text_add(json, "}");
    mabrrt_trajectory_destroy(steps);
  }
  job_close_report(report);
  return has_steps;
}

bool job_reply(struct request *request, unsigned status_if_ended, unsigned status_if_not,
               request_handler *again) {
  const bool wants_steps = request_prefers(request, "steps");
  if (!request->is_in_pool && (wants_steps || job_is_slow_to_print(request->job))) {
    request_defer(request, TASK_QUICK, again);
    request->must_run = true;
    return false;
  }
  struct text json = {0};
  bool has_ended = job_write_json(request->job, &json);
  bool has_steps = wants_steps && has_ended && attach_steps(request->job, &json);
  reply_json_text(request, has_ended ? status_if_ended : status_if_not, &json);
  if (has_steps) {
    reply_header(request, "Preference-Applied", "steps");
  }
  if (request->wait_seconds > 0 && request->has_wait_slot) {
    reply_header(request, "Preference-Applied", "wait=%d", request->wait_seconds);
  }
  return true;
}

void job_reply_not_found(struct request *request) {
  reply_error(request, MHD_HTTP_NOT_FOUND, "no job has this id; it may have been forgotten");
}
