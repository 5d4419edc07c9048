#include "http/posed_problem.h"

// Takes over `problem`, which may be NULL, and returns it if it is within the operator's limits.
static struct problem *within_limits(const struct request *request, struct field source,
                                     struct problem *problem) {
  if (!problem) {
    return NULL;
  }
  const struct limits *limits = &request->service->limits;
  size_t dimensions = mabrrt_problem_get_info(problem->model).state_size;
  size_t obstacles = problem->scene->spec.world.obstacle_count;
  if (dimensions > limits->dimensions) {
    field_fault(source, "the state has %zu dimensions, and this daemon takes at most %zu",
                dimensions, limits->dimensions);
  } else if (obstacles > limits->obstacles) {
    field_fault(source, "the world has %zu obstacles, and this daemon takes at most %zu", obstacles,
                limits->obstacles);
  } else if (problem->patch.spec.obstacle_count > limits->obstacles) {
    field_fault(source, "world_patch has %zu obstacles, and this daemon takes at most %zu",
                problem->patch.spec.obstacle_count, limits->obstacles);
  } else {
    return problem;
  }
  problem_release(problem);
  return NULL;
}

struct problem *posed_problem_read_whole(struct request *request, struct field document) {
  struct field goal_tolerance = field_member(request->query, "goal_tolerance");
  return within_limits(request, document,
                       problem_input_read(document, goal_tolerance, request->service->scenes,
                                          request->client.owner));
}

static struct problem *read_stored(struct request *request) {
  struct field field = field_member(request->body, "problem_id");
  const char *id;
  if (!field_string(field, ID_SIZE - 1, &id)) {
    return NULL;
  }
  struct text error = {0};
  struct problem *problem = NULL;
  struct problem *stored =
      problem_store_find(request->service->problems, request->client.owner, id, &error);
  if (stored) {
    problem =
        problem_input_vary(stored, request->body, field_member(request->query, "goal_tolerance"));
  } else if (error.length > 0) {
    field_fault(field, "the stored problem cannot be built again: %s", error.bytes);
  } else {
    field_fault(field, "no stored problem has this id");
  }
  problem_release(stored);
  text_free(&error);
  return within_limits(request, field, problem);
}

struct problem *posed_problem_read_job(struct request *request, const char *const *known,
                                       struct field *members) {
  *members = request->body;
  if (problem_input_is_bare(request->body)) {
    members->value = NULL;
    return posed_problem_read_whole(request, request->body);
  }
  field_object(*members, known);
  return posed_problem_read(request);
}

struct problem *posed_problem_read(struct request *request) {
  struct field body = request->body;
  struct field problem = field_member(body, "problem");
  if (field_is_given(problem) == field_has(body, "problem_id")) {
    field_fault(problem, field_is_given(problem) ? "cannot go together with problem_id"
                                                 : "is required, unless there is a problem_id");
    return NULL;
  }
  if (!field_is_given(problem)) {
    return read_stored(request);
  }
  for (const char *const *key = NAMES(VARIATION_MEMBERS); *key; key++) {
    if (field_has(body, *key)) {
      field_fault(field_member(body, *key), "is only for a problem_id; put it inside the problem");
    }
  }
  return posed_problem_read_whole(request, problem);
}
