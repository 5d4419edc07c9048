#include "common.h"
#include "geometry/grid_cover.h"

enum {
  SIDE = 70
};

// Specks, a slanted wall, and a straight one with a door of three cells.
static bool is_occupied(size_t column, size_t row) {
  return (column * 7919 + row * row * 104729) % 211 == 0 || (column + 3) / 5 == (row + 20) / 5 ||
         (row / 2 == 25 && column / 3 != 7);
}

Test(grid_cover, the_window_is_covered_once_and_only_small_rectangles_hold_free_cells) {
  static uint8_t cells[SIDE][SIDE], covered[SIDE][SIDE];
  for (size_t i = 0; i < sizeof cells; i++) {
    cells[i / SIDE][i % SIDE] = is_occupied(i % SIDE, i / SIDE);
  }
  grid *g = grid_create(&(mabrrt_map_frame){SIDE, SIDE, 0.5, {0}}, cells[0], 2, NULL);
  cell_rectangle cover[500];
  work_meter unlimited = {0};
  const size_t count = grid_cover(g, AT(13, 24), 11.5, 1, cover, COUNT_OF(cover), &unlimited);
  for (const cell_rectangle *c = cover; c < cover + count; c++) {
    for (size_t row = c->first[1]; row < c->end[1]; row++) {
      for (size_t column = c->first[0]; column < c->end[0]; column++) {
        covered[row][column]++;
        cr_assert(cells[row][column] ||
                  min_size(c->end[0] - c->first[0], c->end[1] - c->first[1]) <= 2);
      }
    }
  }
  for (size_t i = 0; i < sizeof cells; i++) {
    const size_t row = i / SIDE, column = i % SIDE;
    const bool is_in_window = column >= 3 && column < 49 && row >= 25;
    cr_assert(covered[row][column] <= is_in_window);
    cr_assert(covered[row][column] || !(is_in_window && cells[row][column]));
  }
  cr_assert(count < 60 && !covered[50][22], "%zu", count);
  cr_assert(grid_cover(g, AT(13, 24), 11.5, 1, cover, 3, &unlimited) == 3);
  cr_assert(grid_cover(g, AT(-20, 24), 11.5, 1, cover, 3, &unlimited) == 0);
  grid_destroy(g);
}
