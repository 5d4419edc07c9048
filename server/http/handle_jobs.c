// Following and stopping jobs.
#include "http/handlers.h"

#include <stdlib.h>

#include "base/allowance.h"
#include "http/event_stream.h"
#include "http/job_reply.h"
#include "http/reply.h"

// Workers notice a cancellation within moments. This only bounds the wait if they do not.
#define CANCEL_WAIT_SECONDS 10

// ---- Following ----------------------------------------------------------------------------------

void handle_list_jobs(struct request *request) {
  struct page page = request_page(request);
  if (reply_faults(request)) {
    return;
  }
  uint64_t next_cursor;
  struct text error = {0};
  json_t *jobs = job_table_list(request->service->jobs, page, &next_cursor, &error);
  if (reply_store_failure(request, &error)) {
    json_decref(jobs);
  } else {
    reply_page(request, "/v1/jobs", jobs, page.limit, next_cursor);
  }
}

static void reply_current(struct request *request) {
  job_reply(request, MHD_HTTP_OK, MHD_HTTP_OK, reply_current);
}

void handle_get_job(struct request *request) {
  job_reply_await_as_preferred(request, reply_current);
}

void handle_get_events(struct request *request) {
  const char *last_id = request_header(request, "Last-Event-ID");
  if (event_stream_admit(request)) {
    event_stream_reply(request, last_id ? strtoull(last_id, NULL, 10) : 0);
  }
}

// ---- Stopping -----------------------------------------------------------------------------------

static void reply_cancelled(struct request *request) {
  job_reply(request, MHD_HTTP_OK, MHD_HTTP_ACCEPTED, reply_cancelled);
}

static void save_cancel(struct request *request) {
  struct text error = {0};
  allowance_commit();
  job_table_save_cancel(request->service->jobs, request->job, &error);
  if (!reply_store_failure(request, &error)) {
    reply_cancelled(request);
  }
}

// Mostly the job has ended by now, and that is on the disk.
static void acknowledge_cancel(struct request *request) {
  if (job_would_run_again(request->job)) {
    request_defer(request, TASK_QUICK, save_cancel);
  } else {
    reply_cancelled(request);
  }
}

void handle_cancel_job(struct request *request) {
  job_cancel(request->job);
  if (job_table_is_open(request->service->jobs) || job_has_ended(request->job)) {
    job_reply_await(request, CANCEL_WAIT_SECONDS, acknowledge_cancel);
  } else {
    reply_busy(request, "the daemon is stopping");  // too late, perhaps: the job may run again
  }
}

void handle_delete_job(struct request *request) {
  struct text error = {0};
  if (job_table_remove(request->service->jobs, request->client.owner, request->name, &error)) {
    reply_no_content(request);
  } else if (!reply_store_failure(request, &error)) {
    job_reply_not_found(request);
  }
}
