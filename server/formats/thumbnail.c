#include "formats/thumbnail.h"

#include <math.h>

// The cells from `left` and `bottom` up to, but without, `right` and `top`.
struct block {
  size_t left, right, bottom, top;
};

// From 0 to 1.
typedef double shade_function(const void *spec, struct block block);

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

static size_t divide_up(size_t a, size_t b) {
  return (a + b - 1) / b;
}

static struct thumbnail shrink(mabrrt_map_frame frame, shade_function *shade, const void *spec,
                               struct arena *arena) {
  size_t longer = frame.columns > frame.rows ? frame.columns : frame.rows;
  if (longer == 0) {
    return (struct thumbnail){0};
  }
  size_t span = divide_up(longer, THUMBNAIL_MAX_SIDE);
  size_t columns = divide_up(frame.columns, span), rows = divide_up(frame.rows, span);
  uint8_t *shades = arena_zeroed(arena, rows, columns);
  for (size_t y = 0; y < rows; y++) {
    for (size_t x = 0; x < columns; x++) {
      struct block block = {x * span, least((x + 1) * span, frame.columns), y * span,
                            least((y + 1) * span, frame.rows)};
      shades[y * columns + x] = (uint8_t)lround(THUMBNAIL_MAX_SHADE * shade(spec, block));
    }
  }
  return (struct thumbnail){columns, rows, span, shades};
}

static double any_occupied(const void *spec, struct block block) {
  const mabrrt_world_spec *world = spec;
  for (size_t y = block.bottom; y < block.top; y++) {
    for (size_t x = block.left; x < block.right; x++) {
      if (world->occupied[y * world->grid.columns + x]) {
        return 1;
      }
    }
  }
  return 0;
}

static double mean_reward(const void *spec, struct block block) {
  const mabrrt_cost_spec *cost = spec;
  double sum = 0;
  for (size_t y = block.bottom; y < block.top; y++) {
    for (size_t x = block.left; x < block.right; x++) {
      double reward = (double)cost->map_rewards[y * cost->map.columns + x];
      sum += isnan(reward) ? cost->background : reward;
    }
  }
  return sum / (double)((block.top - block.bottom) * (block.right - block.left));
}

struct thumbnail thumbnail_of_grid(const mabrrt_world_spec *world, struct arena *arena) {
  return shrink(world->grid, any_occupied, world, arena);
}

struct thumbnail thumbnail_of_rewards(const mabrrt_cost_spec *cost, struct arena *arena) {
  return shrink(cost->map, mean_reward, cost, arena);
}
