#include "parallel/experience.h"

#include "common/clock.h"
#include "experience/motion_families.h"
#include "parallel/pool.h"
#include "problem/trajectory.h"
#include "support/error.h"
#include "support/reserved.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
  DEFAULT_BYTES = 4 << 20,
  MOTIONS_PER_LACKING = 8,  // a job's set may lack one in so many of the motions
};

// After making a roadmap the background thread rests this many times as long, so that a stream of
// short jobs loses little to it.
static const double REST_FACTOR = 7;

struct mabrrt_experience {
  background *background;  // NULL if there is no pool
  background_task task;
  atomic_bool is_closing;

  pthread_mutex_t adding;
  motion_store store;
  bool has_key;
  uint64_t last_key;

  pthread_mutex_t lock;
  motion_set *current;
  motion_set *mapped;  // the last earlier one that has a roadmap, or NULL
};

// ---- The sets -----------------------------------------------------------------------------------

static motion_set *retain_current(const mabrrt_experience *experience) {
  mabrrt_experience *e = (mabrrt_experience *)experience;
  pthread_mutex_lock(&e->lock);
  motion_set *set = motion_set_retain(e->current);
  pthread_mutex_unlock(&e->lock);
  return set;
}

static uint64_t newest_key(const motion_set *set) {
  return set->motions[set->count - 1]->key;
}

// Takes over a reference to a set that has been current. Only a set with a roadmap is of more use,
// and only until the current one has its own.
static void retire(mabrrt_experience *e, motion_set *set) {
  motion_set *unused[] = {set, NULL};
  pthread_mutex_lock(&e->lock);
  if (atomic_load(&e->current->roadmap)) {
    unused[1] = e->mapped;
    e->mapped = NULL;
  } else if (atomic_load(&set->roadmap) &&
             (!e->mapped || newest_key(e->mapped) < newest_key(set))) {
    unused[0] = e->mapped;
    e->mapped = set;
  }
  pthread_mutex_unlock(&e->lock);
  motion_set_release(unused[0]);
  motion_set_release(unused[1]);
}

static bool is_recent(const motion_set *earlier, const motion_set *current) {
  const size_t may_lack = current->count / MOTIONS_PER_LACKING;
  return current->motions[current->count - 1 - may_lack]->key <= newest_key(earlier);
}

motion_library *experience_library(const mabrrt_experience *experience, bool is_repeatable) {
  mabrrt_experience *e = (mabrrt_experience *)experience;
  pthread_mutex_lock(&e->lock);
  const bool lags = !is_repeatable && e->mapped && !atomic_load(&e->current->roadmap) &&
                    is_recent(e->mapped, e->current);
  motion_set *set = motion_set_retain(lags ? e->mapped : e->current);
  pthread_mutex_unlock(&e->lock);
  return motion_library_create(set, is_repeatable);
}

static bool is_closing(void *context) {
  const mabrrt_experience *e = context;
  scheduler_poll();
  return atomic_load(&e->is_closing);
}

// If it finds no memory, a job that needs the roadmap tries again.
static double build_roadmap(void *context) {
  const double began = clock_now();
  motion_set *set = retain_current(context);
  motion_set_build_roadmap(set, &(work_meter){.should_stop = is_closing, .context = context});
  retire(context, set);
  return REST_FACTOR * (clock_now() - began);
}

// ---- Life cycle ---------------------------------------------------------------------------------

mabrrt_experience *mabrrt_experience_create(mabrrt_pool *pool, const mabrrt_problem *problem,
                                            const mabrrt_experience_settings *settings,
                                            mabrrt_error *error) {
  if (settings && !REQUIRE_KNOWN_FIELDS(settings, "", error)) {
    return NULL;
  }
  const motion_space space = motion_space_of(problem);
  mabrrt_experience *e = calloc(1, sizeof *e);
  if (!e || !(e->current = motion_set_create(&space, 0))) {
    free(e);
    error_no_resources(error, "memory");
    return NULL;
  }
  e->background = pool ? &pool->background : NULL;
  e->task = (background_task){.run = build_roadmap, .context = e};
  e->store.space = space;
  e->store.most_bytes = settings && settings->memory_bytes ? settings->memory_bytes : DEFAULT_BYTES;
  pthread_mutex_init(&e->adding, NULL);
  pthread_mutex_init(&e->lock, NULL);
  return e;
}

void mabrrt_experience_destroy(mabrrt_experience *experience) {
  if (!experience) {
    return;
  }
  atomic_store(&experience->is_closing, true);
  if (experience->background) {
    background_withdraw(experience->background, &experience->task);
  }
  motion_set_release(experience->mapped);
  motion_set_release(experience->current);
  motion_store_clear(&experience->store);
  pthread_mutex_destroy(&experience->lock);
  pthread_mutex_destroy(&experience->adding);
  free(experience);
}

bool experience_check(const mabrrt_job_settings *settings, const mabrrt_problem *problem,
                      mabrrt_error *error) {
  const motion_space *space = &settings->experience->store.space;
  const robot *r = &problem->robot;
  if (settings->planner.algorithm != MABRRT_ALGORITHM_MAB_RRT) {
    return error_invalid(error, "/experience", "is only for the algorithm mab-rrt");
  }
  return (space->system == r->system && space->state_size == r->state_size &&
          space->control_size == r->control_size) ||
         error_invalid(error, "/experience", "is that of another robot");
}

// ---- Adding -------------------------------------------------------------------------------------

static bool check_durations(const mabrrt_trajectory *t, mabrrt_error *error) {
  for (size_t edge = 0; edge < t->edge_count; edge++) {
    if (!require_positive(t->durations[edge], "", error)) {
      return error_within(error, "/motion/durations/%zu", edge);
    }
  }
  return true;
}

static bool check_motion(const motion_space *space, const mabrrt_trajectory *t,
                         mabrrt_error *error) {
  if (!require_positive(t->step, "/motion/step", error) ||
      !require_range(t->cost, 0, FREE_BOUND, "/motion/cost", error)) {
    return false;
  }
  const robot sizes = {
      .state_size = space->state_size, .control_size = space->control_size, .step = t->step};
  if (!trajectory_check_shape(&sizes, t, "/motion", error)) {
    return false;
  }
  if (!trajectory_is_finite(t)) {
    return error_invalid(error, "/motion", "has a number that is not finite, or is huge");
  }
  for (size_t vertex = 0; vertex <= t->edge_count; vertex++) {
    double state[MABRRT_MAX_DIMENSIONS];
    const mabrrt_vector given = {t->states + vertex * t->state_size, t->state_size};
    if (!metric_read_state(&space->distance, state, given, "", error)) {
      return error_within(error, "/motion/states/%zu", vertex);
    }
  }
  return check_durations(t, error);
}

// All memory is taken first, so that a failure changes nothing.
static bool store_motion(mabrrt_experience *e, uint64_t key, const mabrrt_trajectory *t,
                         mabrrt_error *error) {
  motion_set *set = motion_set_create(&e->store.space, e->store.count + 1);
  stored_motion *m = set ? stored_motion_create(&e->store.space, key, t) : NULL;
  if (!m || !motion_store_add(&e->store, m)) {
    motion_set_release(set);
    return m || error_no_resources(error, "memory");
  }
  motion_set_fill(set, &e->store);
  pthread_mutex_lock(&e->lock);
  motion_set *earlier = e->current;
  e->current = set;
  pthread_mutex_unlock(&e->lock);
  retire(e, earlier);
  if (e->background) {
    background_request(e->background, &e->task);
  }
  return true;
}

// A motion with no edge teaches nothing.
static bool add_in_turn(mabrrt_experience *e, uint64_t key, const mabrrt_trajectory *t,
                        mabrrt_error *error) {
  if (e->has_key && key <= e->last_key) {
    return error_invalid(error, "/key", "must be above the last one, %" PRIu64, e->last_key);
  }
  if (t->edge_count > 0 && !store_motion(e, key, t, error)) {
    return false;
  }
  e->has_key = true;
  e->last_key = key;
  return true;
}

bool mabrrt_experience_add(mabrrt_experience *experience, uint64_t key,
                           const mabrrt_trajectory *solution, mabrrt_error *error) {
  if (!check_motion(&experience->store.space, solution, error)) {
    return false;
  }
  pthread_mutex_lock(&experience->adding);
  const bool is_added = add_in_turn(experience, key, solution, error);
  pthread_mutex_unlock(&experience->adding);
  return is_added;
}

// ---- Reading ------------------------------------------------------------------------------------

size_t mabrrt_experience_keys(const mabrrt_experience *experience, uint64_t *out, size_t capacity) {
  motion_set *set = retain_current(experience);
  const size_t count = set->count;
  for (size_t i = 0; i < min_size(count, capacity); i++) {
    out[i] = set->motions[i]->key;
  }
  motion_set_release(set);
  return count;
}

mabrrt_trajectory *mabrrt_experience_motion(const mabrrt_experience *experience, uint64_t key) {
  motion_set *set = retain_current(experience);
  size_t i = 0;
  while (i < set->count && set->motions[i]->key != key) {
    i++;
  }
  mabrrt_trajectory *copy = i < set->count ? trajectory_copy(set->motions[i]->trajectory) : NULL;
  motion_set_release(set);
  return copy;
}

mabrrt_families *mabrrt_experience_families(const mabrrt_experience *experience) {
  motion_set *set = retain_current(experience);
  mabrrt_families *families = motion_families_describe(&set->space, set->motions, set->count);
  motion_set_release(set);
  return families;
}

size_t mabrrt_experience_bytes(const mabrrt_experience *experience) {
  motion_set *set = retain_current(experience);
  const size_t bytes = set->bytes;
  motion_set_release(set);
  return bytes;
}
