// A job at one moment, and the JSON that tells of it.
#ifndef SERVER_FORMATS_REPORT_H
#define SERVER_FORMATS_REPORT_H

#include <time.h>

#include "base/entropy.h"
#include "formats/problem.h"

// What a job was made from. An id is empty where there is none.
struct job_origin {
  char problem_id[ID_SIZE];
  char clusters_from[ID_SIZE];  // a job
  bool is_warm;
};

struct report {
  const char *id;
  time_t created;
  const struct problem *problem;
  const mabrrt_job_settings *settings;
  const struct job_origin *origin;
  mabrrt_progress progress;

  // Each may be NULL.
  mabrrt_improvement *improvements;
  size_t improvement_count;
  mabrrt_trajectory *best, *nearest_miss;
  mabrrt_clusters *clusters;
};

// The whole job, and its line in a list.
json_t *report_to_json(const struct report *report);
json_t *report_summary_to_json(const struct report *report);

json_t *report_improvement_to_json(const mabrrt_improvement *improvement);
json_t *report_clusters_to_json(const mabrrt_clusters *clusters);

// Roughly the memory that it holds, not counting its problem.
size_t report_bytes(const struct report *report);

// The same for the copies that the library makes of a job's warm start and clusters.
size_t report_head_start_bytes(const mabrrt_job_settings *settings);

#endif
