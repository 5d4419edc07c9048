// One job as clients see it: the library's search, the events that tell of it, and its result.
// Any thread that holds a reference may call these functions, except where one is named.
#ifndef SERVER_JOBS_JOB_H
#define SERVER_JOBS_JOB_H

#include <semaphore.h>

#include "formats/report.h"

struct job;

// Submits the search, and posts to `doorbell` whenever there is news. NULL if the library refuses.
struct job *job_create(mabrrt_pool *pool, struct problem *problem,
                       const mabrrt_job_settings *settings, const struct job_origin *origin,
                       sem_t *doorbell, mabrrt_error *error);

struct job *job_retain(struct job *job);
void job_release(struct job *job);  // accepts NULL

const char *job_id(const struct job *job);
bool job_has_ended(struct job *job);

// Whether it was a job on this stored problem, and has ended with clusters.
bool job_has_clusters_for(struct job *job, const char *problem_id);

// Roughly the memory that it holds, not counting the search.
size_t job_bytes(struct job *job);

// Returns at once; the job ends soon after, with its best.
void job_cancel(struct job *job);

// ---- For the dispatcher -------------------------------------------------------------------------

// Whether there was news since the last call.
bool job_take_news(struct job *job);

// Turns what the search has done since the last call into events.
void job_catch_up(struct job *job);

// Call once, after the job has ended.
void job_free_search(struct job *job);

// ---- Reports ------------------------------------------------------------------------------------

// The job as it is now. Give the report back with `job_close_report`.
struct report *job_open_report(struct job *job);
void job_close_report(struct job *job, struct report *report);

// Adds the whole job as JSON, and returns whether it had ended.
bool job_write_json(struct job *job, struct text *out);

json_t *job_summary_to_json(struct job *job);

// ---- Events -------------------------------------------------------------------------------------

struct job_events {
  size_t length;      // in bytes of the stream, so far
  bool are_complete;  // the job has ended, and `done` is the last of them
};

struct job_events job_events(struct job *job);

// As `event_log_offset_after` and `event_log_read`.
size_t job_events_offset_after(struct job *job, uint64_t id);
size_t job_events_read(struct job *job, size_t offset, char *buffer, size_t capacity);

#endif
