#include "geometry/cell_set.h"

#include "geometry/cell_rectangles.h"
#include "support/numbers.h"

#include <stdlib.h>
#include <string.h>

// A word, or a bit, by its place in its level.
typedef struct {
  size_t level, x, y;
} pyramid_index;

// The columns and rows of some cells, ends included.
typedef struct {
  size_t low[2], high[2];
} cell_range;

static size_t words_for(size_t bits) {
  return (bits + 7) / 8;
}

// ---- Making a set -------------------------------------------------------------------------------

// Replaces `count` cells of a row, from column `x` on.
static void put_cells(struct cell_level *level, size_t x, size_t y, const uint8_t *flags,
                      size_t count, bool inverted) {
  uint64_t *words = level->rows[y / 8];
  for (size_t run; count > 0; x += run, flags += run, count -= run) {
    run = min_size(count, 8 - x % 8);
    uint64_t bits = 0;
    for (size_t i = 0; i < run; i++) {
      bits |= (uint64_t)((flags[i] != 0) != inverted) << i;
    }
    const size_t shift = y % 8 * 8 + x % 8;
    words[x / 8] = (words[x / 8] & ~(((UINT64_C(1) << run) - 1) << shift)) | bits << shift;
  }
}

// The words of one level that a window meets.
static cell_range words_of(const mabrrt_map_window *window, size_t level) {
  const size_t shift = 3 * level + 3;
  return (cell_range){
      {window->column >> shift, window->row >> shift},
      {(window->column + window->columns - 1) >> shift, (window->row + window->rows - 1) >> shift}};
}

// Writes a window's cells, and then the bit above each word that may have changed.
static void put_window(cell_set *set, const mabrrt_map_window *window, bool inverted) {
  for (size_t y = 0; y < window->rows; y++) {
    put_cells(set->levels, window->column, window->row + y, window->occupied + y * window->columns,
              window->columns, inverted);
  }
  for (size_t k = 0; k + 1 < set->level_count; k++) {
    const cell_range words = words_of(window, k);
    for (size_t y = words.low[1]; y <= words.high[1]; y++) {
      for (size_t x = words.low[0]; x <= words.high[0]; x++) {
        const uint8_t has_any = set->levels[k].rows[y][x] != 0;
        put_cells(&set->levels[k + 1], x, y, &has_any, 1, false);
      }
    }
  }
}

// Adds a level that has the rows of `base`, and copies of those that the windows meet. With no base
// it is empty.
static bool add_level(cell_set *set, size_t width, size_t height, const struct cell_level *base,
                      const mabrrt_map_window *windows, size_t count) {
  const size_t k = set->level_count++;
  struct cell_level *level = &set->levels[k];
  *level = (struct cell_level){.width = width, .height = height};
  level->rows = (uint64_t **)calloc(height, sizeof *level->rows);
  if (!level->rows) {
    return false;
  }

  // Share all rows, and then leave a gap for each of its own.
  size_t own = base ? 0 : height;
  if (base) {
    memcpy((void *)level->rows, (const void *)base->rows, height * sizeof *level->rows);
  }
  for (size_t i = 0; i < count; i++) {
    const cell_range words = words_of(&windows[i], k);
    for (size_t y = words.low[1]; y <= words.high[1]; y++) {
      own += level->rows[y] != NULL;
      level->rows[y] = NULL;
    }
  }

  uint64_t *next = level->own_words = calloc(own * width + 1, sizeof *next);
  if (!next) {
    return false;
  }
  set->bytes += height * sizeof *level->rows + own * width * sizeof *next;
  for (size_t y = 0; y < height; y++) {
    if (!level->rows[y]) {
      level->rows[y] = base ? memcpy(next, base->rows[y], width * sizeof *next) : next;
      next += width;
    }
  }
  return true;
}

bool cell_set_init(cell_set *set, const uint8_t *flags, size_t columns, size_t rows,
                   bool inverted) {
  *set = (cell_set){.columns = columns, .rows = rows};
  const mabrrt_map_window whole = {.rows = rows, .columns = columns, .occupied = flags};
  do {
    // Each level has a bit for each word of the one below, until one word is left.
    columns = words_for(columns);
    rows = words_for(rows);
    if (!add_level(set, columns, rows, NULL, NULL, 0)) {
      return false;
    }
  } while (columns > 1 || rows > 1);
  put_window(set, &whole, inverted);
  return true;
}

bool cell_set_patch(cell_set *set, const cell_set *base, const mabrrt_map_window *windows,
                    size_t count, bool inverted) {
  *set = (cell_set){.columns = base->columns, .rows = base->rows};
  for (const struct cell_level *level = base->levels; set->level_count < base->level_count;
       level++) {
    if (!add_level(set, level->width, level->height, level, windows, count)) {
      return false;
    }
  }
  for (size_t i = 0; i < count; i++) {
    put_window(set, &windows[i], inverted);
  }
  return true;
}

void cell_set_free(cell_set *set) {
  for (size_t i = 0; i < set->level_count; i++) {
    free((void *)set->levels[i].rows);
    free(set->levels[i].own_words);
  }
}

// ---- Searches -----------------------------------------------------------------------------------

static uint64_t word_at(const cell_set *set, pyramid_index word) {
  return set->levels[word.level].rows[word.y][word.x];
}

static pyramid_index lowest_of(uint64_t bits, pyramid_index word) {
  size_t index = (size_t)__builtin_ctzll(bits);
  return (pyramid_index){word.level, 8 * word.x + index % 8, 8 * word.y + index / 8};
}

static pyramid_index word_under(pyramid_index bit) {
  return (pyramid_index){bit.level - 1, bit.x, bit.y};
}

static inline double measure_bit(const cell_measure *measure, pyramid_index bit, work_meter *w) {
  double side = (double)(1 << 3 * bit.level);
  work_meter_spend(w, measure->work);
  return measure->of(measure->subject, ((double)bit.x + 0.5) * side, ((double)bit.y + 0.5) * side,
                     side / 2);
}

// The bits of a word that meet the range. Some must.
static uint64_t bits_within(pyramid_index word, const cell_range *range) {
  const size_t shift = 3 * word.level;
  size_t left = max_size(range->low[0] >> shift, 8 * word.x) % 8;
  size_t right = min_size(range->high[0] >> shift, 8 * word.x + 7) % 8;
  size_t bottom = max_size(range->low[1] >> shift, 8 * word.y) % 8;
  size_t top = min_size(range->high[1] >> shift, 8 * word.y + 7) % 8;
  return cell_bits_between(left, right, bottom, top);
}

static size_t find_in_word(const cell_set *set, pyramid_index word, const cell_range *range,
                           const cell_measure *measure, work_meter *w) {
  size_t found = NO_CELL;
  uint64_t bits = word_at(set, word) & bits_within(word, range);
  for (; bits && found == NO_CELL && !w->stopped; bits &= bits - 1) {
    pyramid_index bit = lowest_of(bits, word);
    if (measure_bit(measure, bit, w) <= 0) {
      found = bit.level == 0 ? bit.y * set->columns + bit.x
                             : find_in_word(set, word_under(bit), range, measure, w);
    }
  }
  return found;
}

// Returns false if the box is off the map.
static inline bool clip_to_map(const cell_set *set, const double low[2], const double high[2],
                               cell_range *range) {
  const double sizes[2] = {(double)set->columns, (double)set->rows};
  for (size_t axis = 0; axis < 2; axis++) {
    if (!(high[axis] >= 0 && low[axis] <= sizes[axis])) {
      return false;
    }
    range->low[axis] = (uint32_t)clamp(low[axis], 0, sizes[axis] - 1);
    range->high[axis] = (uint32_t)clamp(high[axis], 0, sizes[axis] - 1);
  }
  return true;
}

// The lowest level where the range lies within 3 x 3 words, however large the map is.
static inline size_t level_of(const cell_range *range) {
  const size_t span = max_size(range->high[0] - range->low[0], range->high[1] - range->low[1]);
  size_t level = 0;
  while (span >> (3 * level + 3) > 1) {
    level++;
  }
  return level;
}

size_t cell_set_find(const cell_set *set, const double low[2], const double high[2],
                     const cell_measure *measure, work_meter *w) {
  work_meter_spend(w, 8);

  cell_range range;
  if (!clip_to_map(set, low, high, &range)) {
    return NO_CELL;
  }

  const size_t level = level_of(&range), shift = 3 * level + 3;
  size_t found = NO_CELL;
  for (size_t y = range.low[1] >> shift; y <= range.high[1] >> shift; y++) {
    for (size_t x = range.low[0] >> shift; x <= range.high[0] >> shift && found == NO_CELL; x++) {
      pyramid_index word = {level, x, y};
      found = word_at(set, word) ? find_in_word(set, word, &range, measure, w) : NO_CELL;
    }
  }
  return found;
}

// Takes the most promising blocks first, after which the others can seldom do better.
static double least_in_word(const cell_set *set, pyramid_index word, const cell_measure *measure,
                            double least, work_meter *w) {
  pyramid_index blocks[64];
  double measures[64];
  size_t count = 0;
  for (uint64_t bits = word_at(set, word); bits; bits &= bits - 1) {
    blocks[count] = lowest_of(bits, word);
    measures[count] = measure_bit(measure, blocks[count], w);
    if (measures[count] < least) {
      count++;
    }
  }
  while (count > 0 && !w->stopped) {
    size_t best = 0;
    for (size_t i = 1; i < count; i++) {
      best = measures[i] < measures[best] ? i : best;
    }
    if (word.level == 0 || measures[best] >= least) {
      return lesser(measures[best], least);
    }
    least = least_in_word(set, word_under(blocks[best]), measure, least, w);
    count--;
    blocks[best] = blocks[count];
    measures[best] = measures[count];
  }
  return least;
}

double cell_set_least(const cell_set *set, const cell_measure *measure, double limit,
                      work_meter *w) {
  return least_in_word(set, (pyramid_index){.level = set->level_count - 1}, measure, limit, w);
}

// ---- Distances from a point ---------------------------------------------------------------------

enum {
  NEAREST_BIT_WORK = 8,  // in units of the work meter
  RECTANGLE_WORK = 2,

  // In cells. Within a narrower range, looking at every word is quicker than the pyramid.
  WIDEST_SCAN = 64,
};

// From a coordinate to the span of one unit that begins at `low`.
static double gap_to_unit(double at, int low) {
  return greater(greater(low - at, at - low - 1), 0);
}

typedef struct {
  double squared;  // its distance, in sides of a bit
  int index;
} nearest_bit;

// In each row of a word, only the nearest bit on either side of the point matters.
static nearest_bit find_nearest_bit(uint64_t bits, double x, double y) {
  const unsigned split = (unsigned)clamp(x, 0, 7);
  nearest_bit nearest = {INFINITY, 0};
  for (int row; bits; bits &= ~(UINT64_C(0xff) << 8 * row)) {
    row = __builtin_ctzll(bits) / 8;
    const unsigned cells = bits >> 8 * row & 0xff;

    // A side that has none gets a column far away.
    const int right = __builtin_ctz(cells >> split << split | 1U << 30);
    const int left = 8 - __builtin_clz((cells & ~(~0U << split)) << 23 | 1);
    const int column = left < 0 || (right < 8 && right - x < x - left - 1) ? right : left;
    const double across = gap_to_unit(x, column), up = gap_to_unit(y, row);
    if (across * across + up * up < nearest.squared) {
      nearest = (nearest_bit){across * across + up * up, 8 * row + column};
    }
  }
  return nearest;
}

// The square of the distance to a word's cells, or `least` if that is less. It takes the nearest
// block first, and each one that it takes narrows the range of the rest.
static double nearest_in_word(const cell_set *set, pyramid_index word, const double *point,
                              double least, work_meter *w) {
  const double side = (double)((size_t)1 << 3 * word.level);
  const double x = point[0] / side - 8 * (double)word.x, y = point[1] / side - 8 * (double)word.y;
  for (uint64_t bits = word_at(set, word); bits && !work_meter_spend(w, NEAREST_BIT_WORK);) {
    const nearest_bit nearest = find_nearest_bit(bits, x, y);
    if (word.level == 0 || nearest.squared * side * side >= least) {
      return lesser(nearest.squared * side * side, least);
    }
    const uint64_t bit = UINT64_C(1) << nearest.index;
    least = nearest_in_word(set, word_under(lowest_of(bit, word)), point, least, w);
    bits &= ~bit;
  }
  return least;
}

// x + |x| is twice max(x, 0), and needs no branch.
static inline double squared_distance(cell_rectangle r, const double *point) {
  const double x = fabs(point[0] - r.x) - r.half_x, y = fabs(point[1] - r.y) - r.half_y;
  return ((x + fabs(x)) * (x + fabs(x)) + (y + fabs(y)) * (y + fabs(y))) / 4;
}

// The same for all the words of cells in a range.
static double nearest_in_range(const cell_set *set, const cell_range *range, const double *point,
                               double least, work_meter *w) {
  const struct cell_level *cells = set->levels;
  size_t work = 0;
  for (size_t y = range->low[1] / 8; y <= range->high[1] / 8; y++) {
    for (size_t x = range->low[0] / 8; x <= range->high[0] / 8; x++) {
      uint64_t bits = cells->rows[y][x];
      const size_t word[2] = {x, y};
      work += bits ? RECTANGLE_WORK : 0;
      if (bits && squared_distance(bounding_rectangle(word, bits), point) < least) {
        for (; bits; work += RECTANGLE_WORK) {
          least = lesser(squared_distance(take_rectangle(word, &bits), point), least);
        }
      }
    }
  }
  work_meter_spend(w, work);
  return least;
}

double cell_set_distance(const cell_set *set, const double point[2], double limit, work_meter *w) {
  cell_range range;
  work_meter_spend(w, 8);
  if (!clip_to_map(set, (double[]){point[0] - limit, point[1] - limit},
                   (double[]){point[0] + limit, point[1] + limit}, &range)) {
    return limit;
  }
  double least = limit * limit;
  if (2 * limit <= WIDEST_SCAN) {
    return sqrt(nearest_in_range(set, &range, point, least, w));
  }
  const size_t level = level_of(&range), shift = 3 * level + 3;
  for (size_t y = range.low[1] >> shift; y <= range.high[1] >> shift; y++) {
    for (size_t x = range.low[0] >> shift; x <= range.high[0] >> shift; x++) {
      const pyramid_index word = {level, x, y};
      if (word_at(set, word) & bits_within(word, &range)) {
        least = nearest_in_word(set, word, point, least, w);
      }
    }
  }
  return sqrt(least);
}
