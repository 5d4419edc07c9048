// Jobs that come back from the store: ended ones when a client asks, and the others at start-up.
#include "jobs/job_table_inside.h"

#include <string.h>

#include "base/allowance.h"
#include "base/memory_limit.h"
#include "jobs/revalidation.h"
#include "learning/model_cache.h"
#include "monitor/log.h"
#include "store/job_rows.h"

// Of the memory limit, which may be lower than when the jobs were accepted.
#define MEMORY_SHARE 0.9

struct job *recovery_read(const struct job_table *table, uint64_t owner, const char *id,
                          bool wants_problem, struct text *error) {
  struct store *store = table->settings.store;
  struct record record = {0};
  struct saved_query query = {0};
  struct text reason = {0};
  struct transaction reading = store_read(store, error);
  bool is_there = job_index_has(&reading, owner, id) && job_rows_read(&reading, id, &record) &&
                  (!wants_problem || job_rows_read_query(&reading, id, &query));
  is_there = store_end(store, &reading) && is_there;
  if (is_there && wants_problem) {
    record.problem = document_rows_build(store, table->settings.scenes, &query, &reason, error);
  }
  struct job *job = is_there && error->length == 0 ? job_create(&record) : NULL;
  record_free(&record);
  text_free(&query.json);
  text_free(&reason);
  return job;
}

// The caller holds the table's lock. Returns false after adding the reason to `reason`.
static bool start_again(struct job_table *table, struct job *job, const struct models *models,
                        struct text *reason) {
  settings_cut_to(&job->record.settings, table->settings.job_limits);
  mabrrt_error refusal;
  const struct engine *engine =
      quarantine_engine(&table->quarantine, &job->record, &table->settings.engine);
  if (quarantine_condemns(&job->record)) {
    text_add(reason, "the daemon kept crashing or being killed while it ran");
  } else if (reason->length == 0 &&
             !job_start(job, engine, models, &table->dispatcher.wakeup, &refusal)) {
    text_printf(reason, "%s: %s", refusal.field, refusal.message);
  }
  return reason->length == 0;
}

// Before the job runs, since it may crash the daemon at once. If this fails, the next save has it.
static void save_restart(struct store *store, const struct record *record) {
  struct text error = {0};
  struct transaction writing = store_write(store, &error);
  job_rows_update_restarts(&writing, record);
  store_end(store, &writing);
  text_free(&error);
}

static void count_restart(struct job_table *table, struct record *record) {
  quarantine_blame(&table->quarantine, record);
  record->restarts++;
  save_restart(table->settings.store, record);
}

// Takes over the record. If that has no problem, `reason` says why. `models` get those of its
// lessons.
static void resume(struct job_table *table, struct record *record, struct models *models,
                   struct text *reason) {
  mabrrt_error refusal;
  if (record->problem && !quarantine_condemns(record) && !record->was_cancelled) {
    revalidate_best(record);
    if (models && !models_match(models, record->problem->model, &record->lessons, &refusal)) {
      text_printf(reason, "its experience cannot be used: %s", refusal.message);
    }
  }
  struct charge charge = job_table_charge(record, models);
  struct job *job = job_create(record);
  job->save_state = JOB_SAVED;
  job->learner = problem_store_learner(table->settings.problems, job->record.client.owner,
                                       job->record.origin.problem_id);

  struct text detail = {0};
  pthread_mutex_lock(&table->lock);
  if (job->record.was_cancelled) {
    job_end_as_cancelled(job, &table->dispatcher.wakeup);
  } else if (!start_again(table, job, models, reason)) {
    text_printf(&detail, "The job cannot run again: %s.", reason->bytes);
    job_fail(job, &table->dispatcher.wakeup, detail.bytes);
  }
  job_table_activate(table, job, charge);
  pthread_mutex_unlock(&table->lock);
  job_release(job);
  text_free(&detail);
}

// A reference to the problem of an active job that has the same scene and query, or NULL. Posing it
// again could be slow, since that may measure the default step by simulating the dynamics.
static struct problem *find_same_problem(struct job_table *table, const struct saved_query *query) {
  struct problem *same = NULL;
  pthread_mutex_lock(&table->lock);
  for (size_t i = table->active.count; !same && i-- > 0;) {
    const struct job *job = table->active.entries[i].item;
    struct problem *problem = job->record.problem;
    if (problem && digest_equals(&problem->scene->digest, &query->scene) &&
        strcmp(problem->query_json.bytes, query->json.bytes) == 0) {
      same = problem_retain(problem);
    }
  }
  pthread_mutex_unlock(&table->lock);
  return same;
}

// Jobs on one problem mostly have the same lessons, so the cache makes their models once.
static void resume_with_experience(struct job_table *table, struct record *record,
                                   struct model_cache *cache, struct text *reason) {
  struct cached_models *cached = model_cache_open(cache, record->origin.problem_id);
  resume(table, record, &cached->models, reason);
  model_cache_close(cache, cached);
}

static bool fits(void *unused, size_t more) {
  (void)unused;
  return memory_limit_has_room(more, MEMORY_SHARE);
}

static struct problem *build_if_it_fits(struct job_table *table, const struct saved_query *query,
                                        struct text *reason, struct text *error) {
  struct allowance allowance = {.review = fits};
  allowance_open(&allowance);
  struct problem *problem =
      document_rows_build(table->settings.store, table->settings.scenes, query, reason, error);
  allowance_close();
  if (allowance.is_refused) {
    problem_release(problem);
    text_free(reason);
    text_add(reason, "the daemon has too little memory to build its problem");
    return NULL;
  }
  return problem;
}

// One damaged job does not keep the others from running. It stays in the store, unfinished.
static void read_and_resume(struct job_table *table, const char *id, struct model_cache *cache) {
  struct store *store = table->settings.store;
  struct record record = {0};
  struct saved_query query = {0};
  struct text reason = {0}, error = {0};
  struct transaction reading = store_read(store, &error);
  bool is_there = job_rows_read(&reading, id, &record) && job_rows_read_query(&reading, id, &query);
  record.lessons = lesson_rows_of_job(&reading, id, &table->settings.learning->in_store);
  is_there = store_end(store, &reading) && is_there;
  if (is_there) {
    if (!record.was_cancelled) {
      count_restart(table, &record);
    }
    record.problem = find_same_problem(table, &query);
  }
  if (is_there && !record.problem) {
    record.problem = build_if_it_fits(table, &query, &reason, &error);
  }
  if (!is_there || error.length > 0) {
    log_message(LOG_ERROR, "store", "the job %s cannot be read, and does not run again", id);
  } else if (record.lessons.count > 0) {
    resume_with_experience(table, &record, cache, &reason);
  } else {
    resume(table, &record, NULL, &reason);
  }
  record_free(&record);
  text_free(&query.json);
  text_free(&reason);
  text_free(&error);
}

bool recovery_resume(struct job_table *table, struct text *error) {
  struct transaction reading = store_read(table->settings.store, error);
  json_t *ids = job_index_unfinished(&reading);
  quarantine_init(&table->quarantine, &reading, store_folder(table->settings.store)->last_ending,
                  table->settings.pool, table->settings.threads);
  bool is_read = store_end(table->settings.store, &reading);
  struct learning *learning = table->settings.learning;
  struct model_cache *cache = model_cache_create(learning->settings.pool, learning->settings.bytes);
  for (size_t i = 0; is_read && i < json_array_size(ids); i++) {
    read_and_resume(table, json_string_value(json_array_get(ids, i)), cache);
  }
  model_cache_destroy(cache);
  lessons_free(&learning->in_store);
  json_decref(ids);
  return is_read;
}
