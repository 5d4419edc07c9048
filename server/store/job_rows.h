// A job's record in the store.
#ifndef SERVER_STORE_JOB_ROWS_H
#define SERVER_STORE_JOB_ROWS_H

#include "store/document_rows.h"
#include "store/record.h"

// Writes what was asked. The record must have its problem.
void job_rows_add(struct transaction *writing, const struct record *record);

// Writes only its counts of restarts and crashes.
void job_rows_update_restarts(struct transaction *writing, const struct record *record);

// Writes what has come of it since the last time, unless the job has been deleted.
void job_rows_update(struct transaction *writing, const struct record *record);

// Notes a cancel of a job, unless it has ended or is gone. Adding a job does that for the one that
// it replaces.
void job_rows_cancel(struct transaction *writing, uint64_t owner, const char *id);

// Reads all but the problem into a zeroed record, which the caller frees in any case. False if
// there is no such job, and after a failure.
bool job_rows_read(struct transaction *reading, const char *id, struct record *record);

// Reads the query of the job's problem, and returns likewise.
bool job_rows_read_query(struct transaction *reading, const char *id, struct saved_query *query);

// False if that owner has no such job.
bool job_rows_delete(struct transaction *writing, uint64_t owner, const char *id);

#endif
