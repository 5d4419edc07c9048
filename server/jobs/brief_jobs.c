// The brief jobs that have ended. Clients see them at once, and the store gets them afterwards,
// many in one transaction. They have a registry of their own, so that they push out only each
// other.
#include "jobs/job_table_inside.h"

#include <stdlib.h>

#include "store/job_rows.h"

// References to those that the store lacks, for the caller to release and free.
static size_t gather_unwritten(struct job_table *table, struct job ***jobs) {
  size_t count = 0, capacity = 0;
  pthread_mutex_lock(&table->lock);
  for (size_t i = 0; i < table->brief.count; i++) {
    struct job *job = table->brief.entries[i].item;
    if (!job->is_written) {
      *jobs = memory_grow(*jobs, count, &capacity, sizeof(void *));
      (*jobs)[count++] = job_retain(job);
    }
  }
  pthread_mutex_unlock(&table->lock);
  return count;
}

static bool write_all(struct store *store, struct job **jobs, size_t count) {
  struct text error = {0};
  bool is_written = store_is_writable(store, &error);
  if (is_written) {
    struct transaction writing = store_write(store, &error);
    for (size_t i = 0; i < count; i++) {
      struct record record = jobs[i]->record;
      record.clusters = NULL;  // which may be many times the size of the rest
      job_rows_add(&writing, &record);
      job_rows_update(&writing, &record);
    }
    is_written = store_end(store, &writing);
  }
  text_free(&error);
  return is_written;
}

void brief_jobs_save(struct job_table *table) {
  pthread_mutex_lock(&table->saving_brief);
  struct job **jobs = NULL;
  const size_t count = gather_unwritten(table, &jobs);
  const bool is_written = count > 0 && write_all(table->settings.store, jobs, count);
  for (size_t i = 0; i < count; i++) {
    jobs[i]->is_written = is_written;
    job_release(jobs[i]);
  }
  free(jobs);
  pthread_mutex_unlock(&table->saving_brief);
  if (is_written) {
    atomic_store(&table->has_grown, true);
  }
}
