#include "http/warm_start.h"

#include <stdio.h>
#include <string.h>

#include "import/planner.h"

// Takes over `job`, which may be NULL, and the `error` of fetching it.
static struct source_job open_source(struct job *job, struct field field, struct text *error) {
  if (error->length > 0) {
    field_fault(field, "the earlier job cannot be read: %s", error->bytes);
  }
  text_free(error);
  return (struct source_job){job, job ? job_open_report(job) : NULL};
}

static void close_source(struct source_job source) {
  if (source.job) {
    job_close_report(source.report);
    job_release(source.job);
  }
}

// NULL after a fault.
static const mabrrt_trajectory *best_of(struct source_job source, struct field field,
                                        const mabrrt_problem_info *info) {
  const mabrrt_trajectory *best = source.job ? source.report->best : NULL;
  if (!source.job) {
    field_fault(field, "no job has this id; it may have been forgotten");
  } else if (!best) {
    field_fault(field, "that job has no solution");
  } else if (best->state_size != info->state_size || best->control_size != info->control_size) {
    field_fault(field, "that job's robot has %zu states and %zu controls, and this one %zu and %zu",
                best->state_size, best->control_size, info->state_size, info->control_size);
  } else {
    return best;
  }
  return NULL;
}

// A warm start need not be valid, but its time has to run forwards.
static void check_durations(const struct trajectory_input *input) {
  for (size_t i = 0; i < input->trajectory.edge_count; i++) {
    if (input->trajectory.durations[i] < 0) {
      field_fault(field_item(input->durations, i), "gives control %zu a negative duration", i);
      return;
    }
  }
}

static const mabrrt_trajectory *read_warm_start(struct warm_start *warm_start, struct field field,
                                                const struct request *request,
                                                const struct problem *problem) {
  const mabrrt_problem_info info = mabrrt_problem_get_info(problem->model);
  if (json_is_string(field.value)) {
    struct text error = {0};
    struct job *job = job_table_fetch(request->service->jobs, request->client.owner,
                                      json_string_value(field.value), false, &error);
    warm_start->of_trajectory = open_source(job, field, &error);
    // A loop cannot know whether the job that it replaces has a solution yet.
    const char *replaced = warm_start->origin.replaces;
    const bool may_lack = *replaced && strcmp(replaced, json_string_value(field.value)) == 0;
    const bool lacks = !job || !warm_start->of_trajectory.report->best;
    return may_lack && lacks ? NULL : best_of(warm_start->of_trajectory, field, &info);
  }
  if (!json_is_object(field.value)) {
    field_fault(field, "must be a job's id or a trajectory");
    return NULL;
  }
  trajectory_read(field, &info, &warm_start->arena, &warm_start->input);
  check_durations(&warm_start->input);
  if (problem_measures_step(problem)) {
    trajectory_input_space_evenly(&warm_start->input);
  }
  return &warm_start->input.trajectory;
}

// False after a fault.
static bool has_learner(const struct warm_start *warm_start, struct field field) {
  if (!warm_start->learner) {
    field_fault(field, *warm_start->origin.problem_id ? "its stored problem was deleted just now"
                                                      : "is only for a job with a problem_id");
  }
  return warm_start->learner != NULL;
}

// The table of jobs already keeps each one's last clusters, and bounds their memory.
static const mabrrt_clusters *find_clusters(struct warm_start *warm_start, struct field field,
                                            const struct request *request) {
  struct job_origin *origin = &warm_start->origin;
  if (!has_learner(warm_start, field)) {
    return NULL;
  }
  struct text error = {0};
  struct job *job =
      job_table_fetch_clustered(request->service->jobs, request->client.owner, origin->problem_id,
                                learner_generation(warm_start->learner), &error);
  struct source_job source = open_source(job, field, &error);
  warm_start->of_clusters = source;
  if (!source.job) {
    return NULL;
  }
  snprintf(origin->clusters_from, sizeof origin->clusters_from, "%s", job_id(source.job));
  return source.report->clusters;
}

// `reuse_clusters` is its older name, and so its default.
static void read_experience(struct warm_start *warm_start, struct field members,
                            bool wants_clusters, mabrrt_planner *planner) {
  struct field field = field_member(members, "experience");
  const bool can_use = planner->algorithm == MABRRT_ALGORITHM_MAB_RRT;
  bool is_wanted = wants_clusters && can_use && warm_start->learner;
  field_boolean(field, &is_wanted);
  if (is_wanted && !can_use) {
    field_fault(field, "is only for the algorithm mab-rrt");
  } else if (is_wanted && has_learner(warm_start, field)) {
    warm_start->origin.has_experience = true;
    planner_want_method(planner, field_member(members, "planner"), "experience");
  }
}

void warm_start_read(struct warm_start *warm_start, struct field members,
                     const struct request *request, const struct problem *problem,
                     mabrrt_job_settings *settings) {
  struct field reuse = field_member(members, "reuse_clusters");
  bool wants_clusters = false;
  field_boolean(reuse, &wants_clusters);
  if (!problem) {
    return;
  }
  const char *problem_id = json_string_value(field_member(members, "problem_id").value);
  snprintf(warm_start->origin.problem_id, ID_SIZE, "%s", problem_id ? problem_id : "");
  if (problem_id) {
    warm_start->learner =
        problem_store_learner(request->service->problems, request->client.owner, problem_id);
  }
  read_experience(warm_start, members, wants_clusters, &settings->planner);

  mabrrt_algorithm algorithm = settings->planner.algorithm;
  if (wants_clusters && algorithm == MABRRT_ALGORITHM_AO_RRT) {
    field_fault(reuse, "is not for ao-rrt, which has no clusters");
  } else if (wants_clusters) {
    settings->clusters = find_clusters(warm_start, reuse, request);
  }

  struct field given = field_member(members, "warm_start");
  if (field_is_given(given) && algorithm != MABRRT_ALGORITHM_MAB_RRT) {
    field_fault(given, "is only for the algorithm mab-rrt");
  } else if (field_is_given(given)) {
    settings->warm_start = read_warm_start(warm_start, given, request, problem);
  }
}

bool warm_start_fault(const struct warm_start *warm_start, struct field members,
                      const mabrrt_error *error) {
  if (text_starts_with(error->field, "/clusters")) {
    field_fault(field_member(members, "reuse_clusters"), "%s", error->message);
    return true;
  }
  return warm_start->input.states.value &&
         trajectory_input_fault(&warm_start->input, "/warm_start", error);
}

void warm_start_free(struct warm_start *warm_start) {
  close_source(warm_start->of_trajectory);
  close_source(warm_start->of_clusters);
  learner_release(warm_start->learner);
  arena_free(&warm_start->arena);
}

size_t warm_start_bytes_to_model(const struct request *request) {
  json_t *body = request->body.value;
  const char *id = json_string_value(json_object_get(body, "problem_id"));
  bool asks = json_is_true(json_object_get(body, "experience")) ||
              json_is_true(json_object_get(body, "reuse_clusters"));
  struct learner *learner =
      id && asks ? problem_store_learner(request->service->problems, request->client.owner, id)
                 : NULL;
  size_t bytes = learner ? learner_bytes_to_model(learner) : 0;
  learner_release(learner);
  return bytes;
}
