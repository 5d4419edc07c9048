// A concave outline is cut into triangles by clipping its ears, and neighbours are then joined
// wherever their union is convex. That gives at most four times the least number of pieces (Hertel
// and Mehlhorn, "Fast Triangulation of Simple Polygons", 1983), and mostly the least itself.
#include "geometry/outline.h"

#include "maths/elementary.h"
#include "support/error.h"
#include "support/numbers.h"

#include <float.h>

_Static_assert(MABRRT_MAX_POLYGON_VERTICES <= 64, "a vertex_set has a bit for each");

// A turn the wrong way by fewer radians is rounding, at a vertex in the middle of a straight side.
static const double STRAIGHT = 1e-7;

// In radians. The turns of a closed outline add up to a multiple of 2 pi, so this need only exceed
// the sum of their rounding.
static const double WINDING_TOLERANCE = 1e-3;

// ---- Sets of vertices ---------------------------------------------------------------------------

static vertex_set only(size_t i) {
  return UINT64_C(1) << i;
}

static vertex_set all_of(const outline *o) {
  return o->count < 64 ? only(o->count) - 1 : UINT64_MAX;
}

static size_t first_of(vertex_set set) {
  return (size_t)__builtin_ctzll(set);
}

static size_t after(vertex_set set, size_t i) {
  const vertex_set later = set & ~(only(i) | (only(i) - 1));
  return first_of(later ? later : set);
}

static size_t before(vertex_set set, size_t i) {
  const vertex_set earlier = set & (only(i) - 1);
  return 63 - (size_t)__builtin_clzll(earlier ? earlier : set);
}

// Twice the area of a triangle: positive if it runs anticlockwise.
static double cross(const outline *o, size_t a, size_t b, size_t c) {
  const outline_vertex *v = o->vertices;
  return (v[b].x - v[a].x) * (v[c].y - v[a].y) - (v[b].y - v[a].y) * (v[c].x - v[a].x);
}

static double squared_distance(const outline *o, size_t a, size_t b) {
  const double x = o->vertices[b].x - o->vertices[a].x, y = o->vertices[b].y - o->vertices[a].y;
  return x * x + y * y;
}

// 1 if c is left of the line from a to b, -1 if it is right of it, and 0 if rounding could explain
// either. Decimal coordinates that are meant to be in line seldom are.
static int side_of(const outline *o, size_t a, size_t b, size_t c) {
  const outline_vertex *v = o->vertices;
  const double reach =
      fabs(v[b].x - v[a].x) + fabs(v[b].y - v[a].y) + fabs(v[c].x - v[a].x) + fabs(v[c].y - v[a].y);
  const double rounding = DBL_EPSILON * reach * (fabs(v[a].x) + fabs(v[a].y) + reach);
  const double area = cross(o, a, b, c);
  return (area > rounding) - (area < -rounding);
}

// By the shoelace formula.
static double twice_area(const outline *o, vertex_set set) {
  const size_t first = first_of(set);
  double sum = 0;
  for (size_t i = after(set, first); after(set, i) != first; i = after(set, i)) {
    sum += cross(o, first, i, after(set, i));
  }
  return sum;
}

// ---- Reading ------------------------------------------------------------------------------------

// Leaves out a vertex that repeats the next, as the last does where a ring is closed.
static bool read_vertices(outline *o, mabrrt_vector given, mabrrt_error *error) {
  const size_t count = given.count / 2;
  if (given.count % 2 != 0 || count < 3 || count > MABRRT_MAX_POLYGON_VERTICES) {
    return error_invalid(error, "", "needs 3 to %d pairs of x and y, not %g",
                         MABRRT_MAX_POLYGON_VERTICES, (double)given.count / 2);
  }
  if (!given.values) {
    return error_invalid(error, "", "is required");
  }
  o->count = 0;
  for (size_t i = 0; i < count; i++) {
    const double *here = given.values + 2 * i, *next = given.values + 2 * ((i + 1) % count);
    if (!require_vector((mabrrt_vector){here, 2}, 2, "", error)) {
      return error_within(error, "/%zu", i);
    }
    if (here[0] != next[0] || here[1] != next[1]) {
      o->vertices[o->count++] = (outline_vertex){here[0], here[1], i};
    }
  }
  return o->count >= 3 || error_invalid(error, "", "needs 3 different vertices");
}

static void reverse(outline *o) {
  for (size_t i = 0, j = o->count - 1; i < j; i++, j--) {
    const outline_vertex swapped = o->vertices[i];
    o->vertices[i] = o->vertices[j];
    o->vertices[j] = swapped;
  }
}

// To the left, in radians.
static double turn_at(const outline *o, size_t i) {
  const outline_vertex *v = o->vertices;
  const size_t from = before(all_of(o), i), to = after(all_of(o), i);
  const double in[2] = {v[i].x - v[from].x, v[i].y - v[from].y};
  const double out[2] = {v[to].x - v[i].x, v[to].y - v[i].y};
  return portable_atan2(in[0] * out[1] - in[1] * out[0], in[0] * out[0] + in[1] * out[1]);
}

static bool refuse(outline_vertex at, const char *flaw, mabrrt_error *error) {
  error_invalid(error, "", "the outline %s vertex %zu, (%g, %g)", flaw, at.number, at.x, at.y);
  return error_within(error, "/%zu", at.number);
}

// An anticlockwise outline is convex if it only turns left, and once round in all.
static bool examine_turns(const outline *o, bool *is_convex, mabrrt_error *error) {
  double turned = 0;
  *is_convex = true;
  for (size_t i = 0; i < o->count; i++) {
    const double turn = turn_at(o, i);
    if (fabs(turn) > M_PI - STRAIGHT) {
      return refuse(o->vertices[i], "doubles back at", error);
    }
    turned += turn;
    *is_convex &= turn >= -STRAIGHT && turned <= 2 * M_PI + WINDING_TOLERANCE;
  }
  return true;
}

static bool spans_overlap(double a, double b, double c, double d) {
  return lesser(a, b) <= greater(c, d) && lesser(c, d) <= greater(a, b);
}

static bool sides_meet(const outline *o, size_t a, size_t b, size_t c, size_t d) {
  const outline_vertex *v = o->vertices;
  return spans_overlap(v[a].x, v[b].x, v[c].x, v[d].x) &&
         spans_overlap(v[a].y, v[b].y, v[c].y, v[d].y) &&
         side_of(o, a, b, c) * side_of(o, a, b, d) <= 0 &&
         side_of(o, c, d, a) * side_of(o, c, d, b) <= 0;
}

static bool require_simple(const outline *o, mabrrt_error *error) {
  for (size_t c = 2; c < o->count; c++) {
    const size_t d = after(all_of(o), c);
    for (size_t a = d == 0; a + 1 < c; a++) {
      if (sides_meet(o, a, a + 1, c, d)) {
        return refuse(o->vertices[c], "crosses or touches itself on a side at", error);
      }
    }
  }
  return true;
}

// ---- Dividing -----------------------------------------------------------------------------------

// An ear is a corner whose triangle lies inside the polygon. Its merit is its area for its size,
// which is highest if it is equilateral; or 0 if the corner is no ear.
static double ear_merit(const outline *o, vertex_set left, size_t tip) {
  const size_t a = before(left, tip), b = after(left, tip);
  if (side_of(o, a, tip, b) <= 0) {
    return 0;
  }
  for (size_t i = after(left, b); i != a; i = after(left, i)) {
    if (side_of(o, b, a, i) >= 0 && side_of(o, a, tip, i) >= 0 && side_of(o, tip, b, i) >= 0) {
      return 0;
    }
  }
  return cross(o, a, tip, b) /
         (squared_distance(o, a, tip) + squared_distance(o, tip, b) + squared_distance(o, b, a));
}

static bool triangulate(outline *o, mabrrt_error *error) {
  vertex_set left = all_of(o);
  double merits[MABRRT_MAX_POLYGON_VERTICES] = {0};
  for (size_t i = 0; i < o->count; i++) {
    merits[i] = ear_merit(o, left, i);
  }
  for (o->piece_count = 0; o->piece_count < o->count - 2; o->piece_count++) {
    size_t tip = first_of(left);
    for (size_t i = 0; i < o->count; i++) {
      tip = merits[i] > merits[tip] ? i : tip;
    }
    if (merits[tip] == 0) {
      return refuse(o->vertices[tip], "is as thin as its numbers' rounding near", error);
    }
    const size_t a = before(left, tip), b = after(left, tip);
    o->pieces[o->piece_count] = only(a) | only(tip) | only(b);
    left &= ~only(tip);
    merits[tip] = 0;
    merits[a] = ear_merit(o, left, a);
    merits[b] = ear_merit(o, left, b);
  }
  return true;
}

// Two pieces are neighbours if they share two vertices, and only those can make their union
// concave.
static bool can_join(const outline *o, vertex_set one, vertex_set other) {
  const vertex_set both = one | other;
  bool can = __builtin_popcountll(one & other) == 2;
  for (vertex_set shared = one & other; can && shared; shared &= shared - 1) {
    const size_t i = first_of(shared);
    can = side_of(o, before(both, i), i, after(both, i)) >= 0;
  }
  return can;
}

static void join_pieces(outline *o) {
  for (size_t i = 0; i < o->piece_count; i++) {
    for (size_t j = i + 1; j < o->piece_count; j++) {
      if (can_join(o, o->pieces[i], o->pieces[j])) {
        o->pieces[i] |= o->pieces[j];
        o->pieces[j] = o->pieces[--o->piece_count];
        j = i;  // it has new neighbours
      }
    }
  }
}

static void put_largest_first(outline *o) {
  for (size_t i = 1; i < o->piece_count; i++) {
    const vertex_set piece = o->pieces[i];
    if (twice_area(o, piece) > twice_area(o, o->pieces[0])) {
      o->pieces[i] = o->pieces[0];
      o->pieces[0] = piece;
    }
  }
}

bool outline_read(outline *o, mabrrt_vector given, mabrrt_error *error) {
  if (!read_vertices(o, given, error)) {
    return false;
  }
  if (twice_area(o, all_of(o)) < 0) {
    reverse(o);
  }
  bool is_convex;
  if (!examine_turns(o, &is_convex, error)) {
    return false;
  }
  if (is_convex) {
    o->pieces[0] = all_of(o);
    o->piece_count = 1;
    return true;
  }
  if (!require_simple(o, error) || !triangulate(o, error)) {
    return false;
  }
  join_pieces(o);
  put_largest_first(o);
  return true;
}

mabrrt_vector outline_piece(const outline *o, size_t index,
                            double numbers[2 * MABRRT_MAX_POLYGON_VERTICES]) {
  size_t count = 0;
  for (vertex_set left = o->pieces[index]; left; left &= left - 1) {
    numbers[count++] = o->vertices[first_of(left)].x;
    numbers[count++] = o->vertices[first_of(left)].y;
  }
  return (mabrrt_vector){numbers, count};
}
