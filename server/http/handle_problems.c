// Storing problems, and checking trajectories and states against them.
#include "http/handlers.h"

#include "formats/check.h"
#include "formats/clearance.h"
#include "formats/json_syntax.h"
#include "formats/kinematics.h"
#include "formats/problem_input.h"
#include "http/posed_problem.h"
#include "http/reply.h"

static void store(struct request *request, struct problem *problem) {
  char id[ID_SIZE];
  if (problem_store_add(request->service->problems, problem, id)) {
    reply_json(request, MHD_HTTP_CREATED, problem_summary_to_json(problem, id));
    reply_header(request, MHD_HTTP_HEADER_LOCATION, "/v1/problems/%s", id);
  } else {
    reply_error(request, MHD_HTTP_TOO_MANY_REQUESTS,
                "the daemon stores at most %d problems, in %zu MiB; delete some",
                PROBLEM_STORE_MAX_COUNT, PROBLEM_STORE_MAX_BYTES / MEBIBYTE);
  }
}

void handle_store_problem(struct request *request) {
  // The problem may be wrapped, as it is in a job and in the reply to a GET.
  struct field document = request->body;
  if (field_has(document, "problem")) {
    field_object(document, NAMES("problem", "id", "name", "system"));
    document = field_member(document, "problem");
  }
  struct problem *problem = problem_input_read(
      document, field_member(request->query, "goal_tolerance"), &request->service->plugins);
  if (!reply_faults(request)) {
    store(request, problem);
  }
  problem_release(problem);
}

void handle_list_problems(struct request *request) {
  struct page page = request_page(request);
  if (!reply_faults(request)) {
    uint64_t next_cursor;
    json_t *problems = problem_store_list(request->service->problems, page, &next_cursor);
    reply_page(request, "problems", problems, page.limit, next_cursor);
  }
}

static void reply_no_problem(struct request *request) {
  reply_error(request, MHD_HTTP_NOT_FOUND, "no stored problem has this id");
}

void handle_get_problem(struct request *request) {
  struct problem *problem = problem_store_find(request->service->problems, request->name);
  if (!problem) {
    reply_no_problem(request);
    return;
  }
  json_t *json = problem_summary_to_json(problem, request->name);
  json_t *document = problem_to_json(problem);
  json_put(json, "problem", json_with_integers(document));
  json_decref(document);
  problem_release(problem);
  reply_json(request, MHD_HTTP_OK, json);
}

void handle_delete_problem(struct request *request) {
  if (problem_store_remove(request->service->problems, request->name)) {
    reply_no_content(request);
  } else {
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

static void answer_for_states(struct request *request,
                              json_t *(*answer)(const struct problem *problem, struct field body)) {
  field_object(request->body, NAMES(POSED_PROBLEM_MEMBERS, "states"));
  struct problem *problem = posed_problem_read(request);
  json_t *json = answer(problem, request->body);
  problem_release(problem);
  if (!reply_faults(request)) {
    reply_json(request, MHD_HTTP_OK, json);
  }
}

void handle_clearance(struct request *request) {
  answer_for_states(request, clearance_request);
}

void handle_kinematics(struct request *request) {
  answer_for_states(request, kinematics_request);
}
