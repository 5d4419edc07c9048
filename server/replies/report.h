// A job at one moment, and the JSON that tells of it.
#ifndef SERVER_REPLIES_REPORT_H
#define SERVER_REPLIES_REPORT_H

#include <time.h>

#include "base/entropy.h"
#include "import/problem.h"
#include "replies/experience.h"
#include "replies/improvement.h"
#include "syntax/warnings.h"

// What a job was made from. An id is empty where there is none.
struct job_origin {
  char problem_id[ID_SIZE];
  char clusters_from[ID_SIZE];  // a job
  char replaces[ID_SIZE];       // likewise
  bool is_warm;
  bool has_experience;
  struct experience_counts experience;  // that it started with
};

bool origin_has_risk(const struct job_origin *origin);

struct report {
  const char *id;
  const char *name;  // of the problem, or NULL
  time_t created;
  int restarts;
  const struct problem *problem;  // NULL for a job from the store whose problem was not built
  const mabrrt_job_settings *settings;
  const struct job_origin *origin;
  mabrrt_progress progress;
  struct warnings warnings;

  // Each may be NULL.
  struct improvement *improvements;
  size_t improvement_count;
  mabrrt_trajectory *best, *nearest_miss;
  mabrrt_clusters *clusters;
  mabrrt_families *families;

  // Of the risk model that it planned with.
  const mabrrt_risk_region *regions;
  size_t region_count;
};

// The whole job, and its line in a list.
void report_print(struct text *out, const struct report *report);
json_t *report_summary_to_json(const struct report *report);

// The members of a job that tell of its origin.
void report_put_origin(json_t *job, const struct job_origin *origin);
struct job_origin report_read_origin(json_t *job);

json_t *report_status_to_json(const char *id, mabrrt_status status);
json_t *report_improvement_to_json(const struct improvement *improvement,
                                   const struct job_origin *origin);

// Null if there is no solution.
void report_print_best(struct text *out, const struct report *report);

// The report must have clusters or families.
json_t *report_clusters_to_json(const struct report *report);

json_t *report_time_to_json(time_t time);

// Roughly the memory that each holds. All accept NULL.
size_t report_trajectory_bytes(const mabrrt_trajectory *trajectory);
size_t report_clusters_bytes(const mabrrt_clusters *clusters);
size_t report_families_bytes(const mabrrt_families *families);

#endif
