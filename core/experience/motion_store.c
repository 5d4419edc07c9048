#include "experience/motion_store.h"

#include <string.h>

// Two motions are the same if their outlines are, on average, within this share of their length.
static const double SAME_SHARE = 1e-3;

static size_t bytes_of(const motion_store *store, const stored_motion *m) {
  return m->bytes + roadmap_bytes_per_motion(&store->space);
}

// It may stop adding once it has reached the limit.
static double distance_between(const motion_space *space, const stored_motion *a,
                               const stored_motion *b, double limit) {
  double sum = 0;
  for (size_t i = 0; i < OUTLINE_POINTS && sum < limit; i++) {
    const size_t at = i * space->state_size;
    sum += metric_distance(&space->distance, a->outline + at, b->outline + at);
  }
  return sum;
}

static double outline_length(const motion_space *space, const stored_motion *m) {
  double sum = 0;
  for (size_t i = 0; i + 1 < OUTLINE_POINTS; i++) {
    const double *point = m->outline + i * space->state_size;
    sum += metric_distance(&space->distance, point, point + space->state_size);
  }
  return sum;
}

static void note_distance(store_entry *e, const stored_motion *other, double distance) {
  if (distance < e->distance) {
    e->nearest = other;
    e->distance = distance;
  }
}

// Finds an entry's nearest, and notes the others whose nearest it is.
static void compare_with_all(motion_store *store, store_entry *e) {
  *e = (store_entry){.motion = e->motion, .distance = INFINITY};
  for (store_entry *other = store->entries; other < store->entries + store->count; other++) {
    if (other != e) {
      const double distance = distance_between(&store->space, e->motion, other->motion,
                                               greater(e->distance, other->distance));
      note_distance(e, other->motion, distance);
      note_distance(other, e->motion, distance);
    }
  }
}

static void forget(motion_store *store, const stored_motion *m) {
  store_entry *e = store->entries;
  while (e->motion != m) {
    e++;
  }
  stored_motion *forgotten = e->motion;
  store->bytes -= bytes_of(store, m);
  store->count--;
  memmove(e, e + 1, (size_t)(store->entries + store->count - e) * sizeof *e);
  for (size_t i = 0; i < store->count; i++) {
    if (store->entries[i].nearest == m) {
      compare_with_all(store, &store->entries[i]);
    }
  }
  stored_motion_release(forgotten);
}

// Of a motion and its nearest. The newer loses a tie.
static const stored_motion *costlier(const store_entry *e) {
  const stored_motion *a = e->motion, *b = e->nearest;
  if (!b) {
    return a;
  }
  const double excess = a->trajectory->cost - b->trajectory->cost;
  return excess > 0 || (excess == 0 && a->key > b->key) ? a : b;
}

static bool has_duplicate(const motion_store *store, const store_entry *e) {
  return e->nearest &&
         e->distance <= SAME_SHARE * OUTLINE_POINTS * outline_length(&store->space, e->motion);
}

static const store_entry *most_redundant(const motion_store *store) {
  const store_entry *best = store->entries;
  for (size_t i = 1; i < store->count; i++) {
    best = store->entries[i].distance < best->distance ? &store->entries[i] : best;
  }
  return best;
}

static const store_entry *find_newest(const motion_store *store, uint64_t key) {
  const store_entry *last = &store->entries[store->count - 1];
  return last->motion->key == key ? last : NULL;
}

bool motion_store_add(motion_store *store, stored_motion *m) {
  if (bytes_of(store, m) > store->most_bytes) {
    stored_motion_release(m);
    return false;
  }
  const uint64_t key = m->key;
  const size_t count = store->count++;
  store->bytes += bytes_of(store, m);
  store->entries[count].motion = m;
  compare_with_all(store, &store->entries[count]);

  for (const store_entry *e; (e = find_newest(store, key)) && has_duplicate(store, e);) {
    forget(store, costlier(e));
  }
  while (store->bytes > store->most_bytes || store->count > MOST_MOTIONS) {
    forget(store, costlier(most_redundant(store)));
  }
  return store->count != count || find_newest(store, key);
}

void motion_store_clear(motion_store *store) {
  while (store->count > 0) {
    stored_motion_release(store->entries[--store->count].motion);
  }
  store->bytes = 0;
}
