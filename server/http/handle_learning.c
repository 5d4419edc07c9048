// What a stored problem has learned: looking at it, forgetting it, and reporting executions.
#include "http/handlers.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/allowance.h"
#include "http/idempotency.h"
#include "http/reply.h"
#include "import/execution.h"
#include "learning/executions.h"
#include "plot/drawing.h"
#include "store/packing.h"
#include "syntax/json_syntax.h"

// ---- The problem that the path names ------------------------------------------------------------

static void reply_no_problem(struct request *request) {
  reply_error(request, MHD_HTTP_NOT_FOUND, "no stored problem has this id");
}

// Sets `request->learner`. False after replying that there is none.
static bool find_learner(struct request *request) {
  request->learner =
      problem_store_learner(request->service->problems, request->client.owner, request->name);
  if (!request->learner) {
    reply_no_problem(request);
  }
  return request->learner != NULL;
}

// A reference, or NULL after a reply.
static struct problem *find_problem(struct request *request) {
  struct text error = {0};
  struct problem *problem =
      problem_store_find(request->service->problems, request->client.owner, request->name, &error);
  if (!problem && error.length > 0) {
    reply_error(request, MHD_HTTP_CONFLICT, "the stored problem cannot be built again: %s",
                error.bytes);
  } else if (!problem) {
    reply_no_problem(request);
  }
  text_free(&error);
  return problem;
}

// ---- Experience ---------------------------------------------------------------------------------

// A copy of what was learned at one moment, so that no job waits while it is printed.
struct sample {
  struct experience_counts counts;
  size_t bytes;
  struct lessons lessons;
  mabrrt_families *families;
  struct regions regions;
};

static struct sample sample_of(const struct learned *learned) {
  const mabrrt_experience *experience = learned->models->experience;
  return (struct sample){
      .counts = learned_counts(learned),
      .bytes = lessons_bytes(learned->lessons) + models_bytes(learned->models),
      .lessons = lessons_duplicate(learned->lessons),
      .families = experience ? mabrrt_experience_families(experience) : NULL,
      .regions = regions_of_risk(learned->models->risk),
  };
}

static void reply_learned(struct request *request,
                          json_t *(*describe)(const struct problem *, const struct sample *,
                                              struct faults *)) {
  struct problem *problem = find_learner(request) ? find_problem(request) : NULL;
  struct learned learned;
  mabrrt_error refusal;
  if (problem && learner_open(request->learner, problem, &learned, &refusal)) {
    struct sample sample = sample_of(&learned);
    learner_close(request->learner);
    reply_json_or_faults(request, describe(problem, &sample, &request->faults));
    lessons_free(&sample.lessons);
    mabrrt_families_destroy(sample.families);
    free(sample.regions.items);
  } else if (problem && refusal.kind == MABRRT_ERROR_RESOURCES) {
    reply_busy(request, refusal.message);
  } else if (problem) {
    reply_error(request, MHD_HTTP_CONFLICT, "its executions no longer fit the problem: %s",
                refusal.message);
  }
  problem_release(problem);
}

static json_t *describe_experience(const struct problem *problem, const struct sample *sample,
                                   struct faults *faults) {
  (void)problem, (void)faults;
  json_t *json = experience_counts_to_json(sample->counts);
  json_put(json, "bytes", json_from_count(sample->bytes));
  json_put(json, "families", report_families_to_json(sample->families));
  json_put(json, "regions", report_regions_to_json(sample->regions.items, sample->regions.count));
  return json;
}

static json_t *describe_traces(const struct problem *problem, const struct sample *sample,
                               struct faults *faults) {
  struct executions newest = executions_unpack(&sample->lessons, DRAWING_MAX_EXECUTIONS);
  json_t *json =
      drawing_traces_to_json(problem->model, sample->families, newest.items, newest.count, faults);
  executions_free(&newest);
  return json;
}

void handle_get_experience(struct request *request) {
  reply_learned(request, describe_experience);
}

void handle_get_traces(struct request *request) {
  reply_learned(request, describe_traces);
}

void handle_forget_experience(struct request *request) {
  struct text error = {0};
  if (!find_learner(request)) {
    return;
  }
  if (learner_forget(request->learner, &error)) {
    reply_no_content(request);
  }
  reply_store_failure(request, &error);
}

// ---- Reporting an execution ---------------------------------------------------------------------

// Sets `request->job` to the one whose best the robot followed, unless it adds a fault.
static void read_job(struct request *request, struct field field) {
  const char *id;
  if (!field_string(field, ID_SIZE - 1, &id)) {
    return;
  }
  struct text error = {0};
  request->job = job_table_fetch(request->service->jobs, request->client.owner, id, true, &error);
  if (error.length > 0) {
    field_fault(field, "the job cannot be read: %s", error.bytes);
  } else if (!request->job) {
    field_fault(field, "no job has this id; it may have been forgotten");
  }
  text_free(&error);
}

// NULL after a fault.
static const mabrrt_trajectory *plan_of(const struct report *job, const char *problem_id,
                                        struct field field) {
  if (strcmp(job->origin->problem_id, problem_id) != 0) {
    field_fault(field, "that job was not posted with this problem_id");
  } else if (job->progress.stop_reason == MABRRT_STOP_NONE) {
    field_fault(field, "that job has not ended, so its best may still change; cancel it first");
  } else if (!job->best) {
    field_fault(field, "that job has no solution");
  } else {
    return job->best;
  }
  return NULL;
}

// Takes over the summary.
static void reply_kept(struct request *request, json_t *summary) {
  reply_json(request, MHD_HTTP_CREATED, json_incref(summary));
  reply_header(request, MHD_HTTP_HEADER_LOCATION, "/v1/problems/%s/executions/%s", request->name,
               json_string_value(json_object_get(summary, "id")));
  json_decref(summary);
}

static void keep(struct request *request, struct problem *problem, const struct report *job,
                 const struct execution_input *input) {
  char id[ID_SIZE];
  entropy_id(id);
  json_t *summary =
      execution_summary_to_json(id, job_id(request->job), &input->execution, &input->summary);

  // A stop at a job's patch would be learned as an unseen obstacle in the stored world.
  mabrrt_execution lesson = input->execution;
  lesson.failed = lesson.failed && !execution_ends_at_patch(input, problem, job->problem);

  struct text error = {0};
  switch (learner_add_execution(request->learner, problem, &lesson, summary,
                                request->idempotency_key, &error)) {
  case KEEPING_DONE:
    reply_kept(request, json_incref(summary));
    break;
  case KEEPING_TOO_LARGE:
    field_fault(field_member(request->body, "states"),
                "with the plan they take over the %zu MiB that a problem has for all its "
                "executions; send fewer",
                LEARNER_EXECUTION_BYTES / MEBIBYTE);
    reply_faults(request);
    break;
  case KEEPING_NO_ROOM:
    reply_error(request, MHD_HTTP_TOO_MANY_REQUESTS,
                "the daemon keeps at most %zu MiB of experience; delete that of some problem",
                request->service->limits.experience_bytes / MEBIBYTE);
    break;
  case KEEPING_RETIRED:
    reply_no_problem(request);
    break;
  case KEEPING_FAILED:
    reply_store_failure(request, &error);
    break;
  }
  json_decref(summary);
}

static void read_and_keep(struct request *request) {
  struct problem *problem = find_problem(request);
  if (!problem) {
    return;
  }
  field_object(request->body, NAMES("job", EXECUTION_MEMBERS));
  struct field job = field_required(field_member(request->body, "job"));
  read_job(request, job);
  struct report *report = request->job ? job_open_report(request->job) : NULL;
  struct execution_input input = {0};
  execution_read(request->body, problem, report ? plan_of(report, request->name, job) : NULL,
                 &input);
  if (allowance_commit() && !reply_faults(request) && report) {
    keep(request, problem, report, &input);
  }
  if (report) {
    job_close_report(report);
  }
  arena_free(&input.arena);
  problem_release(problem);
}

static struct earlier_result find_earlier(const struct request *request, struct text *error) {
  (void)error;
  return learner_earlier_result(request->learner, request->idempotency_key.key);
}

static void repeat(struct request *request, const char *id) {
  json_t *summary = learner_find_execution(request->learner, id, NULL);
  if (summary) {
    reply_kept(request, summary);
  } else {
    reply_busy(request, "the execution that this key made was forgotten just now");
  }
}

void handle_report_execution(struct request *request) {
  if (find_learner(request)) {
    idempotency_handle(request,
                       (struct idempotent){"execution", find_earlier, read_and_keep, repeat});
  }
}

// ---- Reading executions -------------------------------------------------------------------------

void handle_list_executions(struct request *request) {
  struct page page = request_page(request);
  if (!reply_faults(request) && find_learner(request)) {
    char path[sizeof request->path];
    snprintf(path, sizeof path, "/v1/problems/%s/executions", request->name);
    uint64_t next_cursor;
    json_t *executions = learner_list_executions(request->learner, page, &next_cursor);
    reply_page(request, path, executions, page.limit, next_cursor);
  }
}

void handle_get_execution(struct request *request) {
  if (!find_learner(request)) {
    return;
  }
  struct lesson *lesson;
  json_t *json = learner_find_execution(request->learner, request->inner_name, &lesson);
  mabrrt_execution execution;
  if (json && allowance_permits(JSON_BYTES_PER_NUMBER * lesson->packed.length / sizeof(double)) &&
      unpack_execution(&lesson->packed, &execution)) {
    execution_put_details(json, &execution);
    mabrrt_trajectory_destroy((mabrrt_trajectory *)execution.plan);
    reply_json(request, MHD_HTTP_OK, json_incref(json));
  } else {
    reply_error(request, MHD_HTTP_NOT_FOUND,
                "the problem has no execution with this id; it may have been forgotten");
  }
  json_decref(json);
  lesson_release(lesson);
}
