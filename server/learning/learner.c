// A learner's life, and its motions. learner_inside.h has the rules of its locks.
#include "learning/learner_inside.h"

#include <stdio.h>
#include <stdlib.h>

#include "monitor/metrics.h"
#include "store/packing.h"

// ---- Lessons come and go ------------------------------------------------------------------------

static void charge(struct learner *learner, struct lesson *lesson) {
  lesson->quota = &learner->learning->room;
  lesson->payer = learner->client;
}

struct lesson *learner_admit(struct learner *learner, enum lesson_kind kind, struct text *packed) {
  struct lesson *lesson = lesson_create(kind, 0, packed);
  bool has_room = quota_take(&learner->learning->room, learner->client, lesson_bytes(lesson));
  char labels[64];
  snprintf(labels, sizeof labels, "kind=\"%s\"", kind == LESSON_MOTION ? "motion" : "execution");
  metrics_add(has_room ? METRIC_LESSONS : METRIC_LESSONS_REFUSED, labels, 1);
  if (!has_room) {
    lesson_release(lesson);
    return NULL;
  }
  charge(learner, lesson);
  return lesson;
}

// The caller holds `lock`.
static void add_fresh(struct learner *learner, struct lesson *lesson) {
  lessons_add(&learner->fresh, lesson);
  learner->fresh_bytes += lesson_bytes(lesson);
  learner->bytes_to_model += lesson_bytes(lesson);
}

void learner_note_problem(struct learner *learner, struct problem *problem) {
  if (!learner->problem) {
    learner->problem = problem_retain(problem);
  }
}

uint64_t learner_gather(struct learner *learner) {
  for (size_t i = 0; i < learner->fresh.count; i++) {
    lessons_add(&learner->lessons, learner->fresh.items[i]);
  }
  lessons_free(&learner->fresh);
  learner->fresh_bytes = 0;
  return learning_tick(learner->learning);
}

void learner_drop(struct learner *learner, uint64_t key, uint64_t moment) {
  journal_drop(learner->learning->journal, key, moment);
  lessons_remove(&learner->lessons, key);
}

// ---- Life cycle ---------------------------------------------------------------------------------

struct learner *learner_create(struct learning *learning, const char *problem_id,
                               struct client client, uint64_t generation) {
  struct learner *learner = memory_alloc(sizeof *learner);
  *learner = (struct learner){.learning = learning,
                              .client = client,
                              .models.pool = learning->settings.pool,
                              .generation = generation};
  snprintf(learner->problem_id, sizeof learner->problem_id, "%s", problem_id);
  atomic_init(&learner->references, 1);
  pthread_mutex_init(&learner->changing, NULL);
  pthread_mutex_init(&learner->lock, NULL);
  return learner;
}

struct learner *learner_retain(struct learner *learner) {
  atomic_fetch_add(&learner->references, 1);
  return learner;
}

void learner_release(struct learner *learner) {
  if (!learner || atomic_fetch_sub(&learner->references, 1) > 1) {
    return;
  }
  learner_unlist_executions(learner);
  registry_free(&learner->executions);
  learner_clear_models(learner);
  lessons_free(&learner->lessons);
  lessons_free(&learner->fresh);
  problem_release(learner->problem);
  pthread_mutex_destroy(&learner->lock);
  pthread_mutex_destroy(&learner->changing);
  free(learner);
}

// No other thread has the learner yet.
bool learner_restore(struct learner *learner, struct lesson_row row) {
  if (row.generation != learner->generation) {
    return false;
  }
  quota_force(&learner->learning->room, learner->client, lesson_bytes(row.lesson));
  charge(learner, row.lesson);
  add_fresh(learner, row.lesson);
  if (row.lesson->kind == LESSON_EXECUTION) {
    learner_list_execution(learner, row);
  }
  return true;
}

// ---- Forgetting ---------------------------------------------------------------------------------

uint64_t learner_generation(struct learner *learner) {
  pthread_mutex_lock(&learner->lock);
  uint64_t generation = learner->generation;
  pthread_mutex_unlock(&learner->lock);
  return generation;
}

// The caller holds `changing`.
static void begin_generation(struct learner *learner, bool is_last) {
  pthread_mutex_lock(&learner->lock);
  uint64_t moment = learner_gather(learner);
  learner->generation++;
  learner->is_retired |= is_last;
  learner->is_in_use = false;
  learner->bytes_to_model = 0;
  learner_unlist_executions(learner);
  pthread_mutex_unlock(&learner->lock);

  while (learner->lessons.count > 0) {
    const uint64_t key = learner->lessons.items[learner->lessons.count - 1]->key;
    journal_discard(learner->learning->journal, key, moment);
    lessons_remove(&learner->lessons, key);
  }
  learner_clear_models(learner);
}

bool learner_forget(struct learner *learner, struct text *error) {
  struct store *store = learner->learning->settings.store;
  bool is_saved = true;
  pthread_mutex_lock(&learner->changing);
  if (store) {
    struct transaction writing = store_erase(store, error);
    lesson_rows_set_generation(&writing, learner->problem_id, learner->generation + 1);
    is_saved = store_end(store, &writing);
  }
  if (is_saved) {
    begin_generation(learner, false);
  }
  pthread_mutex_unlock(&learner->changing);
  return is_saved;
}

void learner_retire(struct learner *learner) {
  pthread_mutex_lock(&learner->changing);
  begin_generation(learner, true);
  pthread_mutex_unlock(&learner->changing);
}

// ---- Motions ------------------------------------------------------------------------------------

bool learner_add_motion(struct learner *learner, struct problem *problem, uint64_t generation,
                        const mabrrt_trajectory *solution) {
  struct learning *learning = learner->learning;
  struct text packed = {0};
  pack_trajectory(&packed, solution);

  pthread_mutex_lock(&learner->lock);
  bool is_wanted = generation == learner->generation && !learner->is_retired;
  struct lesson *motion = is_wanted ? learner_admit(learner, LESSON_MOTION, &packed) : NULL;
  bool is_kept = motion != NULL;
  if (motion) {
    motion->key = learning_tick(learning);
    journal_add_motion(learning->journal, motion, learner->problem_id, generation);
    add_fresh(learner, motion);
    learner_note_problem(learner, problem);
  }
  // Only the experience knows which motions to forget, so too many call for it as well.
  if (motion && (learner->is_in_use || learner->fresh_bytes > MODELS_EXPERIENCE_BYTES)) {
    learning_schedule(learning, learner);
  }
  pthread_mutex_unlock(&learner->lock);
  lesson_release(motion);
  text_free(&packed);
  return is_kept || !is_wanted;
}
