// The cells in one word of a cell set (cell_set.h), as rectangles. A piece of a wall is mostly one
// or two of them, which are far quicker to measure than its cells. A word is named by its column
// and its row among the words.
#ifndef GEOMETRY_CELL_RECTANGLES_H
#define GEOMETRY_CELL_RECTANGLES_H

#include <stddef.h>
#include <stdint.h>

// In the map's coordinates.
typedef struct {
  double x, y, half_x, half_y;
} cell_rectangle;

// Around some columns and rows of a word, with a bit for each.
static inline cell_rectangle rectangle_around(const size_t word[2], uint32_t columns,
                                              uint32_t rows) {
  const int left = __builtin_ctz(columns), right = 32 - __builtin_clz(columns);
  const int bottom = __builtin_ctz(rows), top = 32 - __builtin_clz(rows);
  return (cell_rectangle){(16 * (int)word[0] + left + right) / 2.0,
                          (16 * (int)word[1] + bottom + top) / 2.0, (right - left) / 2.0,
                          (top - bottom) / 2.0};
}

// There must be a cell.
static inline cell_rectangle bounding_rectangle(const size_t word[2], uint64_t bits) {
  uint64_t columns = bits | bits >> 32;
  columns |= columns >> 16;
  columns |= columns >> 8;
  const uint32_t rows = 1U << __builtin_ctzll(bits) / 8 | 1U << (63 - __builtin_clzll(bits)) / 8;
  return rectangle_around(word, columns & 0xff, rows);
}

// Removes the first run of cells in the lowest row, and as many rows above as have all of that run.
static inline cell_rectangle take_rectangle(const size_t word[2], uint64_t *bits) {
  const int bottom = __builtin_ctzll(*bits) / 8;
  const uint32_t row = *bits >> 8 * bottom & 0xff, run = row & ~(row + (row & -row));
  const uint64_t strip = run * UINT64_C(0x0101010101010101) << 8 * bottom, gaps = strip & ~*bits;
  const int last = gaps ? __builtin_ctzll(gaps) / 8 - 1 : 7;
  *bits &= ~(strip & UINT64_MAX >> 8 * (7 - last));
  return rectangle_around(word, run, 1U << bottom | 1U << last);
}

#endif
