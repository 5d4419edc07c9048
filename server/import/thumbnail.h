// The part of a map that lies within the world's bounds, shrunk to what a plot can show. It is all
// that the daemon keeps of the cells.
#ifndef SERVER_IMPORT_THUMBNAIL_H
#define SERVER_IMPORT_THUMBNAIL_H

#include "base/memory.h"
#include "mabrrt.h"

#define THUMBNAIL_MAX_SIDE 1000
#define THUMBNAIL_MAX_SHADE 255

struct thumbnail {
  mabrrt_map_frame frame;  // of its pixels; with no rows if there is nothing to show
  const uint8_t *shades;   // bottom row first
};

// A pixel has the highest shade if any of its cells is occupied, so that thin walls still show.
struct thumbnail thumbnail_of_grid(const mabrrt_scene_spec *spec, struct arena *arena);

// A pixel's shade is the mean reward of its cells.
struct thumbnail thumbnail_of_rewards(const mabrrt_scene_spec *spec, struct arena *arena);

// The same two in a patched scene, from those of the scene that `spec` describes. Only the pixels
// under the patch's windows are shaded again.
struct thumbnail thumbnail_patch_grid(struct thumbnail stored, const mabrrt_scene_spec *spec,
                                      const mabrrt_scene *patched, const mabrrt_world_patch *patch,
                                      struct arena *arena);
struct thumbnail thumbnail_patch_rewards(struct thumbnail stored, const mabrrt_scene_spec *spec,
                                         const mabrrt_scene *patched,
                                         const mabrrt_world_patch *patch, struct arena *arena);

#endif
