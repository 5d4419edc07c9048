// Decides which motions experience keeps. The distance between two is the sum of those between the
// states of their outlines. While the store is too full, or two motions are all but the same, it
// forgets the costlier of the two that are nearest to each other. So a route that was needed once
// outlasts the hundredth variant of a common one.
//
// What it keeps fits, and has no two that are the same. So a new store that is given just those
// motions keeps them all.
#ifndef EXPERIENCE_MOTION_STORE_H
#define EXPERIENCE_MOTION_STORE_H

#include "experience/roadmap.h"

typedef struct {
  stored_motion *motion;
  const stored_motion *nearest;  // NULL if it is alone
  double distance;               // to that
} store_entry;

typedef struct {
  motion_space space;
  size_t most_bytes, bytes;  // these include each motion's share of a roadmap
  size_t count;
  store_entry entries[MOST_MOTIONS + 1];  // oldest first
} motion_store;

// Takes over the reference. Returns whether the store has changed.
bool motion_store_add(motion_store *store, stored_motion *m);

void motion_store_clear(motion_store *store);

#endif
