// Everything here is brought into the map's coordinates, in which a cell's side is 1. Whatever is
// tested is grown by the rounding in that, so that nothing slips between cells that share a corner.
#include "geometry/grid.h"

#include "geometry/polygon_on_grid.h"
#include "geometry/segments.h"
#include "support/error.h"

#include <float.h>
#include <stdlib.h>

grid *grid_create(const mabrrt_map_frame *frame, const uint8_t *occupied, size_t dimensions,
                  mabrrt_error *error) {
  map_frame checked;
  if (!map_frame_init(&checked, frame, dimensions, error) ||
      !(occupied || error_invalid(error, "/data", "is required"))) {
    return NULL;
  }
  grid *g = calloc(1, sizeof *g);
  if (!g || !cell_set_init(&g->occupied, occupied, frame->columns, frame->rows, false) ||
      !cell_set_init(&g->vacant, occupied, frame->columns, frame->rows, true)) {
    grid_destroy(g);
    error_no_resources(error, "memory");
    return NULL;
  }
  g->frame = checked;
  return g;
}

grid *grid_patch(const grid *base, const mabrrt_map_window *windows, size_t count,
                 mabrrt_error *error) {
  if (!map_frame_check_windows(&base->frame, windows, count, error)) {
    return NULL;
  }
  for (size_t i = 0; i < count; i++) {
    if (!windows[i].occupied || windows[i].rewards) {
      error_invalid(error, "", "needs `occupied`, and takes no `rewards`");
      error_within(error, "/%zu", i);
      return NULL;
    }
  }
  grid *g = calloc(1, sizeof *g);
  if (!g || !cell_set_patch(&g->occupied, &base->occupied, windows, count, false) ||
      !cell_set_patch(&g->vacant, &base->vacant, windows, count, true)) {
    grid_destroy(g);
    error_no_resources(error, "memory");
    return NULL;
  }
  g->frame = base->frame;
  return g;
}

void grid_destroy(grid *g) {
  if (g) {
    cell_set_free(&g->occupied);
    cell_set_free(&g->vacant);
    free(g);
  }
}

size_t grid_bytes(const grid *g) {
  return sizeof *g + g->occupied.bytes + g->vacant.bytes;
}

// ---- Measures of a square -----------------------------------------------------------------------

// The work of measuring one square, in units of the work meter.
enum {
  QUICK_MEASURE = 2,  // a separation
  SLOW_MEASURE = 16,  // one that goes through the corners
};

#define SQUARE(x, y, half_side)                                                                    \
  (&(shape){.center = (double[]){x, y}, .half = (double[]){half_side, half_side}})

static double separation_from_box(const void *box, double x, double y, double half_side) {
  return planar_box_from_box(box, SQUARE(x, y, half_side));
}

static double distance_from_box(const void *box, double x, double y, double half_side) {
  return planar_box_distance(box, SQUARE(x, y, half_side));
}

typedef struct {
  planar_box box;
  double radius;
} rounded_box;

// Its sign is exact for a single cell. The distance between two rectangles is from 1 to sqrt(2)
// times their separation, so it is only needed where those two disagree, near a corner.
static double separation_from_rounded_box(const void *subject, double x, double y,
                                          double half_side) {
  const rounded_box *b = subject;
  const double separation = separation_from_box(&b->box, x, y, half_side);
  const bool is_near_corner =
      half_side < 1 && separation <= b->radius && M_SQRT2 * separation > b->radius;
  return (is_near_corner ? distance_from_box(&b->box, x, y, half_side) : separation) - b->radius;
}

typedef struct {
  polygon_on_grid placed;
  double radius;  // may be negative
} rounded_polygon;

static double separation_from_rounded_polygon(const void *subject, double x, double y,
                                              double half_side) {
  const rounded_polygon *p = subject;
  const cell_rectangle square = {x, y, half_side, half_side};
  return polygon_on_grid_gap(&p->placed, square, half_side < 1 ? p->radius : -INFINITY) - p->radius;
}

static double distance_from_polygon(const void *polygon, double x, double y, double half_side) {
  return polygon_on_grid_gap(polygon, (cell_rectangle){x, y, half_side, half_side}, INFINITY);
}

static size_t polygon_measure_work(const body_part *part, size_t of_box) {
  return of_box * part->polygon->shape.side_count / 2;
}

// ---- Segments that may sink in ------------------------------------------------------------------

typedef struct {
  double start[2], change[2];
  double depth;
  double at;  // how far along the segment is known to be shallower than that
} penetrating_segment;

// Minus how far the segment stays within `depth` of a square, from `at` on. What is that near is
// the union of two boxes and four discs.
static double minus_shallow_until(const void *subject, double x, double y, double half_side) {
  const penetrating_segment *s = subject;
  const double start[2] = {s->start[0] - x, s->start[1] - y};
  segment_span spans[6];
  for (size_t i = 0; i < 4; i++) {
    const double from_corner[2] = {start[0] + (i & 1 ? half_side : -half_side),
                                   start[1] + (i & 2 ? half_side : -half_side)};
    spans[i] = clip_to_ball(from_corner, s->change, 2, s->depth);
  }
  for (size_t i = 0; i < 2; i++) {
    segment_span wide = clip_to_slab(whole_segment(), start[i], s->change[i], half_side + s->depth);
    spans[4 + i] = clip_to_slab(wide, start[1 - i], s->change[1 - i], half_side);
  }
  segment_span near = {INFINITY, -INFINITY};
  for (size_t i = 0; i < COUNT_OF(spans); i++) {
    if (spans[i].enter <= spans[i].leave) {
      near =
          (segment_span){lesser(near.enter, spans[i].enter), greater(near.leave, spans[i].leave)};
    }
  }
  return near.enter <= s->at ? -near.leave : INFINITY;
}

// The first cell in which a segment is over `depth` from all free space. Cell by cell would not do:
// on the seam between two, a point is deep in neither. So this hops from one free cell to the next.
static size_t first_deep_cell(const grid *g, const double *from, const double *to, double depth,
                              work_meter *w) {
  penetrating_segment s = {
      {from[0], from[1]}, {to[0] - from[0], to[1] - from[1]}, depth + g->frame.rounding, 0};
  const double sizes[2] = {(double)g->frame.columns, (double)g->frame.rows};
  segment_span interior = whole_segment();
  for (size_t i = 0; i < 2; i++) {
    interior = clip_to_slab(interior, from[i] - sizes[i] / 2, s.change[i], sizes[i] / 2 - s.depth);
  }
  for (s.at = interior.enter; s.at < interior.leave && !w->stopped;) {
    double until = -cell_set_least(
        &g->vacant, &(cell_measure){minus_shallow_until, &s, SLOW_MEASURE}, -s.at, w);
    if (until <= s.at) {
      size_t column = (size_t)clamp(from[0] + s.at * s.change[0], 0, sizes[0] - 1);
      size_t row = (size_t)clamp(from[1] + s.at * s.change[1], 0, sizes[1] - 1);
      return row * g->frame.columns + column;
    }
    s.at = until;
  }
  return NO_CELL;
}

// ---- Collisions ---------------------------------------------------------------------------------

static inline planar_box box_in_cells(const map_frame *frame, const double *pose,
                                      const double *half, double shrink) {
  double center[2];
  map_frame_to_cells(frame, pose, center);
  return (planar_box){
      .x = center[0],
      .y = center[1],
      .cos = pose[POSE_COS] * frame->cos + pose[POSE_SIN] * frame->sin,
      .sin = pose[POSE_SIN] * frame->cos - pose[POSE_COS] * frame->sin,
      .half_length = greater(half[0] - shrink, 0) / frame->resolution + frame->rounding,
      .half_width = greater(half[1] - shrink, 0) / frame->resolution + frame->rounding,
  };
}

static inline size_t meet_box(const grid *g, const rounded_box *b, work_meter *w) {
  const planar_box *box = &b->box;
  double x = fabs(box->cos) * box->half_length + fabs(box->sin) * box->half_width + b->radius;
  double y = fabs(box->sin) * box->half_length + fabs(box->cos) * box->half_width + b->radius;
  return cell_set_find(&g->occupied, (double[]){box->x - x, box->y - y},
                       (double[]){box->x + x, box->y + y},
                       &(cell_measure){separation_from_rounded_box, b, QUICK_MEASURE}, w);
}

size_t grid_meet_segment(const grid *g, const double from[2], const double to[2], double depth,
                         work_meter *w) {
  double start[2], end[2];
  map_frame_to_cells(&g->frame, from, start);
  map_frame_to_cells(&g->frame, to, end);

  // A segment is a box of no width.
  double x = end[0] - start[0], y = end[1] - start[1], length = sqrt(x * x + y * y);
  double rounding = g->frame.rounding + 8 * DBL_EPSILON * length;
  bool moves = length > rounding;
  planar_box box = {.x = start[0] + x / 2,
                    .y = start[1] + y / 2,
                    .cos = moves ? x / length : 1,
                    .sin = moves ? y / length : 0,
                    .half_length = length / 2 + rounding,
                    .half_width = rounding};
  size_t cell = meet_box(g, &(rounded_box){box, 0}, w);
  return cell == NO_CELL || depth == 0
             ? cell
             : first_deep_cell(g, start, end, depth / g->frame.resolution, w);
}

size_t grid_meet_box(const grid *g, const double pose[POSE_SIZE], const double half[2],
                     double reach, work_meter *w) {
  if (reach < 0 && half[1] == 0) {
    const double x = half[0] * pose[POSE_COS], y = half[0] * pose[POSE_SIN];
    return grid_meet_segment(g, (double[]){pose[POSE_X] - x, pose[POSE_Y] - y},
                             (double[]){pose[POSE_X] + x, pose[POSE_Y] + y}, -reach, w);
  }
  const rounded_box b = {box_in_cells(&g->frame, pose, half, greater(-reach, 0)),
                         greater(reach, 0) / g->frame.resolution};
  return meet_box(g, &b, w);
}

size_t grid_meet_polygon(const grid *g, const body_part *part, const double pose[POSE_SIZE],
                         const double shift[2], double reach, work_meter *w) {
  const rounded_polygon p = {polygon_on_grid_at(&g->frame, part, pose, shift),
                             reach / g->frame.resolution};
  const planar_polygon *own = &p.placed.polygon;
  const double extent = part_outer_radius(part) + own->travel + greater(reach, 0);
  const double half = extent / g->frame.resolution + 2 * g->frame.rounding;
  const double x = own->x / g->frame.resolution, y = own->y / g->frame.resolution;
  const cell_measure measure = {separation_from_rounded_polygon, &p,
                                polygon_measure_work(part, QUICK_MEASURE)};
  return cell_set_find(&g->occupied, (double[]){x - half, y - half}, (double[]){x + half, y + half},
                       &measure, w);
}

// ---- Distances ----------------------------------------------------------------------------------

double grid_distance(const grid *g, const double point[2], work_meter *w) {
  const map_frame *frame = &g->frame;
  double place[2];
  map_frame_to_cells(frame, point, place);
  double distance = cell_set_distance(&g->occupied, place, INFINITY, w);
  if (distance == 0) {
    double to_border = lesser(lesser(place[0], (double)frame->columns - place[0]),
                              lesser(place[1], (double)frame->rows - place[1]));
    distance = -cell_set_distance(&g->vacant, place, to_border, w);
  }
  return (distance - frame->rounding) * frame->resolution;
}

double grid_distance_within(const grid *g, const double point[2], double limit, work_meter *w) {
  double place[2];
  map_frame_to_cells(&g->frame, point, place);
  return cell_set_distance(&g->occupied, place, limit / g->frame.resolution, w) *
         g->frame.resolution;
}

double grid_part_distance(const grid *g, const body_part *part, const double pose[POSE_SIZE],
                          double limit, work_meter *w) {
  if (part->type == MABRRT_SHAPE_SPHERE) {
    return lesser(grid_distance(g, pose, w) - part->radius, limit);
  }
  const planar_box box = box_in_cells(&g->frame, pose, part->half, 0);
  cell_measure measure = {distance_from_box, &box, SLOW_MEASURE};
  polygon_on_grid polygon;
  if (part->polygon) {
    polygon = polygon_on_grid_at(&g->frame, part, pose, (double[2]){0});
    measure =
        (cell_measure){distance_from_polygon, &polygon, polygon_measure_work(part, SLOW_MEASURE)};
  }
  return cell_set_least(&g->occupied, &measure, limit / g->frame.resolution, w) *
         g->frame.resolution;
}
