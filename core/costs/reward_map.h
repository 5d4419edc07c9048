// A reward for each cell of a map. The border between two cells belongs to the one in the later row
// or column, and the map owns its outer edges.
#ifndef COSTS_REWARD_MAP_H
#define COSTS_REWARD_MAP_H

#include "geometry/map_frame.h"
#include "support/work_meter.h"

#define REWARD_TILE_SIDE 32

typedef struct {
  float rewards[REWARD_TILE_SIDE][REWARD_TILE_SIDE];
} reward_tile;

typedef struct {
  map_frame frame;
  float *rewards;

  // NULL unless the map is a patched one, which borrows `rewards` and has copies of the tiles that
  // differ. This is their table, by row and then column, with NULL for a row or tile that does not.
  reward_tile ***tiles;

  double background;  // outside the map, and where a reward is NaN
  size_t bytes;
} reward_map;

// `dimensions` are the position's. Error paths are relative to the map. Free it even if this fails.
bool reward_map_init(reward_map *map, const mabrrt_cost_spec *spec, size_t dimensions,
                     mabrrt_error *error);

// The same from a map that outlives it, and at least one window. Error paths start with its index.
bool reward_map_patch(reward_map *map, const reward_map *base, const mabrrt_map_window *windows,
                      size_t count, mabrrt_error *error);
void reward_map_free(reward_map *map);

// NaN where the background shows.
static inline float reward_map_at(const reward_map *map, size_t row, size_t column) {
  reward_tile *const *band = map->tiles ? map->tiles[row / REWARD_TILE_SIDE] : NULL;
  const reward_tile *tile = band ? band[column / REWARD_TILE_SIDE] : NULL;
  return tile ? tile->rewards[row % REWARD_TILE_SIDE][column % REWARD_TILE_SIDE]
              : map->rewards[row * map->frame.columns + column];
}

// The integral of the reward from `begin` to `end` of a segment that runs from 0 to 1.
double reward_map_integral(const reward_map *map, const double from[2], const double to[2],
                           double begin, double end, work_meter *w);

#endif
