// Keeping a learner's models up to date. learner_inside.h has the rules of its locks.
#include "learning/learner_inside.h"

void learner_clear_models(struct learner *learner) {
  models_clear(&learner->models);
  quota_give_back(&learner->learning->room, learner->client, learner->model_bytes);
  learner->model_bytes = 0;
}

struct experience_counts learned_counts(const struct learned *learned) {
  return (struct experience_counts){lessons_count(learned->lessons, LESSON_MOTION),
                                    lessons_count(learned->lessons, LESSON_EXECUTION)};
}

// Sets the moment up to which they are right. The caller holds `changing`.
static bool update_models(struct learner *learner, const struct problem *problem, uint64_t *moment,
                          mabrrt_error *refusal) {
  pthread_mutex_lock(&learner->lock);
  *moment = learner_gather(learner);
  const size_t bytes = learner->bytes_to_model;
  pthread_mutex_unlock(&learner->lock);
  if (bytes == 0) {
    return true;
  }
  if (!models_update(&learner->models, problem->model, &learner->lessons, refusal)) {
    return false;
  }
  struct lessons forgotten = models_forgotten(&learner->models, &learner->lessons);
  for (size_t i = 0; i < forgotten.count; i++) {
    learner_drop(learner, forgotten.items[i]->key, *moment);
  }
  lessons_free(&forgotten);

  pthread_mutex_lock(&learner->lock);
  learner->bytes_to_model -= bytes;
  pthread_mutex_unlock(&learner->lock);
  return true;
}

bool learner_open(struct learner *learner, struct problem *problem, struct learned *learned,
                  mabrrt_error *refusal) {
  pthread_mutex_lock(&learner->changing);
  pthread_mutex_lock(&learner->lock);
  learner->is_in_use = true;
  pthread_mutex_unlock(&learner->lock);
  *learned = (struct learned){&learner->lessons, &learner->models, learner->generation, 0};
  if (!update_models(learner, problem, &learned->moment, refusal)) {
    learner_close(learner);
    return false;
  }
  return true;
}

// The models stay only if they are in use, and there is room. They can be made again.
void learner_close(struct learner *learner) {
  struct quota *room = &learner->learning->room;
  const size_t bytes = models_bytes(&learner->models);
  quota_give_back(room, learner->client, learner->model_bytes);

  pthread_mutex_lock(&learner->lock);
  const bool stay = learner->is_in_use && (bytes == 0 || quota_take(room, learner->client, bytes));
  learner->is_in_use = stay;
  if (!stay) {
    learner->bytes_to_model = lessons_bytes(&learner->lessons) + learner->fresh_bytes;
  }
  pthread_mutex_unlock(&learner->lock);

  learner->model_bytes = stay ? bytes : 0;
  if (!stay) {
    learner_clear_models(learner);
  }
  pthread_mutex_unlock(&learner->changing);
}

size_t learner_bytes_to_model(struct learner *learner) {
  pthread_mutex_lock(&learner->lock);
  size_t bytes = learner->bytes_to_model;
  pthread_mutex_unlock(&learner->lock);
  return bytes;
}

// After a refusal the next job tries again, and tells its client.
void learner_prepare(struct learner *learner) {
  pthread_mutex_lock(&learner->changing);
  pthread_mutex_lock(&learner->lock);
  const struct problem *problem = learner->problem;  // which never changes once it is set
  pthread_mutex_unlock(&learner->lock);
  uint64_t moment;
  mabrrt_error refusal;
  update_models(learner, problem, &moment, &refusal);
  learner_close(learner);
}
