#include "http/posed_problem.h"

#include "formats/problem_input.h"

static struct problem *read_stored(struct request *request, struct field goal_tolerance) {
  struct field field = field_member(request->body, "problem_id");
  const char *id;
  if (!field_string(field, ID_SIZE - 1, &id)) {
    return NULL;
  }
  struct problem *stored = problem_store_find(request->service->problems, id);
  if (!stored) {
    field_fault(field, "no stored problem has this id");
    return NULL;
  }
  struct problem *problem =
      problem_input_vary(stored, request->body, goal_tolerance, &request->service->plugins);
  problem_release(stored);
  return problem;
}

struct problem *posed_problem_read(struct request *request) {
  struct field body = request->body;
  struct field problem = field_member(body, "problem");
  struct field goal_tolerance = field_member(request->query, "goal_tolerance");
  if (field_is_given(problem) == field_has(body, "problem_id")) {
    field_fault(problem, field_is_given(problem) ? "cannot go together with problem_id"
                                                 : "is required, unless there is a problem_id");
    return NULL;
  }
  if (!field_is_given(problem)) {
    return read_stored(request, goal_tolerance);
  }
  for (const char *const *key = NAMES("start", "goal"); *key; key++) {
    if (field_has(body, *key)) {
      field_fault(field_member(body, *key), "is only for a problem_id; put it inside the problem");
    }
  }
  return problem_input_read(problem, goal_tolerance, &request->service->plugins);
}
