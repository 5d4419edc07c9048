// What requests do with the job table. job_table_inside.h has its design.
#include "jobs/job_table_inside.h"

#include <stdlib.h>

#include "store/job_rows.h"

// The newest lesson tells one list of them from another. The motions are left out, since the models
// of all those lists share them, and their lessons count against the room for experience.
static struct shared_charge charge_for_models(const struct lessons *lessons,
                                              const struct models *models) {
  size_t motion_bytes = 0;
  for (size_t i = 0; i < lessons->count; i++) {
    motion_bytes += lessons->items[i]->kind == LESSON_MOTION ? lesson_bytes(lessons->items[i]) : 0;
  }
  const uint64_t *newest = &lessons->items[lessons->count - 1]->key;
  const size_t bytes = models_bytes(models);
  return (struct shared_charge){digest_of("models", newest, sizeof *newest),
                                bytes > motion_bytes ? bytes - motion_bytes : 0};
}

struct charge job_table_charge(const struct record *record, const struct models *models) {
  struct charge charge = {.bytes = record_bytes(record)};
  if (record->problem) {
    const struct scene *scene = record->problem->scene;
    charge.shared[SHARED_SCENE] = (struct shared_charge){scene->digest, scene_bytes(scene)};
  }
  if (models && record->lessons.count > 0) {
    charge.shared[SHARED_MODELS] = charge_for_models(&record->lessons, models);
  }
  return charge;
}

void job_table_activate(struct job_table *table, struct job *job, struct charge charge) {
  struct registry_entry entry = {.client = job->record.client,
                                 .idempotency_key = job->record.idempotency_key,
                                 .charge = charge,
                                 .item = job};
  registry_add(&table->active, job_id(job_retain(job)), entry);
  registry_add(&table->listed, job_id(job), entry);
}

// The id may be the job's own, so the job is released last.
void job_table_forget(struct job_table *table, const char *id) {
  registry_remove(&table->listed, id);
  struct job *ended = registry_remove(&table->ended, id);
  struct job *brief = registry_remove(&table->brief, id);
  job_release(ended);
  job_release(brief);
}

// ---- Life cycle ---------------------------------------------------------------------------------

// Returns whether it was open.
static bool stop_jobs(struct job_table *table) {
  pthread_mutex_lock(&table->lock);
  bool was_open = table->is_open;
  table->is_open = false;
  // Queued ones first, so that none starts on the workers that another leaves.
  for (int pass = 0; pass < 2; pass++) {
    for (size_t i = 0; i < table->active.count; i++) {
      struct job *job = table->active.entries[i].item;
      if (pass > 0 || job_status(job) == MABRRT_STATUS_QUEUED) {
        (table->settings.store && !record_is_brief(&job->record) ? job_pause : job_cancel)(job);
      }
    }
  }
  pthread_mutex_unlock(&table->lock);
  sem_post(&table->dispatcher.wakeup);
  sem_post(&table->brief_dispatcher.wakeup);
  return was_open;
}

static void free_ended(struct registry *ended) {
  for (size_t i = 0; i < ended->count; i++) {
    job_release(ended->entries[i].item);
  }
  registry_free(ended);
}

static void free_table(struct job_table *table) {
  free_ended(&table->ended);
  free_ended(&table->brief);
  registry_free(&table->listed);
  registry_free(&table->active);
  quarantine_free(&table->quarantine);
  sem_destroy(&table->dispatcher.wakeup);
  sem_destroy(&table->brief_dispatcher.wakeup);
  pthread_mutex_destroy(&table->saving_brief);
  pthread_mutex_destroy(&table->lock);
  free(table);
}

static bool start_dispatchers(struct job_table *table) {
  struct dispatcher_thread *first = &table->dispatcher, *second = &table->brief_dispatcher;
  first->table = second->table = table;
  if (pthread_create(&first->id, NULL, dispatcher_run, first) != 0) {
    return false;
  }
  if (pthread_create(&second->id, NULL, dispatcher_run, second) != 0) {
    stop_jobs(table);
    pthread_join(first->id, NULL);
    return false;
  }
  return true;
}

struct job_table *job_table_create(const struct job_table_settings *settings, struct text *error) {
  struct job_table *table = memory_zeroed(1, sizeof *table);
  table->settings = *settings;
  table->is_open = true;
  atomic_init(&table->has_grown, true);
  sem_init(&table->dispatcher.wakeup, 0, 0);
  sem_init(&table->brief_dispatcher.wakeup, 0, 0);
  pthread_mutex_init(&table->saving_brief, NULL);
  pthread_mutex_init(&table->lock, NULL);
  if (!start_dispatchers(table)) {
    text_add(error, "the system gave no more threads");
    free_table(table);
    return NULL;
  }
  if (settings->store && !recovery_resume(table, error)) {
    job_table_destroy(table);
    return NULL;
  }
  return table;
}

void job_table_close(struct job_table *table) {
  if (stop_jobs(table)) {
    pthread_join(table->brief_dispatcher.id, NULL);
    pthread_join(table->dispatcher.id, NULL);
  }
}

bool job_table_is_open(struct job_table *table) {
  pthread_mutex_lock(&table->lock);
  bool is_open = table->is_open;
  pthread_mutex_unlock(&table->lock);
  return is_open;
}

void job_table_destroy(struct job_table *table) {
  if (table) {
    job_table_close(table);
    free_table(table);
  }
}

// ---- Adding and removing ------------------------------------------------------------------------

// The dispatcher saves new jobs along with all its other news, in one transaction.
static bool await_saving(struct job *job, struct text *error) {
  pthread_mutex_lock(&job->lock);
  while (job->save_state == JOB_NEW) {
    pthread_cond_wait(&job->save_state_changed, &job->lock);
  }
  bool is_saved = job->save_state != JOB_REJECTED;
  if (!is_saved) {
    text_add(error, job->trouble.bytes);
  }
  pthread_mutex_unlock(&job->lock);
  return is_saved;
}

// The caller holds the lock.
static size_t count_active_brief_jobs(const struct job_table *table) {
  size_t count = 0;
  for (size_t i = 0; i < table->active.count; i++) {
    const struct job *job = table->active.entries[i].item;
    count += record_is_brief(&job->record);
  }
  return count;
}

static struct submission start(struct job_table *table, struct job *job,
                               const struct models *models) {
  const struct job_table_settings *settings = &table->settings;
  struct charge charge = job_table_charge(&job->record, models);
  const bool is_brief = record_is_brief(&job->record);
  sem_t *wakeup = is_brief ? &table->brief_dispatcher.wakeup : &table->dispatcher.wakeup;
  job->save_state = settings->store && !is_brief ? JOB_NEW : JOB_UNSAVED;

  // The job may have news at once. The lock keeps the dispatcher from looking before it is on
  // `active`.
  struct submission submission = {.outcome = SUBMISSION_ACCEPTED};
  pthread_mutex_lock(&table->lock);
  job->rivals = is_brief ? count_active_brief_jobs(table) : 0;
  if (!table->is_open) {
    submission.outcome = SUBMISSION_CLOSED;
  } else if (!registry_has_room(&table->active, job->record.client, charge, settings->queue)) {
    submission.outcome = SUBMISSION_QUEUE_FULL;
  } else if (!job_start(job, &settings->engine, models, wakeup, &submission.refusal)) {
    submission.outcome = SUBMISSION_REFUSED;
  } else {
    if (job->save_state == JOB_UNSAVED) {
      job_show(job);
    }
    job_table_activate(table, job, charge);
  }
  pthread_mutex_unlock(&table->lock);
  return submission;
}

// The generation of its stored problem that a job leaves its solution and its clusters to. With a
// patch that is one which never comes, since its way may be blocked or needlessly long without it.
static uint64_t generation_taught(const struct record *record, uint64_t present) {
  return world_patch_is_empty(&record->problem->patch) ? present : present | GENERATION_APART;
}

static struct submission start_with_experience(struct job_table *table, struct job *job,
                                               struct learner *learner) {
  struct record *record = &job->record;
  struct submission submission = {.outcome = SUBMISSION_REFUSED};
  struct learned learned;
  if (learner_open(learner, record->problem, &learned, &submission.refusal)) {
    record->generation = generation_taught(record, learned.generation);
    record->moment = learned.moment;
    record->lessons = lessons_duplicate(learned.lessons);
    record->regions = regions_of_risk(learned.models->risk);
    record->origin.experience = learned_counts(&learned);
    submission = start(table, job, learned.models);
    learner_close(learner);
  }
  return submission;
}

struct submission job_table_submit(struct job_table *table, struct record *record,
                                   struct learner *learner, struct text *error) {
  entropy_id(record->id);
  record->created = time(NULL);
  record->generation = learner ? generation_taught(record, learner_generation(learner)) : 0;
  warnings_put_all(&record->warnings, &record->problem->warnings);
  struct job *job = job_create(record);
  job->learner = learner ? learner_retain(learner) : NULL;

  struct submission submission = job->record.origin.has_experience
                                     ? start_with_experience(table, job, learner)
                                     : start(table, job, NULL);
  if (submission.outcome == SUBMISSION_ACCEPTED && !await_saving(job, error)) {
    submission.outcome = SUBMISSION_NOT_SAVED;
  }
  if (submission.outcome == SUBMISSION_ACCEPTED) {
    submission.job = job;
  } else {
    job_release(job);
  }
  return submission;
}

void job_table_save_cancel(struct job_table *table, struct job *job, struct text *error) {
  if (job_would_run_again(job)) {
    struct transaction writing = store_erase(table->settings.store, error);
    job_rows_cancel(&writing, job->record.client.owner, job_id(job));
    store_end(table->settings.store, &writing);
  }
}

// Returns whether it was in memory.
static bool cancel_and_forget(struct job_table *table, uint64_t owner, const char *id) {
  pthread_mutex_lock(&table->lock);
  struct job *job = registry_find(&table->listed, owner, id);
  if (job) {
    job_cancel(job);
    job_table_forget(table, id);
  }
  pthread_mutex_unlock(&table->lock);
  return job != NULL;
}

// Returns whether there was such a job. A brief one may be in memory alone.
static bool remove_from_store(struct job_table *table, uint64_t owner, const char *id,
                              struct text *error) {
  struct job *job = job_table_find(table, owner, id);
  const bool is_brief = job && record_is_brief(&job->record);
  job_release(job);
  struct transaction writing = store_erase(table->settings.store, error);
  const bool was_there = job_rows_delete(&writing, owner, id);
  return store_end(table->settings.store, &writing) && (was_there || is_brief);
}

bool job_table_remove(struct job_table *table, uint64_t owner, const char *id, struct text *error) {
  if (!table->settings.store) {
    return cancel_and_forget(table, owner, id);
  }
  pthread_mutex_lock(&table->saving_brief);
  const bool is_removed = remove_from_store(table, owner, id, error);
  if (is_removed) {
    cancel_and_forget(table, owner, id);
  }
  pthread_mutex_unlock(&table->saving_brief);
  return is_removed;
}

void job_table_empty_caches(struct job_table *table) {
  pthread_mutex_lock(&table->lock);
  while (table->settings.store && table->ended.count > 0) {
    job_table_forget(table, job_id(table->ended.entries[0].item));
  }
  pthread_mutex_unlock(&table->lock);
  scene_cache_empty(table->settings.scenes);
  memory_give_back();
}

// ---- Finding ------------------------------------------------------------------------------------

struct job *job_table_find(struct job_table *table, uint64_t owner, const char *id) {
  pthread_mutex_lock(&table->lock);
  struct job *job = registry_find(&table->listed, owner, id);
  if (job) {
    job_retain(job);
  }
  pthread_mutex_unlock(&table->lock);
  return job;
}

struct job *job_table_fetch(struct job_table *table, uint64_t owner, const char *id,
                            bool wants_problem, struct text *error) {
  struct job *job = job_table_find(table, owner, id);
  return job || !table->settings.store ? job
                                       : recovery_read(table, owner, id, wants_problem, error);
}

struct job *job_table_fetch_clustered(struct job_table *table, uint64_t owner,
                                      const char *problem_id, uint64_t generation,
                                      struct text *error) {
  struct store *store = table->settings.store;
  if (store) {
    char id[ID_SIZE];
    struct transaction reading = store_read(store, error);
    job_index_clustered(&reading, problem_id, generation, id);
    return store_end(store, &reading) ? job_table_fetch(table, owner, id, false, error) : NULL;
  }
  struct job *found = NULL;
  pthread_mutex_lock(&table->lock);
  for (size_t i = table->listed.count; i > 0 && !found; i--) {
    struct job *job = table->listed.entries[i - 1].item;
    found = job_has_clusters_for(job, problem_id, generation) ? job_retain(job) : NULL;
  }
  pthread_mutex_unlock(&table->lock);
  return found;
}

struct earlier_result job_table_earlier_result(struct job_table *table, uint64_t key,
                                               struct text *error) {
  struct store *store = table->settings.store;
  pthread_mutex_lock(&table->lock);
  struct earlier_result earlier_result = registry_earlier_result(&table->listed, key);
  pthread_mutex_unlock(&table->lock);
  if (store && !*earlier_result.id) {
    struct transaction reading = store_read(store, error);
    earlier_result = job_index_earlier_result(&reading, key);
    store_end(store, &reading);
  }
  return earlier_result;
}

static json_t *summarise(void *job) {
  return job_summary_to_json(job);
}

// The store is a moment ahead of what an active job shows, or behind it if the disk is full. The
// caller holds the lock.
static void show_active_jobs(struct job_table *table, uint64_t owner, json_t *list) {
  for (size_t i = 0; i < json_array_size(list); i++) {
    const char *id = json_string_value(json_object_get(json_array_get(list, i), "id"));
    struct job *job = id ? registry_find(&table->active, owner, id) : NULL;
    if (job) {
      json_array_set_new(list, i, job_summary_to_json(job));
    }
  }
}

json_t *job_table_list(struct job_table *table, struct page page, uint64_t *next_cursor,
                       struct text *error) {
  struct store *store = table->settings.store;
  json_t *list = NULL;
  if (store) {
    brief_jobs_save(table);
    struct transaction reading = store_read(store, error);
    list = job_index_list(&reading, page, next_cursor);
    store_end(store, &reading);
  }
  pthread_mutex_lock(&table->lock);
  if (store) {
    show_active_jobs(table, page.owner, list);
  } else {
    list = registry_list(&table->listed, page, summarise, next_cursor);
  }
  pthread_mutex_unlock(&table->lock);
  return list;
}

size_t job_table_count(struct job_table *table, mabrrt_status status) {
  size_t count = 0;
  pthread_mutex_lock(&table->lock);
  for (size_t i = 0; i < table->active.count; i++) {
    count += job_status(table->active.entries[i].item) == status;
  }
  pthread_mutex_unlock(&table->lock);
  return count;
}

size_t job_table_queue_bytes(struct job_table *table) {
  pthread_mutex_lock(&table->lock);
  size_t bytes = table->active.bytes.total;
  pthread_mutex_unlock(&table->lock);
  return bytes;
}
