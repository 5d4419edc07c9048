// Submitting, following and stopping jobs.
#include "http/handlers.h"

#include <stdlib.h>

#include "base/clock.h"
#include "formats/problem_input.h"
#include "http/event_stream.h"
#include "http/head_start.h"
#include "http/posed_problem.h"
#include "http/reply.h"

// Workers notice a cancellation within moments. This only bounds the wait if they do not.
#define CANCEL_WAIT_SECONDS 10

// ---- Waiting for the end ------------------------------------------------------------------------

// Calls `then` when the request's job has ended or `seconds` have passed. Waiting is a favour: with
// no seat free, `then` is called at once.
static void await_end(struct request *request, int seconds, request_handler *then) {
  struct waiter waiter = {request->connection, request->job, UNTIL_THE_END, clock_now() + seconds};
  if (seconds > 0 && request_take_seat(request) &&
      waiting_room_park(request->service->waiting_room, waiter)) {
    request->resume = then;
  } else {
    then(request);
  }
}

static void await_end_as_preferred(struct request *request, request_handler *then) {
  request->wait_seconds = request_preferred_wait(request);
  await_end(request, request->wait_seconds, then);
}

static void reply_job(struct request *request, unsigned status_if_ended, unsigned status_if_not) {
  struct text json = {0};
  bool has_ended = job_write_json(request->job, &json);
  reply_json_text(request, has_ended ? status_if_ended : status_if_not, &json);
  if (request->wait_seconds > 0 && request->has_seat) {
    reply_header(request, "Preference-Applied", "wait=%d", request->wait_seconds);
  }
}

// ---- Submitting ---------------------------------------------------------------------------------

static void add_location(struct request *request) {
  reply_header(request, MHD_HTTP_HEADER_LOCATION, "/v1/jobs/%s", job_id(request->job));
}

static void reply_submitted(struct request *request) {
  reply_job(request, request->wait_seconds > 0 ? MHD_HTTP_OK : MHD_HTTP_ACCEPTED,
            MHD_HTTP_ACCEPTED);
  add_location(request);
}

// Sets `request->job`, or makes the reply. `members` is where the settings were read.
static void submit(struct request *request, struct problem *problem,
                   const mabrrt_job_settings *settings, const struct head_start *head_start,
                   struct field members) {
  struct submission submission =
      job_table_submit(request->service->jobs, problem, settings, &head_start->origin);
  switch (submission.outcome) {
  case SUBMISSION_ACCEPTED:
    request->job = submission.job;
    break;
  case SUBMISSION_REFUSED:
    if (!head_start_fault(head_start, members, &submission.error)) {
      settings_fault(members, request->query, &submission.error);
    }
    reply_faults(request);
    break;
  case SUBMISSION_QUEUE_FULL:
    reply_error(request, MHD_HTTP_TOO_MANY_REQUESTS, "the queue of jobs is full");
    reply_header(request, MHD_HTTP_HEADER_RETRY_AFTER, "1");
    break;
  case SUBMISSION_CLOSED:
    reply_busy(request, "the daemon is stopping");
    break;
  }
}

void handle_submit_job(struct request *request) {
  // Read a job, or a bare problem that has no members of a job.
  struct field members = request->body;
  struct problem *problem;
  if (problem_input_is_bare(request->body)) {
    members.value = NULL;
    problem = problem_input_read(request->body, field_member(request->query, "goal_tolerance"),
                                 &request->service->plugins);
  } else {
    field_object(members, NAMES(POSED_PROBLEM_MEMBERS, SETTINGS_MEMBERS, HEAD_START_MEMBERS));
    problem = posed_problem_read(request);
  }
  mabrrt_job_settings settings =
      settings_read(members, request->query, request->service->job_limits);
  struct head_start head_start = {0};
  head_start_read(&head_start, members, request->service->jobs, problem, &settings);

  // Start no job whose stream would be refused.
  bool wants_stream = request_accepts(request, EVENT_STREAM_TYPE);
  if (!reply_faults(request) && (!wants_stream || event_stream_admit(request))) {
    submit(request, problem, &settings, &head_start, members);
  }
  head_start_free(&head_start);
  problem_release(problem);

  if (request->job && wants_stream) {
    event_stream_reply(request, 0);
    add_location(request);
  } else if (request->job) {
    await_end_as_preferred(request, reply_submitted);
  }
}

// ---- Following ----------------------------------------------------------------------------------

void handle_list_jobs(struct request *request) {
  struct page page = request_page(request);
  if (!reply_faults(request)) {
    uint64_t next_cursor;
    json_t *jobs = job_table_list(request->service->jobs, page, &next_cursor);
    reply_page(request, "jobs", jobs, page.limit, next_cursor);
  }
}

static void reply_current(struct request *request) {
  reply_job(request, MHD_HTTP_OK, MHD_HTTP_OK);
}

void handle_get_job(struct request *request) {
  await_end_as_preferred(request, reply_current);
}

void handle_get_events(struct request *request) {
  const char *last_id = request_header(request, "Last-Event-ID");
  if (event_stream_admit(request)) {
    event_stream_reply(request, last_id ? strtoull(last_id, NULL, 10) : 0);
  }
}

// ---- Stopping -----------------------------------------------------------------------------------

static void reply_cancelled(struct request *request) {
  reply_job(request, MHD_HTTP_OK, MHD_HTTP_ACCEPTED);
}

void handle_cancel_job(struct request *request) {
  job_cancel(request->job);
  await_end(request, CANCEL_WAIT_SECONDS, reply_cancelled);
}

void handle_delete_job(struct request *request) {
  job_table_remove(request->service->jobs, request->job);
  reply_no_content(request);
}
