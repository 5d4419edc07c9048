#include "experience/motion_set.h"

#include <stdlib.h>

motion_set *motion_set_create(const motion_space *space, size_t capacity) {
  motion_set *set = malloc(sizeof *set + capacity * sizeof(stored_motion *));
  if (set) {
    *set = (motion_set){.references = 1, .space = *space};
  }
  return set;
}

void motion_set_fill(motion_set *set, const motion_store *store) {
  set->bytes = store->bytes;
  for (; set->count < store->count; set->count++) {
    set->motions[set->count] = stored_motion_retain(store->entries[set->count].motion);
  }
}

motion_set *motion_set_retain(motion_set *set) {
  atomic_fetch_add(&set->references, 1);
  return set;
}

void motion_set_release(motion_set *set) {
  if (set && atomic_fetch_sub(&set->references, 1) == 1) {
    roadmap_destroy(atomic_load(&set->roadmap));
    for (size_t i = 0; i < set->count; i++) {
      stored_motion_release(set->motions[i]);
    }
    free(set);
  }
}

typedef struct {
  motion_set *set;
  work_meter *callers;
} build;

static bool is_needless(void *context) {
  const build *b = context;
  work_meter *w = b->callers;
  w->stopped = w->stopped || (w->should_stop && w->should_stop(w->context));
  return w->stopped || atomic_load(&b->set->roadmap);
}

const roadmap *motion_set_build_roadmap(motion_set *set, work_meter *w) {
  if (!atomic_load(&set->roadmap)) {
    work_meter own = {.should_stop = is_needless, .context = &(build){set, w}};
    atomic_fetch_add(&set->builders, 1);
    roadmap *made = roadmap_create(&set->space, set->motions, set->count, &own), *none = NULL;
    if (!atomic_compare_exchange_strong(&set->roadmap, &none, made)) {
      roadmap_destroy(made);
    }
    atomic_fetch_sub(&set->builders, 1);
  }
  return atomic_load(&set->roadmap);
}
