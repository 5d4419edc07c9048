// A set of a map's cells, as a pyramid of bits that lets a search pass over empty space. It is a
// quadtree with 64 children to a node and no pointers.
//
// A word holds 8 x 8 bits: bit 8y + x is for column x and row y. At level 0 a bit is a cell. At
// level k it is a block of 8^k x 8^k cells, and is set if that block's word in level k - 1 is not
// 0. The levels above the first add about 1/63 to its size.
//
// Searches are by branch and bound. A block's measure is a lower bound on those of its cells, so a
// block that is empty, or measures too much, is skipped whole.
//
// Words are reached through a table of their rows, so a patched set shares the rows that it leaves
// alone. It has the same words as one that was made whole, and is searched by the same code.
#ifndef GEOMETRY_CELL_SET_H
#define GEOMETRY_CELL_SET_H

#include "mabrrt.h"
#include "support/work_meter.h"

#include <stdint.h>

#define NO_CELL SIZE_MAX
#define MAX_CELL_LEVELS 9  // enough for a map of one row

typedef struct {
  size_t columns, rows;
  size_t level_count;  // the last has one word
  struct cell_level {
    uint64_t **rows;
    size_t width, height;  // in words
    uint64_t *own_words;   // the rows that belong to no other set
  } levels[MAX_CELL_LEVELS];
  size_t bytes;
} cell_set;

// Takes the cells whose flags are not 0 or, if `inverted`, the others. Returns false if there is no
// memory. Free the set even then.
bool cell_set_init(cell_set *set, const uint8_t *flags, size_t columns, size_t rows, bool inverted);

// The same for a set that outlives this one, with the flags of some windows, which lie within it.
bool cell_set_patch(cell_set *set, const cell_set *base, const mabrrt_map_window *windows,
                    size_t count, bool inverted);
void cell_set_free(cell_set *set);

static inline bool cell_set_has(const cell_set *set, size_t column, size_t row) {
  return set->levels[0].rows[row / 8][column / 8] >> (row % 8 * 8 + column % 8) & 1;
}

// The bits of a word from one column to another and one row to another, ends included.
static inline uint64_t cell_bits_between(size_t left, size_t right, size_t bottom, size_t top) {
  uint64_t in_each_row = (0xffU << left & 0xffU >> (7 - right)) * UINT64_C(0x0101010101010101);
  return in_each_row & UINT64_MAX << 8 * bottom & UINT64_MAX >> 8 * (7 - top);
}

// What a search looks for: a measure of a square, in the map's coordinates, that is never more than
// that of a square inside it. A distance is one.
typedef struct {
  double (*of)(const void *subject, double x, double y, double half_side);
  const void *subject;
  size_t work;  // of one call, in units of the work meter
} cell_measure;

// The number of some cell that meets the box from `low` to `high` and measures at most 0.
size_t cell_set_find(const cell_set *set, const double low[2], const double high[2],
                     const cell_measure *measure, work_meter *w);

// The least measure of any cell, or `limit` if that is less.
double cell_set_least(const cell_set *set, const cell_measure *measure, double limit,
                      work_meter *w);

// The same for the distance from a point, and quicker.
double cell_set_distance(const cell_set *set, const double point[2], double limit, work_meter *w);

#endif
