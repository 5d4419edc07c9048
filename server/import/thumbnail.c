#include "import/thumbnail.h"

#include <math.h>
#include <string.h>

// The cells from `left` and `bottom` up to, but without, `right` and `top`.
struct block {
  size_t left, right, bottom, top;
};

// Where a map's cells are read: in the spec or, once that has let them go, in a patched scene.
struct cells {
  const mabrrt_scene_spec *spec;
  const mabrrt_scene *patched;
};

// From 0 to 1.
typedef double shade_function(struct cells cells, struct block block);

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

static size_t divide_up(size_t a, size_t b) {
  return (a + b - 1) / b;
}

static size_t clamped(double index, size_t count) {
  return (size_t)fmin(fmax(index, 0), (double)count);
}

static struct block block_in_bounds(const mabrrt_map_frame *map, const mabrrt_world_spec *world) {
  if (world->min.count < 2 || world->max.count < 2) {
    return (struct block){0, map->columns, 0, map->rows};
  }
  double left = INFINITY, right = -INFINITY, bottom = INFINITY, top = -INFINITY;
  double cosine = cos(map->origin[2]), sine = sin(map->origin[2]);
  for (int corner = 0; corner < 4; corner++) {
    double x = (corner & 1 ? world->max : world->min).values[0] - map->origin[0];
    double y = (corner & 2 ? world->max : world->min).values[1] - map->origin[1];
    double column = (cosine * x + sine * y) / map->resolution;
    double row = (cosine * y - sine * x) / map->resolution;
    left = fmin(left, column);
    right = fmax(right, column);
    bottom = fmin(bottom, row);
    top = fmax(top, row);
  }
  return (struct block){clamped(floor(left), map->columns), clamped(ceil(right), map->columns),
                        clamped(floor(bottom), map->rows), clamped(ceil(top), map->rows)};
}

// The frame in which each pixel covers `span` cells each way.
static mabrrt_map_frame frame_over(const mabrrt_map_frame *map, struct block block, size_t span) {
  double x = (double)block.left * map->resolution, y = (double)block.bottom * map->resolution;
  double cosine = cos(map->origin[2]), sine = sin(map->origin[2]);
  return (mabrrt_map_frame){
      .columns = divide_up(block.right - block.left, span),
      .rows = divide_up(block.top - block.bottom, span),
      .resolution = (double)span * map->resolution,
      .origin = {map->origin[0] + cosine * x - sine * y, map->origin[1] + sine * x + cosine * y,
                 map->origin[2]},
  };
}

// How many cells a pixel covers each way.
static size_t span_of(struct block all) {
  size_t across = all.right - all.left, up = all.top - all.bottom;
  return divide_up(across > up ? across : up, THUMBNAIL_MAX_SIDE);
}

// Shades the pixels that meet `part`, in the picture of `all`.
static void paint(uint8_t *shades, struct block all, struct block part, shade_function *shade,
                  struct cells cells) {
  const size_t span = span_of(all), columns = divide_up(all.right - all.left, span);
  const size_t first_row = part.bottom > all.bottom ? (part.bottom - all.bottom) / span : 0;
  const size_t first_column = part.left > all.left ? (part.left - all.left) / span : 0;
  for (size_t row = first_row, y; (y = all.bottom + row * span) < least(part.top, all.top); row++) {
    uint8_t *pixel = shades + row * columns;
    for (size_t i = first_column, x; (x = all.left + i * span) < least(part.right, all.right);
         i++) {
      struct block block = {x, least(x + span, all.right), y, least(y + span, all.top)};
      pixel[i] = (uint8_t)lround(THUMBNAIL_MAX_SHADE * shade(cells, block));
    }
  }
}

static struct thumbnail shrink(const mabrrt_scene_spec *spec, const mabrrt_map_frame *map,
                               shade_function *shade, struct arena *arena) {
  struct block all = block_in_bounds(map, &spec->world);
  if (all.left >= all.right || all.bottom >= all.top) {
    return (struct thumbnail){0};
  }
  mabrrt_map_frame frame = frame_over(map, all, span_of(all));
  uint8_t *shades = arena_zeroed(arena, frame.rows, frame.columns);
  paint(shades, all, all, shade, (struct cells){.spec = spec});
  return (struct thumbnail){frame, shades};
}

static struct thumbnail repaint(struct thumbnail stored, const mabrrt_map_frame *map,
                                const mabrrt_map_window *windows, size_t count,
                                shade_function *shade, struct cells cells, struct arena *arena) {
  const size_t size = stored.frame.rows * stored.frame.columns;
  if (size == 0 || count == 0) {
    return stored;
  }
  uint8_t *shades = memcpy(arena_zeroed(arena, size, 1), stored.shades, size);
  const struct block all = block_in_bounds(map, &cells.spec->world);
  for (const mabrrt_map_window *w = windows; w < windows + count; w++) {
    const struct block part = {w->column, w->column + w->columns, w->row, w->row + w->rows};
    paint(shades, all, part, shade, cells);
  }
  return (struct thumbnail){stored.frame, shades};
}

static double any_occupied(struct cells cells, struct block block) {
  const mabrrt_world_spec *world = &cells.spec->world;
  for (size_t y = block.bottom; y < block.top; y++) {
    for (size_t x = block.left; x < block.right; x++) {
      if (cells.patched ? mabrrt_scene_cell_is_occupied(cells.patched, y, x)
                        : world->occupied[y * world->grid.columns + x]) {
        return 1;
      }
    }
  }
  return 0;
}

static double mean_reward(struct cells cells, struct block block) {
  const mabrrt_cost_spec *cost = &cells.spec->cost;
  double sum = 0;
  for (size_t y = block.bottom; y < block.top; y++) {
    for (size_t x = block.left; x < block.right; x++) {
      double reward = (double)(cells.patched ? mabrrt_scene_cell_reward(cells.patched, y, x)
                                             : cost->map_rewards[y * cost->map.columns + x]);
      sum += isnan(reward) ? cost->background : reward;
    }
  }
  return sum / (double)((block.top - block.bottom) * (block.right - block.left));
}

struct thumbnail thumbnail_of_grid(const mabrrt_scene_spec *spec, struct arena *arena) {
  return shrink(spec, &spec->world.grid, any_occupied, arena);
}

struct thumbnail thumbnail_of_rewards(const mabrrt_scene_spec *spec, struct arena *arena) {
  return shrink(spec, &spec->cost.map, mean_reward, arena);
}

struct thumbnail thumbnail_patch_grid(struct thumbnail stored, const mabrrt_scene_spec *spec,
                                      const mabrrt_scene *patched, const mabrrt_world_patch *patch,
                                      struct arena *arena) {
  return repaint(stored, &spec->world.grid, patch->cells, patch->cell_window_count, any_occupied,
                 (struct cells){spec, patched}, arena);
}

struct thumbnail thumbnail_patch_rewards(struct thumbnail stored, const mabrrt_scene_spec *spec,
                                         const mabrrt_scene *patched,
                                         const mabrrt_world_patch *patch, struct arena *arena) {
  return repaint(stored, &spec->cost.map, patch->cost_cells, patch->cost_window_count, mean_reward,
                 (struct cells){spec, patched}, arena);
}
