// Submitting a job. A task reads and starts it, and the HTTP thread then answers.
#include "http/handlers.h"

#include "base/allowance.h"
#include "http/accept.h"
#include "http/admission.h"
#include "http/event_stream.h"
#include "http/idempotency.h"
#include "http/job_reply.h"
#include "http/posed_problem.h"
#include "http/replaces.h"
#include "http/reply.h"
#include "http/warm_start.h"

// Of lessons that take some milliseconds to model.
#define MANY_LESSON_BYTES ((size_t)128 * 1024)

// ---- Answering ----------------------------------------------------------------------------------

static void add_location(struct request *request) {
  reply_header(request, MHD_HTTP_HEADER_LOCATION, "/v1/jobs/%s", job_id(request->job));
}

static void reply_submitted(struct request *request) {
  unsigned status_if_ended = request->wait_seconds > 0 ? MHD_HTTP_OK : MHD_HTTP_ACCEPTED;
  if (job_reply(request, status_if_ended, MHD_HTTP_ACCEPTED, reply_submitted)) {
    add_location(request);
  }
}

static bool wants_stream(const struct request *request) {
  return accept_prefers_to_json(request, EVENT_STREAM_TYPE, true);
}

static void answer(struct request *request) {
  if (wants_stream(request)) {
    event_stream_reply(request, 0);
    add_location(request);
  } else {
    job_reply_await_as_preferred(request, reply_submitted);
  }
}

// False after replying that the stream which the client wants would be refused.
static bool can_answer(struct request *request) {
  return !wants_stream(request) || event_stream_admit(request);
}

// ---- A new job ----------------------------------------------------------------------------------

static struct record describe(const struct request *request, struct problem *problem,
                              mabrrt_job_settings settings, struct job_origin origin) {
  struct record record = {
      .name = memory_copy_string(problem->name),
      .arrived = request->began,
      .client = request->client,
      .idempotency_key = request->idempotency_key,
      .problem = problem_retain(problem),
      .settings = settings,
      .origin = origin,
  };
  if (settings.warm_start) {
    record.origin.is_warm = true;
    record.warm_start = memory_checked(mabrrt_trajectory_copy(settings.warm_start));
    record.warm_start->risk = 0;  // which was another job's
  }
  if (settings.clusters) {
    record.given_clusters = memory_checked(mabrrt_clusters_copy(settings.clusters));
  }
  return record;
}

// Takes over the record. `members` is where its settings were read.
static void submit(struct request *request, struct record *record,
                   const struct warm_start *warm_start, struct field members) {
  struct text error = {0};
  struct job *stale = replaces_find(request, record);
  struct submission submission =
      job_table_submit(request->service->jobs, record, warm_start->learner, &error);
  switch (submission.outcome) {
  case SUBMISSION_ACCEPTED:
    if (stale) {
      job_cancel(stale);
    }
    request->job = submission.job;
    request->resume = answer;
    break;
  case SUBMISSION_REFUSED:
    if (!warm_start_fault(warm_start, members, &submission.refusal)) {
      settings_fault(members, request->query, &submission.refusal);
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
  case SUBMISSION_NOT_SAVED:
    reply_store_failure(request, &error);
    break;
  }
  job_release(stale);
}

static void read_and_submit(struct request *request) {
  struct field members;
  struct problem *problem = posed_problem_read_job(
      request, NAMES(POSED_PROBLEM_MEMBERS, SETTINGS_MEMBERS, WARM_START_MEMBERS, "replaces"),
      &members);
  mabrrt_job_settings settings =
      settings_read(members, request->query, request->service->limits.job);
  struct warm_start warm_start = {0};
  replaces_read(members, warm_start.origin.replaces);
  warm_start_read(&warm_start, members, request, problem, &settings);

  // Bringing the models up to date cannot be stopped, so it needs its place beforehand.
  if (warm_start_bytes_to_model(request) > MANY_LESSON_BYTES) {
    allowance_permits(2 * ADMISSION_SMALL_BYTES);
  }
  if (allowance_commit() && !reply_faults(request) && can_answer(request)) {
    struct record record = describe(request, problem, settings, warm_start.origin);
    submit(request, &record, &warm_start, members);
  }
  warm_start_free(&warm_start);
  problem_release(problem);
}

// ---- One that was sent before -------------------------------------------------------------------

static struct earlier_result find_earlier(const struct request *request, struct text *error) {
  return job_table_earlier_result(request->service->jobs, request->idempotency_key.key, error);
}

static void repeat(struct request *request, const char *id) {
  struct text error = {0};
  request->job = job_table_fetch(request->service->jobs, request->client.owner, id, false, &error);
  if (request->job) {
    request->resume = can_answer(request) ? answer : NULL;
  } else if (!reply_store_failure(request, &error)) {
    reply_busy(request, "the job that this key made was forgotten just now");
  }
}

void handle_submit_job(struct request *request) {
  idempotency_handle(request, (struct idempotent){"job", find_earlier, read_and_submit, repeat});
}
