#include "geometry/cell_set.h"

#include "support/numbers.h"

#include <stdlib.h>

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

static void put_bit(struct cell_level *level, size_t x, size_t y, bool value) {
  level->words[y / 8 * level->width + x / 8] |= (uint64_t)value << (y % 8 * 8 + x % 8);
}

static void put_row(struct cell_level *level, size_t y, const uint8_t *flags, size_t count,
                    bool inverted) {
  uint64_t *words = level->words + y / 8 * level->width;
  for (size_t x = 0; x < count; x += 8) {
    uint64_t bits = 0;
    for (size_t i = 0; i < min_size(count - x, 8); i++) {
      bits |= (uint64_t)((flags[x + i] != 0) != inverted) << i;
    }
    words[x / 8] |= bits << y % 8 * 8;
  }
}

bool cell_set_init(cell_set *set, const uint8_t *flags, size_t columns, size_t rows,
                   bool inverted) {
  *set = (cell_set){.columns = columns, .rows = rows};
  do {
    // Each level has a bit for each word of the one below, until one word is left.
    struct cell_level *level = &set->levels[set->level_count++];
    level->width = words_for(columns);
    level->words = calloc(level->width * words_for(rows), sizeof *level->words);
    if (!level->words) {
      return false;
    }
    set->bytes += level->width * words_for(rows) * sizeof *level->words;
    for (size_t y = 0; y < rows; y++) {
      if (level == set->levels) {
        put_row(level, y, flags + y * columns, columns, inverted);
        continue;
      }
      for (size_t x = 0; x < columns; x++) {
        put_bit(level, x, y, level[-1].words[y * columns + x] != 0);
      }
    }
    columns = words_for(columns);
    rows = words_for(rows);
  } while (columns > 1 || rows > 1);
  return true;
}

void cell_set_free(cell_set *set) {
  for (size_t i = 0; i < set->level_count; i++) {
    free(set->levels[i].words);
  }
}

static uint64_t word_at(const cell_set *set, pyramid_index word) {
  const struct cell_level *level = &set->levels[word.level];
  return level->words[word.y * level->width + word.x];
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

size_t cell_set_find(const cell_set *set, const double low[2], const double high[2],
                     const cell_measure *measure, work_meter *w) {
  work_meter_spend(w, 8);

  cell_range range;
  if (!clip_to_map(set, low, high, &range)) {
    return NO_CELL;
  }

  // Start at the lowest level where the range lies within 3 x 3 words, however large the map is.
  const size_t span = max_size(range.high[0] - range.low[0], range.high[1] - range.low[1]);
  size_t level = 0, shift = 3;
  for (; span >> shift > 1; shift += 3) {
    level++;
  }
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

// From a coordinate to the span that begins at `low`.
static double gap_to_span(double at, double low, double length) {
  return greater(greater(low - at, at - low - length), 0);
}

// In each row of a word of cells, only the nearest on either side of the point matter.
static double nearest_cell_squared(uint64_t bits, double x, double y, double least) {
  const unsigned split = (unsigned)clamp(x, 0, 7);
  for (; bits; bits &= ~(UINT64_C(0xff) << (__builtin_ctzll(bits) & 56))) {
    const int row = __builtin_ctzll(bits) / 8;
    const unsigned cells = bits >> 8 * row & 0xff;
    const int right = __builtin_ctz(cells >> split << split | 1U << 30);
    const int left = 31 - __builtin_clz((cells & ~(~0U << split)) << 23 | 1) - 23;
    const double across = lesser(right < 8 ? gap_to_span(x, right, 1) : INFINITY,
                                 left >= 0 ? gap_to_span(x, left, 1) : INFINITY);
    const double up = gap_to_span(y, row, 1);
    least = lesser(across * across + up * up, least);
  }
  return least;
}

static double nearest_in_word_squared(const cell_set *set, pyramid_index word,
                                      const cell_range *range, const double *point, double least,
                                      work_meter *w) {
  const double side = (double)((size_t)8 << 3 * word.level);
  const double x = point[0] - (double)word.x * side, y = point[1] - (double)word.y * side;
  const double across = gap_to_span(x, 0, side), up = gap_to_span(y, 0, side);
  work_meter_spend(w, 2);
  if (across * across + up * up >= least) {
    return least;
  }
  if (word.level == 0) {
    work_meter_spend(w, 8);
    return nearest_cell_squared(word_at(set, word), x, y, least);
  }
  for (uint64_t bits = word_at(set, word) & bits_within(word, range); bits && !w->stopped;
       bits &= bits - 1) {
    least = nearest_in_word_squared(set, word_under(lowest_of(bits, word)), range, point, least, w);
  }
  return least;
}

double cell_set_distance(const cell_set *set, const double point[2], double limit, work_meter *w) {
  cell_range range;
  if (!clip_to_map(set, (double[]){point[0] - limit, point[1] - limit},
                   (double[]){point[0] + limit, point[1] + limit}, &range)) {
    return limit;
  }
  // The point's own word is likely to have the nearest, which rules out most of the others.
  const pyramid_index own = {0, (size_t)clamp(point[0], 0, (double)set->columns - 1) / 8,
                             (size_t)clamp(point[1], 0, (double)set->rows - 1) / 8};
  double least = word_at(set, own)
                     ? nearest_in_word_squared(set, own, &range, point, limit * limit, w)
                     : limit * limit;
  const size_t span = max_size(range.high[0] - range.low[0], range.high[1] - range.low[1]);
  size_t level = min_size(1, set->level_count - 1), shift = 3 * level + 3;
  for (; span >> shift > 1; shift += 3) {
    level++;
  }
  for (size_t y = range.low[1] >> shift; y <= range.high[1] >> shift; y++) {
    for (size_t x = range.low[0] >> shift; x <= range.high[0] >> shift; x++) {
      least = nearest_in_word_squared(set, (pyramid_index){level, x, y}, &range, point, least, w);
    }
  }
  return sqrt(least);
}
