// A learner's executions. learner_inside.h has the rules of its locks.
#include "learning/learner_inside.h"

#include <stdlib.h>

#include "store/packing.h"
#include "syntax/json_syntax.h"

struct kept_execution {
  struct lesson *lesson;  // borrowed from one of the two lists
  char *summary;
};

// ---- The list --------------------------------------------------------------------------------

// Returns its key.
static uint64_t unlist_oldest(struct learner *learner) {
  const struct registry_entry oldest = learner->executions.entries[0];
  struct kept_execution *kept = registry_remove(&learner->executions, oldest.id);
  free(kept->summary);
  free(kept);
  return oldest.number;
}

void learner_unlist_executions(struct learner *learner) {
  while (learner->executions.count > 0) {
    unlist_oldest(learner);
  }
}

void learner_list_execution(struct learner *learner, struct lesson_row row) {
  json_t *summary = json_syntax_parse_own(row.summary);
  const char *id = json_string_value(json_object_get(summary, "id"));
  struct kept_execution *kept = memory_alloc(sizeof *kept);
  *kept = (struct kept_execution){row.lesson, memory_copy_string(row.summary)};
  struct registry *executions = &learner->executions;
  registry_add(executions, id ? id : "",
               (struct registry_entry){.number = row.lesson->key,
                                       .client = learner->client,
                                       .idempotency_key = row.idempotency_key,
                                       .charge.bytes = lesson_bytes(row.lesson),
                                       .item = kept});
  json_decref(summary);
  while (executions->count > LEARNER_MAX_EXECUTIONS ||
         executions->bytes.total > LEARNER_EXECUTION_BYTES) {
    uint64_t moment = learner_gather(learner);
    learner_drop(learner, unlist_oldest(learner), moment);
  }
}

// ---- Adding -------------------------------------------------------------------------------------

// Gives the lesson its key. The caller holds `changing`.
static enum keeping keep_execution(struct learner *learner, struct problem *problem,
                                   struct lesson_row row, struct text *error) {
  struct store *store = learner->learning->settings.store;
  if (learner->is_retired) {
    return KEEPING_RETIRED;
  }
  pthread_mutex_lock(&learner->lock);
  row.lesson->key = learner_gather(learner);
  pthread_mutex_unlock(&learner->lock);
  row.generation = learner->generation;
  if (store) {
    struct transaction writing = store_write(store, error);
    lesson_rows_add(&writing, row);
    if (!store_end(store, &writing)) {
      return KEEPING_FAILED;
    }
  }
  lessons_add(&learner->lessons, row.lesson);

  pthread_mutex_lock(&learner->lock);
  learner_list_execution(learner, row);
  learner_note_problem(learner, problem);
  learner->bytes_to_model += learner->executions.bytes.total;  // a risk model is made anew
  learner->is_in_use = true;
  pthread_mutex_unlock(&learner->lock);
  learning_schedule(learner->learning, learner);
  return KEEPING_DONE;
}

enum keeping learner_add_execution(struct learner *learner, struct problem *problem,
                                   const mabrrt_execution *execution, json_t *summary,
                                   struct idempotency_key idempotency_key, struct text *error) {
  struct text packed = {0}, line = {0};
  pack_execution(&packed, execution);
  if (sizeof(struct lesson) + packed.length > LEARNER_EXECUTION_BYTES) {
    text_free(&packed);
    return KEEPING_TOO_LARGE;
  }
  struct lesson *lesson = learner_admit(learner, LESSON_EXECUTION, &packed);
  if (!lesson) {
    return KEEPING_NO_ROOM;
  }
  json_syntax_print(&line, summary);
  const struct lesson_row row = {.lesson = lesson,
                                 .problem_id = learner->problem_id,
                                 .summary = line.bytes,
                                 .idempotency_key = idempotency_key};
  pthread_mutex_lock(&learner->changing);
  enum keeping outcome = keep_execution(learner, problem, row, error);
  pthread_mutex_unlock(&learner->changing);
  lesson_release(lesson);
  text_free(&line);
  return outcome;
}

// ---- Reading ------------------------------------------------------------------------------------

static json_t *summarise(void *kept) {
  json_t *parsed = json_syntax_parse_own(((struct kept_execution *)kept)->summary);
  json_t *summary = json_with_integers(parsed);
  json_decref(parsed);
  return summary;
}

json_t *learner_find_execution(struct learner *learner, const char *id, struct lesson **lesson) {
  pthread_mutex_lock(&learner->lock);
  struct kept_execution *kept = registry_find(&learner->executions, learner->client.owner, id);
  json_t *summary = kept ? summarise(kept) : NULL;
  if (lesson) {
    *lesson = kept ? lesson_retain(kept->lesson) : NULL;
  }
  pthread_mutex_unlock(&learner->lock);
  return summary;
}

json_t *learner_list_executions(struct learner *learner, struct page page, uint64_t *next_cursor) {
  pthread_mutex_lock(&learner->lock);
  json_t *list = registry_list(&learner->executions, page, summarise, next_cursor);
  pthread_mutex_unlock(&learner->lock);
  return list;
}

struct earlier_result learner_earlier_result(struct learner *learner, uint64_t key) {
  pthread_mutex_lock(&learner->lock);
  struct earlier_result earlier_result = registry_earlier_result(&learner->executions, key);
  pthread_mutex_unlock(&learner->lock);
  return earlier_result;
}
