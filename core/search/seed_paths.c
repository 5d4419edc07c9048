#include "search/seed_paths.h"

#include "support/numbers.h"

void seed_paths_reserve(seed_paths *seeds, arena *a, const robot *r, size_t max_edges) {
  *seeds = (seed_paths){.last_taken = WARM_START - 1};  // so that a warm start is taken first
  for (method_id source = 0; source <= WARM_START; source++) {
    seeds->from[source].source = source;
    if (source == WARM_START || methods[source]->proposes_seed_paths) {
      control_path_reserve(&seeds->from[source].path, a, r, max_edges);
    }
  }
}

void seed_paths_propose(seed_paths *seeds, const control_path *c, method_id source,
                        double priority) {
  seed_path *d = &seeds->from[source];
  if (c->count > 0 && (!d->is_waiting || priority < d->priority)) {
    control_path_copy(&d->path, c, c->count);
    d->is_waiting = true;
    d->version++;
    d->priority = priority;
  }
}

bool seed_paths_any_waiting(const seed_paths *seeds) {
  bool any = false;
  for (size_t i = 0; i < COUNT_OF(seeds->from); i++) {
    any |= seeds->from[i].is_waiting;
  }
  return any;
}

const seed_path *seed_paths_take(seed_paths *seeds) {
  for (size_t n = 0; n < COUNT_OF(seeds->from); n++) {
    seed_path *d = &seeds->from[(seeds->last_taken + 1 + n) % COUNT_OF(seeds->from)];
    if (d->is_waiting) {
      d->is_waiting = false;
      seeds->last_taken = d->source;
      return d;
    }
  }
  return NULL;
}
