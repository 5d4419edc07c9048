// A polygon of a robot's body against rectangles of a map's cells, in scalar code.
#ifndef GEOMETRY_POLYGON_ON_GRID_H
#define GEOMETRY_POLYGON_ON_GRID_H

#include "geometry/cell_rectangles.h"
#include "geometry/map_frame.h"
#include "geometry/planar_polygon.h"

// The polygon is along the map's axes, but keeps the world's units.
typedef struct {
  planar_polygon polygon;
  double resolution, rounding;  // the map's
} polygon_on_grid;

static inline polygon_on_grid polygon_on_grid_at(const map_frame *frame, const body_part *part,
                                                 const double *pose, const double shift[2]) {
  double center[2];
  map_frame_to_cells(frame, pose, center);
  return (polygon_on_grid){{.own = &part->polygon->shape,
                            .x = center[0] * frame->resolution,
                            .y = center[1] * frame->resolution,
                            .cos = pose[POSE_COS] * frame->cos + pose[POSE_SIN] * frame->sin,
                            .sin = pose[POSE_SIN] * frame->cos - pose[POSE_COS] * frame->sin,
                            .shift = {shift[0] * frame->cos + shift[1] * frame->sin,
                                      shift[1] * frame->cos - shift[0] * frame->sin},
                            .travel = sqrt(shift[0] * shift[0] + shift[1] * shift[1])},
                           frame->resolution,
                           frame->rounding};
}

// In cells: their distance if their separation is below `exact_within`, and otherwise that.
static inline double polygon_on_grid_gap(const polygon_on_grid *p, cell_rectangle r,
                                         double exact_within) {
  const double side = p->resolution;
  const shape cells = {.type = MABRRT_SHAPE_BOX,
                       .center = (double[]){r.x * side, r.y * side},
                       .half = (double[]){r.half_x * side, r.half_y * side}};
  double gap = planar_polygon_separation(&p->polygon, &cells);
  if (gap / side - p->rounding <= exact_within) {
    gap = planar_polygon_distance(&p->polygon, &cells, gap);
  }
  return gap / side - p->rounding;
}

#endif
