#include "geometry/grid_cover.h"

typedef struct {
  const struct cell_level *cells;
  double longest;  // in cells: of a rectangle that need not be full
  cell_rectangle *out;
  size_t count, capacity;
  work_meter *meter;
} cover;

// Widens a rectangle to hold the cells of the word at (x, y), which has some.
static void include_word(cell_rectangle *r, size_t x, size_t y, uint64_t bits) {
  uint64_t columns = bits | bits >> 32;
  columns |= columns >> 16;
  columns = (columns | columns >> 8) & 0xff;
  r->first[0] = min_size(r->first[0], 8 * x + (size_t)__builtin_ctzll(columns));
  r->end[0] = max_size(r->end[0], 8 * x + 64 - (size_t)__builtin_clzll(columns));
  r->first[1] = min_size(r->first[1], 8 * y + (size_t)__builtin_ctzll(bits) / 8);
  r->end[1] = max_size(r->end[1], 8 * y + 8 - (size_t)__builtin_clzll(bits) / 8);
}

// Finds the least rectangle around a window's occupied cells, and returns their number.
static size_t tighten(const cover *c, cell_rectangle window, cell_rectangle *tight) {
  *tight = (cell_rectangle){{SIZE_MAX, SIZE_MAX}, {0, 0}};
  size_t count = 0;
  for (size_t y = window.first[1] / 8; 8 * y < window.end[1]; y++) {
    for (size_t x = window.first[0] / 8; 8 * x < window.end[0]; x++) {
      const uint64_t bits =
          c->cells->rows[y][x] & cell_bits_between(max_size(window.first[0], 8 * x) - 8 * x,
                                                   min_size(window.end[0] - 1 - 8 * x, 7),
                                                   max_size(window.first[1], 8 * y) - 8 * y,
                                                   min_size(window.end[1] - 1 - 8 * y, 7));
      if (bits) {
        count += (size_t)__builtin_popcountll(bits);
        include_word(tight, x, y, bits);
      }
    }
    work_meter_spend(c->meter, 1 + (window.end[0] - window.first[0]) / 8);
  }
  return count;
}

// Joins a rectangle to the last one if together they are a rectangle.
static void add(cover *c, cell_rectangle r) {
  for (size_t axis = 0; axis < 2 && c->count > 0; axis++) {
    cell_rectangle *last = &c->out[c->count - 1];
    if (last->end[axis] == r.first[axis] && last->first[1 - axis] == r.first[1 - axis] &&
        last->end[1 - axis] == r.end[1 - axis]) {
      last->end[axis] = r.end[axis];
      return;
    }
  }
  c->out[c->count++] = r;
}

static void cover_window(cover *c, cell_rectangle window) {
  cell_rectangle r;
  const size_t occupied = c->count < c->capacity && !c->meter->stopped ? tighten(c, window, &r) : 0;
  if (occupied == 0) {
    return;
  }
  const size_t sides[2] = {r.end[0] - r.first[0], r.end[1] - r.first[1]};
  const size_t longer = sides[1] > sides[0];
  if (occupied == sides[0] * sides[1] || (double)sides[longer] <= c->longest) {
    add(c, r);
    return;
  }
  cell_rectangle other = r;
  r.end[longer] = other.first[longer] = r.first[longer] + sides[longer] / 2;
  cover_window(c, r);
  cover_window(c, other);
}

size_t grid_cover(const grid *g, const double center[2], double reach, double tolerance,
                  cell_rectangle *out, size_t capacity, work_meter *w) {
  const map_frame *frame = &g->frame;
  const double sizes[2] = {(double)frame->columns, (double)frame->rows};
  double middle[2];
  map_frame_to_cells(frame, center, middle);
  cell_rectangle window;
  for (size_t axis = 0; axis < 2; axis++) {
    window.first[axis] = (size_t)clamp(middle[axis] - reach / frame->resolution, 0, sizes[axis]);
    window.end[axis] =
        (size_t)clamp(ceil(middle[axis] + reach / frame->resolution), 0, sizes[axis]);
    if (window.first[axis] >= window.end[axis]) {
      return 0;
    }
  }
  cover c = {g->occupied.levels, tolerance / frame->resolution, out, 0, capacity, w};
  cover_window(&c, window);
  return c.count;
}
