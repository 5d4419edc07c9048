// Branch and bound over the words of a cell set (cell_set.h) that lie around the part. Each is
// measured as its whole square, then as the rectangle around its cells, and only then as rectangles
// that are full. Each measure bounds the next from below, so most words stop at the first.
#include "geometry/grid_gap.h"

#include "geometry/grid_broad_phase.h"
#include "geometry/polygon_on_grid.h"

// In units of the work meter.
enum {
  SEARCH_WORK = 8,
  SEPARATION_WORK = 1,
  RECTANGLE_WORK = 2,  // finding one among the bits
  DISTANCE_WORK = 16,
};

// A part in the map's coordinates. A disc is its centre, and a polygon is first taken for the box
// around it.
typedef struct {
  boxes_on_grid placed;
  bool is_point, is_distance;
  const polygon_on_grid *polygon;  // or NULL
} subject;

typedef struct {
  subject from;
  const cell_set *set;
  double least, exact_within;
  grid_contact nearest;
  size_t work;
} gap_search;

static inline subject subject_at(const gap_query *q, const double *pose, polygon_on_grid *polygon) {
  const bool is_point = q->part->type == MABRRT_SHAPE_SPHERE;
  const planar_box box =
      is_point ? (planar_box){.x = pose[POSE_X], .y = pose[POSE_Y]} : planar_box_at(q->part, pose);
  subject s = {place_on_grid(&q->grid->frame, &box, 0), is_point, .is_distance = q->is_distance};
  if (q->part->polygon) {
    *polygon = polygon_on_grid_at(&q->grid->frame, q->part, pose, (double[2]){0});
    s.polygon = polygon;
  }
  return s;
}

// A point's distance, or a box's separation.
LANES_INLINE double lower_bound(const subject *s, cell_rectangle r) {
  if (!s->is_point) {
    return separation_on_grid(&s->placed, r);
  }
  const planar_box *point = &s->placed.box;
  return distance_beyond(
      (double[]){fabs(r.x - point->x) - r.half_x, fabs(r.y - point->y) - r.half_y}, 2);
}

static double box_distance(const planar_box *box, cell_rectangle r) {
  return planar_box_distance(box, &(shape){.type = MABRRT_SHAPE_BOX,
                                           .center = (double[]){r.x, r.y},
                                           .half = (double[]){r.half_x, r.half_y}});
}

// The gap, given its `lower_bound`. It adds to the work.
LANES_INLINE double refine(const subject *s, cell_rectangle r, double bound, size_t *work) {
  if (s->polygon) {
    const size_t sides = s->polygon->polygon.own->side_count;
    *work += (s->is_distance ? DISTANCE_WORK : 2 * SEPARATION_WORK) * sides / 2;
    return greater(polygon_on_grid_gap(s->polygon, r, s->is_distance ? INFINITY : -INFINITY),
                   bound);
  }
  if (bound > 0 && s->is_distance && !s->is_point) {
    *work += DISTANCE_WORK;
    return box_distance(&s->placed.box, r);
  }
  return bound;
}

LANES_INLINE void consider(gap_search *s, const size_t word[2], cell_rectangle r, double bound) {
  const double gap = bound < s->least ? refine(&s->from, r, bound, &s->work) : bound;
  if (gap < s->least) {
    s->least = gap;
    s->nearest = (grid_contact){true, .cells = r, .word = {word[0], word[1]}};
  }
}

static void search_word(gap_search *s, const size_t word[2]) {
  const struct cell_level *cells = s->set->levels;
  uint64_t bits = cells->rows[word[1]][word[0]];
  if (bits == 0) {
    return;
  }
  const cell_rectangle around = bounding_rectangle(word, bits);
  const double bound = lower_bound(&s->from, around);
  s->work += RECTANGLE_WORK + SEPARATION_WORK;
  if (bound >= s->least || bound > s->exact_within) {
    consider(s, word, around, bound);
    return;
  }
  while (bits) {
    const cell_rectangle full = take_rectangle(word, &bits);
    consider(s, word, full, lower_bound(&s->from, full));
    s->work += RECTANGLE_WORK + SEPARATION_WORK;
  }
}

// Searches 8 x 8 words, as far as they lie from `low` to `high`.
static void search_block(gap_search *s, size_t x, size_t y, const size_t low[2],
                         const size_t high[2], const size_t searched[2]) {
  const struct cell_level *blocks = &s->set->levels[1];
  uint64_t bits = s->set->level_count > 1 ? blocks->rows[y][x] : 1;
  bits &= cell_bits_between(max_size(low[0], 8 * x) % 8, min_size(high[0], 8 * x + 7) % 8,
                            max_size(low[1], 8 * y) % 8, min_size(high[1], 8 * y + 7) % 8);
  for (; bits; bits &= bits - 1) {
    const size_t index = (size_t)__builtin_ctzll(bits);
    const size_t word[2] = {8 * x + index % 8, 8 * y + index / 8};
    const cell_rectangle square = {8 * (int)word[0] + 4, 8 * (int)word[1] + 4, 4, 4};
    s->work += SEPARATION_WORK;
    if (lower_bound(&s->from, square) < s->least &&
        (word[0] != searched[0] || word[1] != searched[1])) {
      search_word(s, word);
    }
  }
}

// `first` is a word that is likely to be near, which rules out most of the others.
static void search_set(gap_search *s, const size_t first[2], work_meter *w) {
  search_word(s, first);

  // The words that may be nearer still.
  const double center[2] = {s->from.placed.box.x, s->from.placed.box.y};
  const double sizes[2] = {(int)s->set->columns, (int)s->set->rows};
  size_t low[2], high[2];
  for (size_t axis = 0; axis < 2; axis++) {
    const double reach = s->from.placed.extents[axis] + greater(s->least, 0);
    if (!(center[axis] + reach >= 0 && center[axis] - reach <= sizes[axis])) {
      return;
    }
    low[axis] = (uint32_t)clamp(center[axis] - reach, 0, sizes[axis] - 1) / 8;
    high[axis] = (uint32_t)clamp(center[axis] + reach, 0, sizes[axis] - 1) / 8;
  }
  for (size_t y = low[1] / 8; y <= high[1] / 8; y++) {
    for (size_t x = low[0] / 8; x <= high[0] / 8 && !w->stopped; x++) {
      search_block(s, x, y, low, high, first);
      work_meter_spend(w, s->work + SEPARATION_WORK);
      s->work = 0;
    }
  }
}

double grid_gap(const gap_query *q, const double pose[POSE_SIZE], double limit,
                grid_contact *contact, work_meter *w) {
  const double resolution = q->grid->frame.resolution, radius = q->part->radius;
  polygon_on_grid polygon;
  gap_search s = {.from = subject_at(q, pose, &polygon),
                  .set = &q->grid->occupied,
                  .least = (limit + radius) / resolution,
                  .exact_within = (q->exact_within + radius) / resolution,
                  .work = SEARCH_WORK};
  search_set(&s, contact->word, w);
  if (!s.nearest.is_found) {
    contact->is_found = false;
    return limit;
  }
  *contact = s.nearest;

  // One rectangle does not show how deep a point is in a wall of many, so this looks ever farther
  // for a free cell.
  if (s.from.is_point && s.least <= 0) {
    gap_search out = {s.from, &q->grid->vacant, INFINITY, INFINITY, .work = SEARCH_WORK};
    const size_t farthest = s.set->columns + s.set->rows;
    for (size_t reach = 8; !out.nearest.is_found && reach / 4 < farthest; reach *= 4) {
      out.least = (double)reach;
      search_set(&out, contact->word, w);
    }
    if (out.nearest.is_found) {
      *contact = out.nearest;
      contact->is_vacant = true;
      s.least = -out.least;
    }
  }
  return s.least * resolution - radius;
}

double grid_gap_from(const gap_query *q, const double pose[POSE_SIZE],
                     const grid_contact *contact) {
  polygon_on_grid polygon;
  const subject from = subject_at(q, pose, &polygon);
  size_t work = 0;
  const double gap = refine(&from, contact->cells, lower_bound(&from, contact->cells), &work);
  return (contact->is_vacant ? -gap : gap) * q->grid->frame.resolution - q->part->radius;
}
