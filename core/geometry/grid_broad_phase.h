// The broad phase for a grid: which of a register of boxes may be near an occupied cell.
//
// The steps of one motion lie close together, so all lanes look at the same few words of the cell
// set. Each is tested as the rectangle around its cells, and then as rectangles that are full, by
// separating axes (separation.h).
#ifndef GEOMETRY_GRID_BROAD_PHASE_H
#define GEOMETRY_GRID_BROAD_PHASE_H

#include "geometry/cell_rectangles.h"
#include "geometry/grid.h"
#include "geometry/planar_box.h"

// In cells. Boxes that spread farther are left to the grid's own search, which skips empty space by
// whole blocks of words.
#define WIDEST_BROAD_PHASE 96

// Boxes in the map's coordinates, and how near a cell must be to count.
typedef struct {
  planar_box box;
  lanes along, across;  // the magnitudes of its cosine and sine
  lanes extents[2];     // from its centre, along the map's axes
  lanes reach;
} boxes_on_grid;

// The reach is widened by several roundings, so that the exact test never finds what this missed.
LANES_INLINE boxes_on_grid place_on_grid(const map_frame *frame, const planar_box *box,
                                         lanes reach) {
  const double scale = 1 / frame->resolution;
  const lanes x = box->x - frame->origin[0], y = box->y - frame->origin[1];
  boxes_on_grid b;
  b.box = (planar_box){(x * frame->cos + y * frame->sin) * scale,
                       (y * frame->cos - x * frame->sin) * scale,
                       box->cos * frame->cos + box->sin * frame->sin,
                       box->sin * frame->cos - box->cos * frame->sin,
                       box->half_length * scale,
                       box->half_width * scale};
  b.along = lanes_abs(b.box.cos);
  b.across = lanes_abs(b.box.sin);
  b.extents[0] = b.along * b.box.half_length + b.across * b.box.half_width;
  b.extents[1] = b.across * b.box.half_length + b.along * b.box.half_width;
  b.reach = lanes_max(reach, lanes_of(0)) * scale + (4 * frame->rounding + 1e-9);
  return b;
}

LANES_INLINE lanes separation_on_grid(const boxes_on_grid *b, cell_rectangle r) {
  const lanes x = r.x - b->box.x, y = r.y - b->box.y;
  const lanes ahead = b->box.half_length + b->along * r.half_x + b->across * r.half_y;
  const lanes aside = b->box.half_width + b->across * r.half_x + b->along * r.half_y;
  return lanes_max(lanes_max(lanes_abs(x) - (r.half_x + b->extents[0]),
                             lanes_abs(y) - (r.half_y + b->extents[1])),
                   lanes_max(lanes_abs(x * b->box.cos + y * b->box.sin) - ahead,
                             lanes_abs(y * b->box.cos - x * b->box.sin) - aside));
}

// Those of the `open` lanes that are near some of a word's cells.
LANES_INLINE lane_mask near_word(const boxes_on_grid *b, const size_t word[2], uint64_t bits,
                                 lane_mask open) {
  lane_mask near = lanes_first(0);
  if (lanes_any(open & (separation_on_grid(b, bounding_rectangle(word, bits)) <= b->reach))) {
    while (bits) {
      near |= separation_on_grid(b, take_rectangle(word, &bits)) <= b->reach;
    }
  }
  return open & near;
}

// Those of the `live` lanes whose box may be within `reach` of an occupied cell.
LANES_INLINE lane_mask grid_may_meet(const grid *g, const planar_box *box, lanes reach,
                                     lane_mask live, work_meter *w) {
  const boxes_on_grid b = place_on_grid(&g->frame, box, reach);

  // The words around all the boxes.
  const lanes centers[2] = {b.box.x, b.box.y}, far = lanes_of(INFINITY);
  const double sizes[2] = {(int)g->frame.columns, (int)g->frame.rows};
  size_t first[2], last[2];
  UNROLLED for (size_t axis = 0; axis < 2; axis++) {
    const lanes low = centers[axis] - b.extents[axis] - b.reach;
    const lanes high = centers[axis] + b.extents[axis] + b.reach;
    if (lanes_any(live & lanes_not(high - low <= WIDEST_BROAD_PHASE))) {
      return live;
    }
    const double least = lanes_least(lanes_select(live, low, far));
    const double most = -lanes_least(lanes_select(live, -high, far));
    if (most - least > WIDEST_BROAD_PHASE) {
      return live;
    }
    first[axis] = (uint32_t)clamp(least, 0, sizes[axis] - 1) / 8;
    last[axis] = (uint32_t)clamp(most, 0, sizes[axis] - 1) / 8;
  }

  const struct cell_level *cells = g->occupied.levels;
  lane_mask open = live;
  size_t work = 4;
  for (size_t y = first[1]; y <= last[1]; y++) {
    for (size_t x = first[0]; x <= last[0]; x++) {
      const uint64_t bits = cells->rows[y][x];
      if (bits) {
        open &= lanes_not(near_word(&b, (size_t[]){x, y}, bits, open));
        work += 4;
      }
    }
  }
  work_meter_spend(w, work);
  return live & lanes_not(open);
}

#endif
