// The motions that an experience had at one moment, and their roadmap once some thread has made it.
//
// Nothing else in it changes, and it has no lock. Threads that need the roadmap at once each make
// it, and the first to finish publishes its own. They would all have made the same.
#ifndef EXPERIENCE_MOTION_SET_H
#define EXPERIENCE_MOTION_SET_H

#include "experience/motion_store.h"

typedef struct {
  atomic_size_t references;
  atomic_size_t builders;  // the threads that are making the roadmap
  _Atomic(roadmap *) roadmap;

  motion_space space;
  size_t bytes, count;
  stored_motion *motions[];  // by key
} motion_set;

// An empty one with room for so many motions, or NULL if there is no memory.
motion_set *motion_set_create(const motion_space *space, size_t capacity);

// Call it once, before the set is shared.
void motion_set_fill(motion_set *set, const motion_store *store);

motion_set *motion_set_retain(motion_set *set);
void motion_set_release(motion_set *set);

// Makes the roadmap, unless it is there. The set must have a motion. NULL if there is no memory, or
// the work meter has stopped. It asks the meter whether to stop, but adds nothing to its total.
const roadmap *motion_set_build_roadmap(motion_set *set, work_meter *w);

#endif
