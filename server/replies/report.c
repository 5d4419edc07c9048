#include "replies/report.h"

#include <math.h>
#include <stdio.h>

#include "import/settings.h"
#include "import/trajectory.h"
#include "syntax/enum_names.h"
#include "syntax/json_syntax.h"

json_t *report_time_to_json(time_t time) {
  struct tm utc;
  char stamp[32];
  strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&time, &utc));
  return json_string(stamp);
}

static json_t *arms_to_json(const mabrrt_counts *counts) {
  const mabrrt_arm_stats *arms = counts->arms;
  double work = 0;
  for (size_t i = 0; mabrrt_arm_name(i); i++) {
    work += (double)counts->work[i];
  }
  json_t *json = json_object();
  for (size_t i = 0; mabrrt_arm_name(i); i++) {
    json_t *arm = json_object();
    json_put(arm, "pulls", json_from_count(arms[i].pulls));
    json_put(arm, "improvements", json_from_count(arms[i].improvements));
    json_put(arm, "declined", json_from_count(arms[i].declined));
    json_put(arm, "work_share", json_from_number(work > 0 ? (double)counts->work[i] / work : 0));
    json_put(json, mabrrt_arm_name(i), arm);
  }
  return json;
}

static json_t *stats_to_json(const mabrrt_progress *progress) {
  const mabrrt_counts *counts = &progress->counts;

  json_t *extensions = json_object();
  json_put(extensions, "added", json_from_count(counts->extensions.added));
  json_put(extensions, "pruned", json_from_count(counts->pruned));
  json_put(extensions, "collision", json_from_count(counts->extensions.collision));
  json_put(extensions, "out_of_bounds", json_from_count(counts->extensions.out_of_bounds));
  json_put(extensions, "non_finite", json_from_count(counts->extensions.non_finite));

  json_t *rejected = json_object();
  json_put(rejected, "collision", json_from_count(counts->rejected_candidates.collision));
  json_put(rejected, "out_of_bounds", json_from_count(counts->rejected_candidates.out_of_bounds));
  json_put(rejected, "non_finite", json_from_count(counts->rejected_candidates.non_finite));

  json_t *json = json_object();
  json_put(json, "seconds", json_from_number(progress->seconds));
  json_put(json, "queued_seconds", json_from_number(progress->queued_seconds));
  json_put(json, "iterations", json_from_count(counts->iterations));
  json_put(json, "steps", json_from_count(counts->steps));
  json_put(json, "solutions", json_from_count(counts->solutions));
  json_put(json, "full_trees", json_from_count(counts->full_trees));
  json_put(json, "clusterings", json_from_count(progress->clusterings));
  json_put(json, "clustering_seconds", json_from_number(progress->clustering_seconds));
  json_put(json, "extensions", extensions);
  json_put(json, "rejected_candidates", rejected);
  json_put(json, "arms", arms_to_json(counts));
  return json;
}

static json_t *nearest_miss_to_json(const mabrrt_trajectory *miss) {
  if (!miss) {
    return json_null();
  }
  json_t *json = json_object();
  json_put(json, "distance", json_from_number(miss->goal_distance));
  json_put(json, "trajectory", trajectory_to_json(miss));
  return json;
}

json_t *report_summary_to_json(const struct report *report) {
  const mabrrt_progress *progress = &report->progress;
  bool has_stopped = progress->stop_reason != MABRRT_STOP_NONE;
  json_t *json = json_object();
  json_put(json, "id", json_string(report->id));
  json_put(json, "name", json_from_text(report->name));
  json_put(json, "created", report_time_to_json(report->created));
  json_put(json, "status", json_string(status_names[progress->status]));
  json_put(json, "stop_reason",
           json_from_text(has_stopped ? stop_reason_names[progress->stop_reason] : NULL));
  json_put(json, "stop_detail", json_from_text(progress->stop_detail));
  json_put(json, "solved", json_boolean(isfinite(progress->best_cost)));
  json_put(json, "cost", json_from_number(progress->best_cost));
  return json;
}

bool origin_has_risk(const struct job_origin *origin) {
  return origin->experience.executions > 0;
}

void report_put_origin(json_t *job, const struct job_origin *origin) {
  json_put(job, "problem_id", json_from_text(*origin->problem_id ? origin->problem_id : NULL));
  json_put(job, "warm_started", json_boolean(origin->is_warm));
  json_put(job, "clusters_from",
           json_from_text(*origin->clusters_from ? origin->clusters_from : NULL));
  json_put(job, "replaces", *origin->replaces ? json_string(origin->replaces) : NULL);
  json_put(job, "experience",
           origin->has_experience ? experience_counts_to_json(origin->experience) : json_null());
}

static void read_id(json_t *job, const char *key, char id[ID_SIZE]) {
  const char *given = json_string_value(json_object_get(job, key));
  snprintf(id, ID_SIZE, "%s", given ? given : "");
}

struct job_origin report_read_origin(json_t *job) {
  struct job_origin origin = {.is_warm = json_is_true(json_object_get(job, "warm_started"))};
  read_id(job, "problem_id", origin.problem_id);
  read_id(job, "clusters_from", origin.clusters_from);
  read_id(job, "replaces", origin.replaces);
  json_t *counts = json_object_get(job, "experience");
  origin.has_experience = json_is_object(counts);
  origin.experience.motions = (size_t)json_number_value(json_object_get(counts, "motions"));
  origin.experience.executions = (size_t)json_number_value(json_object_get(counts, "executions"));
  return origin;
}

void report_print_best(struct text *out, const struct report *report) {
  if (!report->best) {
    text_add(out, "null");
    return;
  }
  json_t *figures = trajectory_figures_to_json(report->best);
  json_put(figures, "goal_index", json_from_count(report->best->goal_index));
  if (origin_has_risk(report->origin)) {
    json_put(figures, "risk", json_from_number(report->best->risk));
  }
  trajectory_print(out, report->best, figures);
}

void report_print(struct text *out, const struct report *report) {
  json_t *improvements = json_array();
  for (size_t i = 0; i < report->improvement_count; i++) {
    json_array_append_new(improvements,
                          report_improvement_to_json(&report->improvements[i], report->origin));
  }
  json_t *json = report_summary_to_json(report);
  json_put(json, "warnings", warnings_to_json(&report->warnings));
  settings_put(json, report->settings);
  if (report->progress.workers > 0) {  // a fleet knows only when its workers have joined
    json_put(json, "workers", json_integer(report->progress.workers));
  }
  report_put_origin(json, report->origin);
  json_put(json, "restarts", json_integer(report->restarts));
  json_put(json, "e_max", report->problem ? problem_e_max_to_json(report->problem) : NULL);
  json_put(json, "stats", stats_to_json(&report->progress));
  json_put(json, "improvements", improvements);
  json_put(json, "nearest_miss", nearest_miss_to_json(report->nearest_miss));
  json_syntax_print_new(out, json);
  json_syntax_reopen(out, "best");
  report_print_best(out, report);
  text_add(out, "}");
}

json_t *report_status_to_json(const char *id, mabrrt_status status) {
  return json_pack("{ssss}", "id", id, "status", status_names[status]);
}

json_t *report_improvement_to_json(const struct improvement *improvement,
                                   const struct job_origin *origin) {
  json_t *json = json_object();
  json_put(json, "cost", json_from_number(improvement->cost));
  json_put(json, "risk", origin_has_risk(origin) ? json_from_number(improvement->risk) : NULL);
  json_put(json, "seconds", json_from_number(improvement->seconds));
  json_put(json, "iterations", json_from_count(improvement->iterations));
  json_put(json, "steps", json_from_count(improvement->steps));
  return json;
}

json_t *report_clusters_to_json(const struct report *report) {
  const mabrrt_clusters *clusters =
      report->clusters ? report->clusters
                       : &(mabrrt_clusters){.state_size = report->families->state_size};
  size_t count = clusters->transition_count;
  json_t *labels = json_array();
  for (size_t i = 0; i < count; i++) {
    json_array_append_new(labels, json_integer(clusters->labels[i]));
  }
  json_t *json = json_object();
  json_put(json, "transition_count", json_from_count(count));
  json_put(json, "state_size", json_from_count(clusters->state_size));
  json_put(json, "cluster_count", json_from_count(clusters->cluster_count));
  json_put(json, "min_cluster_size", json_integer(clusters->min_cluster_size));
  json_put(json, "min_samples", json_integer(clusters->min_samples));
  json_put(json, "reward_weight", json_from_number(clusters->reward_weight));
  json_put(json, "seconds", json_from_number(clusters->seconds));
  json_put(json, "cluster_rewards",
           json_from_numbers(clusters->cluster_rewards, clusters->cluster_count));
  json_put(json, "labels", labels);
  json_put(json, "rewards", json_from_numbers(clusters->rewards, count));
  json_put(json, "parents", json_from_rows(clusters->parents, count, clusters->state_size));
  json_put(json, "children", json_from_rows(clusters->children, count, clusters->state_size));
  json_put(json, "families", report_families_to_json(report->families));
  return json;
}

size_t report_trajectory_bytes(const mabrrt_trajectory *trajectory) {
  if (!trajectory) {
    return 0;
  }
  size_t row = trajectory->state_size + trajectory->control_size + 1;
  return (trajectory->edge_count + 1) * row * sizeof(double);
}

size_t report_clusters_bytes(const mabrrt_clusters *clusters) {
  return clusters ? clusters->transition_count * (2 * clusters->state_size + 2) * sizeof(double)
                  : 0;
}

size_t report_families_bytes(const mabrrt_families *families) {
  return families
             ? families->count * (families->point_count * families->state_size + 3) * sizeof(double)
             : 0;
}
