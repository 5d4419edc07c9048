// One job as clients see it: the library's search, the events that tell of it, and its result.
// Any thread that holds a reference may call these functions.
#ifndef SERVER_JOBS_JOB_H
#define SERVER_JOBS_JOB_H

#include "store/record.h"

struct job;

// Takes over the record. The job shows what that holds, and has no search.
struct job *job_create(struct record *record);

struct job *job_retain(struct job *job);
void job_release(struct job *job);  // accepts NULL

const char *job_id(const struct job *job);
bool job_has_ended(struct job *job);
mabrrt_status job_status(struct job *job);

// Whether it was a job on this generation of a stored problem, and has ended with clusters.
bool job_has_clusters_for(struct job *job, const char *problem_id, uint64_t generation);

// Whether printing its JSON would take more than a moment.
bool job_is_slow_to_print(struct job *job);

// Returns at once; the job ends soon after, with its best.
void job_cancel(struct job *job);

// Whether the store has it as unfinished, so that it would run again after a restart.
bool job_would_run_again(struct job *job);

// ---- Reports ------------------------------------------------------------------------------------

// The job as it is now, for as long as the caller holds it. Give it to `job_close_report`.
struct report *job_open_report(struct job *job);
void job_close_report(struct report *report);

// Adds the whole job as JSON, and returns whether it had ended.
bool job_write_json(struct job *job, struct text *out);

json_t *job_summary_to_json(struct job *job);

// ---- Events -------------------------------------------------------------------------------------

struct job_events {
  size_t length;      // in bytes of the stream, so far
  bool are_complete;  // the job has ended, and `done` is the last of them
};

struct job_events job_events(struct job *job);

// Where a client resumes that has seen the events up to `id`. An id past the last counts as it.
size_t job_events_offset_after(struct job *job, uint64_t id);

// Copies up to `capacity` bytes from `offset` on, and returns how many.
size_t job_events_read(struct job *job, size_t offset, char *buffer, size_t capacity);

#endif
