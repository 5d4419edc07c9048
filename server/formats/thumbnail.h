// A map, shrunk to what a plot can show. It is all that the daemon keeps of the cells.
#ifndef SERVER_FORMATS_THUMBNAIL_H
#define SERVER_FORMATS_THUMBNAIL_H

#include "base/memory.h"
#include "mabrrt.h"

#define THUMBNAIL_MAX_SIDE 1000
#define THUMBNAIL_MAX_SHADE 255

struct thumbnail {
  size_t columns, rows;   // 0 if there is no map
  size_t span;            // a pixel covers this many cells each way, or fewer at the far edges
  const uint8_t *shades;  // bottom row first
};

// A pixel has the highest shade if any of its cells is occupied, so that thin walls still show.
struct thumbnail thumbnail_of_grid(const mabrrt_world_spec *world, struct arena *arena);

// A pixel's shade is the mean reward of its cells.
struct thumbnail thumbnail_of_rewards(const mabrrt_cost_spec *cost, struct arena *arena);

#endif
