// A problem's `world_patch`. It belongs to the query and not to the scene, so a patched problem is
// cached, stored and sent to workers as any other in its scene, with only the patch as its own.
#ifndef SERVER_IMPORT_WORLD_PATCH_H
#define SERVER_IMPORT_WORLD_PATCH_H

#include "import/scene.h"

// A zeroed one is no patch.
struct world_patch {
  mabrrt_scene *model;      // the scene with the patch
  mabrrt_world_patch spec;  // for plots; its windows lack their cells
};

// Reads that member of a document, if it is given. The spec goes into `arena`.
void world_patch_read(struct world_patch *patch, struct field document, const struct scene *scene,
                      struct arena *arena);

bool world_patch_is_empty(const struct world_patch *patch);

#endif
