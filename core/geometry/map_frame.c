#include "geometry/map_frame.h"

#include "maths/elementary.h"
#include "support/error.h"
#include "support/numbers.h"

#include <float.h>

// In cells. Whatever is tested against a map is grown by the rounding, so more would visibly
// thicken its walls.
#define MAX_ROUNDING 0.01

bool map_frame_init(map_frame *frame, const mabrrt_map_frame *spec, size_t dimensions,
                    mabrrt_error *error) {
  if (dimensions != 2) {
    return error_invalid(error, "", "needs a world of 2 dimensions, not %zu", dimensions);
  }
  if (spec->columns == 0 || spec->rows == 0 || spec->columns > MABRRT_MAX_MAP_CELLS / spec->rows) {
    return error_invalid(error, "", "has %zu rows of %zu cells, and needs 1 to %d cells in all",
                         spec->rows, spec->columns, MABRRT_MAX_MAP_CELLS);
  }
  const double cells = (double)(spec->columns + spec->rows);
  if (!require_positive(spec->resolution, "/resolution", error) ||
      !require_range(spec->resolution, 0, LARGEST_NUMBER / cells, "/resolution", error) ||
      !require_vector((mabrrt_vector){spec->origin, 3}, 3, "/origin", error)) {
    return false;
  }
  const double offset = (fabs(spec->origin[0]) + fabs(spec->origin[1])) / spec->resolution;
  *frame = (map_frame){.columns = spec->columns,
                       .rows = spec->rows,
                       .resolution = spec->resolution,
                       .origin = {spec->origin[0], spec->origin[1]},
                       .cos = portable_cos(spec->origin[2]),
                       .sin = portable_sin(spec->origin[2]),
                       .rounding = 8 * DBL_EPSILON * (offset + cells)};
  return frame->rounding < MAX_ROUNDING ||
         error_invalid(error, "/resolution", "is too fine to tell cells apart at this origin");
}

// Along one axis, whose `name` is "row" or "column".
static bool check_span(size_t first, size_t count, size_t size, const char *name,
                       mabrrt_error *error) {
  if (count == 0) {
    return error_invalid(error, "", "has no cells");
  }
  if (first < size && count <= size - first) {
    return true;
  }
  error_invalid(error, "", "puts %zu %s%s from %s %zu on, but the map's last %s is %zu", count,
                name, count == 1 ? "" : "s", name, first, name, size - 1);
  return error_within(error, "/%s", name);
}

bool map_frame_check_windows(const map_frame *frame, const mabrrt_map_window *windows, size_t count,
                             mabrrt_error *error) {
  if (count > MABRRT_MAX_PATCH_WINDOWS) {
    return error_invalid(error, "", "has %zu windows; the most is %d", count,
                         MABRRT_MAX_PATCH_WINDOWS);
  }
  size_t cells = 0;
  for (size_t i = 0; i < count; i++) {
    const mabrrt_map_window *w = &windows[i];
    if (!check_span(w->row, w->rows, frame->rows, "row", error) ||
        !check_span(w->column, w->columns, frame->columns, "column", error)) {
      return error_within(error, "/%zu", i);
    }
    cells += w->rows * w->columns;
  }
  return cells <= MABRRT_MAX_MAP_CELLS ||
         error_invalid(error, "", "has %zu cells in all; the most is %d", cells,
                       MABRRT_MAX_MAP_CELLS);
}

void map_frame_to_world(const map_frame *frame, double column, double row, double out[2]) {
  out[0] = frame->origin[0] + (column * frame->cos - row * frame->sin) * frame->resolution;
  out[1] = frame->origin[1] + (column * frame->sin + row * frame->cos) * frame->resolution;
}

void map_frame_bounds(const map_frame *frame, double min[2], double max[2]) {
  min[0] = min[1] = INFINITY;
  max[0] = max[1] = -INFINITY;
  for (size_t i = 0; i < 4; i++) {
    double corner[2];
    map_frame_to_world(frame, i & 1 ? (double)frame->columns : 0, i & 2 ? (double)frame->rows : 0,
                       corner);
    for (size_t axis = 0; axis < 2; axis++) {
      min[axis] = lesser(min[axis], corner[axis]);
      max[axis] = greater(max[axis], corner[axis]);
    }
  }
}
