#include "learning/models.h"

#include <stdlib.h>

#include "base/memory.h"
#include "learning/executions.h"
#include "store/packing.h"

// ---- The experience -----------------------------------------------------------------------------

static void clear_experience(struct models *models) {
  mabrrt_experience_destroy(models->experience);
  models->experience = NULL;
  models->last_motion = 0;
}

// A motion that does not fit the robot, as after a change to its plug-in, counts as forgotten.
static bool offer(struct models *models, const mabrrt_problem *problem, const struct lesson *lesson,
                  mabrrt_error *error) {
  const mabrrt_experience_settings settings = {.memory_bytes = MODELS_EXPERIENCE_BYTES};
  if (!models->experience &&
      !(models->experience = mabrrt_experience_create(models->pool, problem, &settings, error))) {
    return false;
  }
  mabrrt_trajectory *motion = unpack_trajectory(&lesson->packed);
  bool has_failed = motion &&
                    !mabrrt_experience_add(models->experience, lesson->key, motion, error) &&
                    error->kind == MABRRT_ERROR_RESOURCES;
  mabrrt_trajectory_destroy(motion);
  models->last_motion = has_failed ? models->last_motion : lesson->key;
  return !has_failed;
}

static size_t motion_count(const struct models *models) {
  return models->experience ? mabrrt_experience_keys(models->experience, NULL, 0) : 0;
}

static bool update_experience(struct models *models, const mabrrt_problem *problem,
                              const struct lessons *lessons, mabrrt_error *error) {
  for (size_t i = 0; i < lessons->count; i++) {
    const struct lesson *lesson = lessons->items[i];
    if (lesson->kind == LESSON_MOTION && lesson->key > models->last_motion &&
        !offer(models, problem, lesson, error)) {
      return false;
    }
  }
  if (motion_count(models) == 0) {
    clear_experience(models);
  }
  return true;
}

struct lessons models_forgotten(const struct models *models, const struct lessons *lessons) {
  size_t count = motion_count(models), next = 0;
  uint64_t *keys = memory_zeroed(count, sizeof *keys);
  if (count > 0) {
    mabrrt_experience_keys(models->experience, keys, count);
  }
  struct lessons forgotten = {0};
  for (size_t i = 0; i < lessons->count; i++) {
    struct lesson *lesson = lessons->items[i];
    while (next < count && keys[next] < lesson->key) {
      next++;
    }
    if (lesson->kind == LESSON_MOTION && (next == count || keys[next] != lesson->key)) {
      lessons_add(&forgotten, lesson);
    }
  }
  free(keys);
  return forgotten;
}

static bool has_just(const struct models *models, const struct lessons *lessons) {
  struct lessons lacking = models_forgotten(models, lessons);
  bool lacks_none = lacking.count == 0;
  lessons_free(&lacking);
  return lacks_none && motion_count(models) == lessons_count(lessons, LESSON_MOTION);
}

// ---- The risk model -----------------------------------------------------------------------------

static void clear_risk(struct models *models) {
  mabrrt_risk_destroy(models->risk);
  models->risk = NULL;
  models->execution_count = models->first_execution = models->last_execution = 0;
}

static bool update_risk(struct models *models, const mabrrt_problem *problem,
                        const struct lessons *lessons, mabrrt_error *error) {
  // Executions come at one end and go at the other, so the ends and the count tell lists apart.
  uint64_t first = 0, last = 0;
  size_t count = 0;
  for (size_t i = 0; i < lessons->count; i++) {
    if (lessons->items[i]->kind == LESSON_EXECUTION) {
      last = lessons->items[i]->key;
      first = count++ == 0 ? last : first;
    }
  }
  if (count == models->execution_count && first == models->first_execution &&
      last == models->last_execution) {
    return true;
  }
  clear_risk(models);
  struct executions executions = executions_unpack(lessons, count);
  if (count > 0) {
    models->risk = mabrrt_risk_create(problem, executions.items, executions.count, error);
  }
  executions_free(&executions);
  if (count > 0 && !models->risk) {
    return false;
  }
  models->first_execution = first;
  models->last_execution = last;
  models->execution_count = count;
  return true;
}

// ---- Both ---------------------------------------------------------------------------------------

bool models_update(struct models *models, const mabrrt_problem *problem,
                   const struct lessons *lessons, mabrrt_error *error) {
  return update_experience(models, problem, lessons, error) &&
         update_risk(models, problem, lessons, error);
}

bool models_match(struct models *models, const mabrrt_problem *problem,
                  const struct lessons *lessons, mabrrt_error *error) {
  if (!models_update(models, problem, lessons, error)) {
    return false;
  }
  if (!has_just(models, lessons)) {
    clear_experience(models);
  }
  return update_experience(models, problem, lessons, error);
}

size_t models_bytes(const struct models *models) {
  return (models->experience ? mabrrt_experience_bytes(models->experience) : 0) +
         (models->risk ? mabrrt_risk_bytes(models->risk) : 0);
}

void models_clear(struct models *models) {
  clear_experience(models);
  clear_risk(models);
}
