// A world that differs from another by a patch: more obstacles, and other cells in its grid. It
// shares all else, so making it takes no longer in a large world than in a small one.
#ifndef WORLD_WORLD_PATCH_H
#define WORLD_WORLD_PATCH_H

#include "world/world.h"

// What a patched world owns.
typedef struct {
  shape_set obstacles;
  grid *grid;  // NULL if no cells are replaced
} world_changes;

// Turns a shallow copy of a world into the patched one, which needs the original and `changes` to
// stay where they are. Its `bytes` become those of the changes. Error paths are relative to the
// patch. Takes zeroed changes; free them even if this fails.
bool world_patch(world *copy, world_changes *changes, const mabrrt_world_patch *patch,
                 const robot *r, mabrrt_error *error);
void world_changes_free(world_changes *changes);

#endif
