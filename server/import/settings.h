// All of a job but its problem: planner, budget, workers, seed, memory and priority.
#ifndef SERVER_IMPORT_SETTINGS_H
#define SERVER_IMPORT_SETTINGS_H

#include "syntax/field.h"

#define BUDGET_NAMES                                                                               \
  "seconds", "iterations", "steps", "solutions", "target_cost", "stall_seconds", "deadline"

// What `settings_read` takes from the body, and from the query.
#define SETTINGS_MEMBERS                                                                           \
  "planner", "budget", "workers", "seed", "memory_mb", "priority", "hysteresis"
#define SETTINGS_OPTIONS BUDGET_NAMES, "algorithm", "workers", "seed", "memory_mb", "priority"

// The most that the operator allows one job.
struct job_limits {
  double seconds;
  int memory_mb;
};

// An option in the query wins over the body.
mabrrt_job_settings settings_read(struct field body, struct field query, struct job_limits limits);

// Adds the library's refusal of these settings as a fault.
void settings_fault(struct field body, struct field query, const mabrrt_error *error);

// Lowers the settings' time and memory to the limits.
void settings_cut_to(mabrrt_job_settings *settings, struct job_limits limits);

// Adds the members of a job that hold its settings, and reads them back under no limit.
void settings_put(json_t *job, const mabrrt_job_settings *settings);
bool settings_read_own(json_t *job, mabrrt_job_settings *settings);

#endif
