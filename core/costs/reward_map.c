#include "costs/reward_map.h"

#include "geometry/segments.h"
#include "support/error.h"

#include <stdlib.h>
#include <string.h>

static bool check_rewards(const float *rewards, size_t rows, size_t columns, mabrrt_error *error) {
  for (size_t i = 0; i < rows * columns; i++) {
    if (rewards[i] < 0 || rewards[i] > 1) {
      return error_invalid(error, "/rewards",
                           "must be from 0 to 1, but the cell in row %zu and column %zu has %g",
                           i / columns, i % columns, rewards[i]);
    }
  }
  return true;
}

bool reward_map_init(reward_map *map, const mabrrt_cost_spec *spec, size_t dimensions,
                     mabrrt_error *error) {
  if (!map_frame_init(&map->frame, &spec->map, dimensions, error)) {
    return false;
  }
  if (!spec->map_rewards) {
    return error_invalid(error, "/rewards", "is required");
  }
  const size_t columns = spec->map.columns, count = columns * spec->map.rows;
  map->background = spec->background;
  map->bytes = count * sizeof *map->rewards;
  map->rewards = malloc(map->bytes);
  if (!map->rewards) {
    return error_no_resources(error, "memory");
  }
  memcpy(map->rewards, spec->map_rewards, map->bytes);
  return check_rewards(map->rewards, spec->map.rows, columns, error);
}

// ---- Patches ------------------------------------------------------------------------------------

static size_t tiles_for(size_t cells) {
  return (cells + REWARD_TILE_SIDE - 1) / REWARD_TILE_SIDE;
}

static void fill_tile(reward_tile *tile, const reward_map *map, size_t bottom, size_t left) {
  const size_t columns = map->frame.columns;
  for (size_t y = 0; y < min_size(map->frame.rows - bottom, REWARD_TILE_SIDE); y++) {
    memcpy(tile->rewards[y], map->rewards + (bottom + y) * columns + left,
           min_size(columns - left, REWARD_TILE_SIDE) * sizeof(float));
  }
}

// The map's own copy of the tile around a cell. NULL if there is no memory.
static reward_tile *own_tile(reward_map *map, size_t row, size_t column) {
  reward_tile ***band = &map->tiles[row / REWARD_TILE_SIDE];
  if (!*band) {
    const size_t width = tiles_for(map->frame.columns);
    if (!(*band = (reward_tile **)calloc(width, sizeof(reward_tile *)))) {
      return NULL;
    }
    map->bytes += width * sizeof(reward_tile *);
  }
  reward_tile **tile = &(*band)[column / REWARD_TILE_SIDE];
  if (!*tile && (*tile = malloc(sizeof **tile))) {
    fill_tile(*tile, map, row - row % REWARD_TILE_SIDE, column - column % REWARD_TILE_SIDE);
    map->bytes += sizeof **tile;
  }
  return *tile;
}

static bool put_window(reward_map *map, const mabrrt_map_window *window, mabrrt_error *error) {
  if (!window->rewards || window->occupied) {
    return error_invalid(error, "", "needs `rewards`, and takes no `occupied`");
  }
  if (!check_rewards(window->rewards, window->rows, window->columns, error)) {
    return false;
  }
  const float *next = window->rewards;
  const size_t end = window->column + window->columns;
  for (size_t y = window->row; y < window->row + window->rows; y++) {
    for (size_t x = window->column, run; x < end; x += run, next += run) {
      reward_tile *tile = own_tile(map, y, x);
      if (!tile) {
        return error_no_resources(error, "memory");
      }
      run = min_size(end - x, REWARD_TILE_SIDE - x % REWARD_TILE_SIDE);
      memcpy(&tile->rewards[y % REWARD_TILE_SIDE][x % REWARD_TILE_SIDE], next, run * sizeof *next);
    }
  }
  return true;
}

bool reward_map_patch(reward_map *map, const reward_map *base, const mabrrt_map_window *windows,
                      size_t count, mabrrt_error *error) {
  *map = (reward_map){0};
  if (!map_frame_check_windows(&base->frame, windows, count, error)) {
    return false;
  }
  const size_t height = tiles_for(base->frame.rows);
  reward_tile ***tiles = (reward_tile ***)calloc(height, sizeof *tiles);
  if (!tiles) {
    return error_no_resources(error, "memory");
  }
  *map = *base;
  map->tiles = tiles;
  map->bytes = height * sizeof *tiles;
  for (size_t i = 0; i < count; i++) {
    if (!put_window(map, &windows[i], error)) {
      return error_within(error, "/%zu", i);
    }
  }
  return true;
}

void reward_map_free(reward_map *map) {
  if (!map->tiles) {
    free(map->rewards);
    return;
  }
  for (size_t y = 0; y < tiles_for(map->frame.rows); y++) {
    for (size_t x = 0; map->tiles[y] && x < tiles_for(map->frame.columns); x++) {
      free(map->tiles[y][x]);
    }
    free((void *)map->tiles[y]);
  }
  free((void *)map->tiles);
}

// ---- Integrals ----------------------------------------------------------------------------------

// A segment's progress through the columns, or through the rows.
typedef struct {
  double start, change;
  double size, cell;  // whole numbers
} crossing;

// Where along the segment it leaves the present column or row.
static double next_border(const crossing *c) {
  return c->change == 0 ? INFINITY : (c->cell + (c->change > 0) - c->start) / c->change;
}

// Walks the cells that the segment crosses, as Amanatides and Woo do ("A Fast Voxel Traversal
// Algorithm for Ray Tracing", 1987).
double reward_map_integral(const reward_map *map, const double from[2], const double to[2],
                           double begin, double end, work_meter *w) {
  const map_frame *frame = &map->frame;
  double start[2], finish[2];
  map_frame_to_cells(frame, from, start);
  map_frame_to_cells(frame, to, finish);
  crossing axes[2] = {{start[0], finish[0] - start[0], .size = (double)frame->columns},
                      {start[1], finish[1] - start[1], .size = (double)frame->rows}};

  // Find the stretch that is on the map, and its first cell.
  segment_span on_map = {begin, end};
  for (crossing *c = axes; c < axes + 2; c++) {
    on_map = clip_to_slab(on_map, c->start - c->size / 2, c->change, c->size / 2 + frame->rounding);
  }
  if (!(on_map.enter < on_map.leave)) {
    return (end - begin) * map->background;
  }
  for (crossing *c = axes; c < axes + 2; c++) {
    double first = c->start + on_map.enter * c->change + frame->rounding;
    c->cell = (uint32_t)clamp(first, 0, c->size - 1);
  }

  // Go from border to border. An outermost cell also takes what rounding leaves beyond it.
  double sum = ((on_map.enter - begin) + (end - on_map.leave)) * map->background;
  for (double at = on_map.enter; at < on_map.leave && !work_meter_spend(w, 4);) {
    const float reward = __builtin_expect(map->tiles != NULL, 0)
                             ? reward_map_at(map, (uint32_t)axes[1].cell, (uint32_t)axes[0].cell)
                             : map->rewards[(uint32_t)(axes[1].cell * axes[0].size + axes[0].cell)];
    crossing *c = &axes[next_border(&axes[1]) < next_border(&axes[0])];
    double until = clamp(next_border(c), at, on_map.leave);
    c->cell += c->change > 0 ? 1 : -1;
    if (c->cell < 0 || c->cell >= c->size) {
      c->cell = clamp(c->cell, 0, c->size - 1);
      c->change = 0;
    }
    sum += (until - at) * (isnan(reward) ? map->background : reward);
    at = until;
  }
  return sum;
}
