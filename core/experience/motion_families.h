// Families of motions that go the same way: the clusters that HDBSCAN finds among their outlines.
// Those that lie close together are merged. Any other motion is a family by itself.
#ifndef EXPERIENCE_MOTION_FAMILIES_H
#define EXPERIENCE_MOTION_FAMILIES_H

#include "experience/stored_motion.h"

// Writes each motion's family, which is a number below `count`. There must be a motion. Returns
// false if there is no memory.
bool motion_families_find(const motion_space *space, stored_motion *const *motions, size_t count,
                          uint32_t *families);

// The largest families, for the user. NULL if there is no motion, or no memory.
mabrrt_families *motion_families_describe(const motion_space *space, stored_motion *const *motions,
                                          size_t count);

#endif
