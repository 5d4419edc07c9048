// Storing problems, and checking trajectories and states against them.
#include "http/handlers.h"

#include "base/allowance.h"
#include "http/idempotency.h"
#include "http/posed_problem.h"
#include "http/reply.h"
#include "http/warm_start.h"
#include "import/settings.h"
#include "plot/drawing.h"
#include "plot/plot.h"
#include "replies/check.h"
#include "replies/clearance.h"
#include "replies/kinematics.h"
#include "syntax/json_syntax.h"

static void reply_no_problem(struct request *request) {
  reply_error(request, MHD_HTTP_NOT_FOUND, "no stored problem has this id");
}

static void reply_stored(struct request *request, const char *id) {
  json_t *summary = problem_store_summary(request->service->problems, request->client.owner, id);
  if (summary) {
    reply_json(request, MHD_HTTP_CREATED, summary);
    reply_header(request, MHD_HTTP_HEADER_LOCATION, "/v1/problems/%s", id);
  } else {
    reply_busy(request, "the problem was deleted just now");
  }
}

static void store(struct request *request, struct problem *problem) {
  const struct service *service = request->service;
  char id[ID_SIZE];
  struct text error = {0};
  if (problem_store_add(service->problems, problem, request->client, request->idempotency_key, id,
                        &error)) {
    reply_stored(request, id);
  } else if (!reply_store_failure(request, &error)) {
    reply_error(request, MHD_HTTP_TOO_MANY_REQUESTS,
                "the daemon stores at most %zu problems, in %zu MiB; delete some",
                service->limits.problems.count, service->limits.problems.bytes / MEBIBYTE);
  }
}

static void read_and_store(struct request *request) {
  // The problem may be wrapped, as it is in a job and in the reply to a GET.
  struct field document = request->body;
  if (field_has(document, "problem")) {
    field_object(document, NAMES("problem", "id", "name", "system"));
    document = field_member(document, "problem");
  }
  struct problem *problem = posed_problem_read_whole(request, document);
  if (field_has(document, "world_patch")) {
    field_fault(field_member(document, "world_patch"),
                "cannot be stored; send it with each job, beside problem_id");
  }
  if (allowance_commit() && !reply_faults(request)) {
    store(request, problem);
  }
  problem_release(problem);
}

static struct earlier_result find_earlier(const struct request *request, struct text *error) {
  (void)error;
  return problem_store_earlier_result(request->service->problems, request->idempotency_key.key);
}

void handle_store_problem(struct request *request) {
  idempotency_handle(request,
                     (struct idempotent){"problem", find_earlier, read_and_store, reply_stored});
}

void handle_list_problems(struct request *request) {
  struct page page = request_page(request);
  if (!reply_faults(request)) {
    uint64_t next_cursor;
    json_t *problems = problem_store_list(request->service->problems, page, &next_cursor);
    reply_page(request, "/v1/problems", problems, page.limit, next_cursor);
  }
}

void handle_get_problem(struct request *request) {
  struct problem_store *problems = request->service->problems;
  struct text error = {0};
  json_t *json = problem_store_summary(problems, request->client.owner, request->name);
  json_t *document = problem_store_read(problems, request->client.owner, request->name, &error);
  if (json && document) {
    json_put(json, "problem", problem_document_to_reply(document));
    reply_json(request, MHD_HTTP_OK, json_incref(json));
  } else if (!reply_store_failure(request, &error)) {
    reply_no_problem(request);
  }
  json_decref(json);
  json_decref(document);
}

void handle_delete_problem(struct request *request) {
  struct text error = {0};
  if (problem_store_remove(request->service->problems, request->client.owner, request->name,
                           &error)) {
    reply_no_content(request);
  } else if (!reply_store_failure(request, &error)) {
    reply_no_problem(request);
  }
}

void handle_check(struct request *request) {
  field_object(request->body, NAMES(POSED_PROBLEM_MEMBERS, "trajectory", "tolerances"));
  struct problem *problem = posed_problem_read(request);
  json_t *verdict = check_request(problem, request->body);
  problem_release(problem);
  if (!reply_faults(request)) {
    reply_json(request, MHD_HTTP_OK, verdict);
  }
}

static void answer_for_states(struct request *request, const char *const *members,
                              json_t *(*answer)(const struct problem *problem, struct field body)) {
  field_object(request->body, members);
  struct problem *problem = posed_problem_read(request);
  json_t *json = answer(problem, request->body);
  problem_release(problem);
  if (!reply_faults(request)) {
    reply_json(request, MHD_HTTP_OK, json);
  }
}

void handle_clearance(struct request *request) {
  answer_for_states(request, NAMES(POSED_PROBLEM_MEMBERS, "states"), clearance_request);
}

void handle_kinematics(struct request *request) {
  answer_for_states(request, NAMES(POSED_PROBLEM_MEMBERS, "states", "accelerations"),
                    kinematics_request);
}

// It takes whatever a job's body may be, so that a client can show a file before it plans.
void handle_scene(struct request *request) {
  struct field members;
  struct problem *problem = posed_problem_read_job(
      request, NAMES(POSED_PROBLEM_MEMBERS, SETTINGS_MEMBERS, WARM_START_MEMBERS, "states"),
      &members);
  const bool may_draw = problem && field_may_spend(members, plot_bytes(problem));
  json_t *scene = may_draw ? drawing_scene_request(problem, members) : NULL;
  problem_release(problem);
  if (!reply_faults(request)) {
    reply_json(request, MHD_HTTP_OK, scene);
  }
}
