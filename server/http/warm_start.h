// What a job takes over from earlier ones: a trajectory to start from, clusters, and experience.
#ifndef SERVER_HTTP_WARM_START_H
#define SERVER_HTTP_WARM_START_H

#include "http/request.h"
#include "import/trajectory.h"

#define WARM_START_MEMBERS "warm_start", "experience", "reuse_clusters"

// An earlier job, held open while a new one is submitted.
struct source_job {
  struct job *job;
  struct report *report;
};

// Keeps alive what the settings point to. Zeroed, it holds nothing.
struct warm_start {
  struct job_origin origin;
  struct learner *learner;  // of its stored problem, or NULL
  struct source_job of_trajectory, of_clusters;
  struct trajectory_input input;
  struct arena arena;
};

// Reads those members of a job into `settings`. `problem` may be NULL after a fault.
void warm_start_read(struct warm_start *warm_start, struct field members,
                     const struct request *request, const struct problem *problem,
                     mabrrt_job_settings *settings);

// Adds the library's refusal as a fault if it is about these members, and returns whether it was.
bool warm_start_fault(const struct warm_start *warm_start, struct field members,
                      const mabrrt_error *error);

void warm_start_free(struct warm_start *warm_start);

// If the body asks for experience, the size of the lessons that the job must first work through.
size_t warm_start_bytes_to_model(const struct request *request);

#endif
