#include "import/problem_map.h"

#include <math.h>
#include <string.h>

#include "syntax/array.h"

enum {
  UNKNOWN = -1,  // in `data`
  FULL = 100,    // in `data`
  WHITE = 255,   // in `image`
};

// The thresholds that ROS's map saver writes.
#define OCCUPIED_THRESH 0.65
#define FREE_THRESH 0.196

#define DATA_RANGE "from 0 to 100, or -1 for unknown"
#define COSTMAP_READER "Python's mabrrt.load_occupancy_grid"

// ---- Either kind of map -------------------------------------------------------------------------

static void read_frame(struct field map, struct arena *scratch, mabrrt_map_frame *frame) {
  field_positive(field_required(field_member(map, "resolution")), &frame->resolution);
  struct field field = field_member(map, "origin");
  mabrrt_vector origin;
  if (!field_vector(field, scratch, &origin)) {
    return;
  }
  if (origin.count == 2 || origin.count == 3) {
    memcpy(frame->origin, origin.values, origin.count * sizeof *origin.values);
  } else {
    field_fault(field, "must be [x, y] or [x, y, yaw]");
  }
}

// The cells are under `data` or under `other`, where `other_truth` is the top of the scale.
static bool open_cells(struct field map, const char *other, double other_truth, struct array *cells,
                       mabrrt_map_frame *frame) {
  bool is_data = field_has(map, "data");
  if (is_data == field_has(map, other)) {
    field_fault(map, "takes either data or %s", other);
    return false;
  }
  struct array_rules rules = {2, MABRRT_MAX_MAP_CELLS, is_data ? FULL : other_truth};
  if (!array_open(cells, field_member(map, is_data ? "data" : other), rules)) {
    return false;
  }
  frame->rows = cells->rows;
  frame->columns = cells->columns;
  return true;
}

static bool is_within(double number, double most) {
  return number >= 0 && number <= most;
}

// ---- Occupancy grids ----------------------------------------------------------------------------

static void read_threshold(struct field field, double *threshold) {
  if (field_number(field, threshold) && !is_within(*threshold, 1)) {
    field_fault(field, "must be from 0 to 1");
  }
}

static struct thresholds read_thresholds(struct field grid) {
  struct thresholds thresholds = {OCCUPIED_THRESH, FREE_THRESH, true};
  read_threshold(field_member(grid, "occupied_thresh"), &thresholds.occupied);
  read_threshold(field_member(grid, "free_thresh"), &thresholds.free);
  if (field_has(grid, "free_thresh") && thresholds.free > thresholds.occupied) {
    field_fault(field_member(grid, "free_thresh"), "must not be above occupied_thresh");
  }
  int unknown;
  if (field_choice(field_member(grid, "unknown"), "choice", NAMES("occupied", "free"), &unknown)) {
    thresholds.unknown_is_occupied = unknown == 0;
  }
  return thresholds;
}

static bool is_occupied(double chance, struct thresholds thresholds) {
  return chance > thresholds.occupied ||
         (chance >= thresholds.free && thresholds.unknown_is_occupied);
}

// Nav2 inflates a costmap's lethal cells with a ring of the next lower value, and then with falling
// costs. The walls of a map of probabilities seldom border on just that value.
struct wall_edges {
  double lethal;
  size_t count, inflated;
};

// Between two cells that differ.
static void count_edge(struct wall_edges *edges, double a, double b) {
  if (a >= 0 && b >= 0 && fmax(a, b) == edges->lethal) {
    edges->count++;
    edges->inflated += fmin(a, b) == edges->lethal - 1;
  }
}

// Keep-out zones are not inflated, so a share of the edges is enough.
static void warn_of_inflation(struct field cells, struct wall_edges edges) {
  if (edges.inflated > edges.count / 4) {
    field_warn(cells, WARNING_SCENE_UNCLEAR,
               "This looks like a Nav2 costmap, whose inflation is being read as walls. Load it "
               "with " COSTMAP_READER ", or set free_thresh and occupied_thresh to 0.995.");
  }
}

// ROS's files have 0 and 1 for it.
static bool read_negate(struct field field) {
  int64_t negate = json_is_true(field.value);
  if (!json_is_boolean(field.value)) {
    field_integer(field, 0, 1, &negate);
  }
  return negate;
}

static void take_image(struct array *pixels, bool negate, struct thresholds thresholds,
                       uint8_t *occupied) {
  struct wall_edges edges = {.lethal = WHITE - 1};
  double previous = UNKNOWN;
  for (size_t row = pixels->rows; row-- > 0;) {
    for (size_t column = 0; column < pixels->columns; column++) {
      double pixel;
      if (!array_next(pixels, &pixel)) {
        return;
      }
      if (!is_within(pixel, WHITE)) {
        array_refuse(pixels, "from 0 to 255");
        return;
      }
      double chance = (negate ? pixel : WHITE - pixel) / WHITE;
      occupied[row * pixels->columns + column] = is_occupied(chance, thresholds);
      if (negate && pixel != previous) {
        count_edge(&edges, previous, pixel);
        previous = pixel;
      }
    }
  }
  if (is_occupied((edges.lethal - 1) / WHITE, thresholds)) {
    warn_of_inflation(pixels->field, edges);
  }
}

static void take_occupancies(struct array *cells, struct thresholds thresholds, uint8_t *occupied) {
  // Most cells repeat the one before, and need no second look.
  double highest = 0, previous = NAN, cell;
  struct wall_edges edges = {.lethal = FULL};
  for (size_t i = 0; array_next(cells, &cell); i++) {
    if (cell == previous) {
      occupied[i] = occupied[i - 1];
      continue;
    }
    if (cell != UNKNOWN && !is_within(cell, FULL)) {
      array_refuse(cells, DATA_RANGE "; " COSTMAP_READER " reads Nav2's costs of up to 255");
      return;
    }
    occupied[i] =
        cell == UNKNOWN ? thresholds.unknown_is_occupied : is_occupied(cell / FULL, thresholds);
    highest = fmax(highest, cell);
    count_edge(&edges, previous, cell);
    previous = cell;
  }
  if (is_occupied((edges.lethal - 1) / FULL, thresholds)) {
    warn_of_inflation(cells->field, edges);
  }

  // Read as per cent, a mask of 0 and 1 would lose all its walls without a word.
  if (highest > 0 && highest <= 1 && !is_occupied(highest / FULL, thresholds)) {
    field_fault(cells->field, "has nothing above 1, but counts in per cent: give an occupied cell "
                              "as 100 or as true");
  }
}

void problem_read_grid(struct field grid, struct arena *scratch, mabrrt_world_spec *spec,
                       struct thresholds *thresholds) {
  if (!field_object(grid, NAMES("resolution", "origin", "data", "image", "negate",
                                "occupied_thresh", "free_thresh", "unknown"))) {
    return;
  }
  read_frame(grid, scratch, &spec->grid);
  *thresholds = read_thresholds(grid);
  spec->outside_is_free = !thresholds->unknown_is_occupied;
  struct field negate = field_member(grid, "negate");
  struct array cells;
  if (!open_cells(grid, "image", WHITE, &cells, &spec->grid)) {
    return;
  }
  uint8_t *occupied = arena_zeroed(scratch, cells.rows, cells.columns);
  if (field_has(grid, "image")) {
    take_image(&cells, read_negate(negate), *thresholds, occupied);
  } else if (field_is_given(negate)) {
    field_fault(negate, "is only for an image");
  } else {
    take_occupancies(&cells, *thresholds, occupied);
  }
  array_close(&cells);
  spec->occupied = occupied;
}

// ---- Cost maps ----------------------------------------------------------------------------------

static void take_rewards(struct array *cells, float *rewards) {
  double reward;
  for (size_t i = 0; array_next(cells, &reward); i++) {
    if (!isnan(reward) && !is_within(reward, 1)) {
      array_refuse(cells, "from 0 to 1");
      return;
    }
    rewards[i] = (float)reward;
  }
}

static void take_costs(struct array *cells, float *rewards) {
  double cost;
  for (size_t i = 0; array_next(cells, &cost); i++) {
    if (cost != UNKNOWN && !is_within(cost, FULL)) {
      array_refuse(cells, DATA_RANGE);
      return;
    }
    rewards[i] = cost == UNKNOWN ? NAN : (float)(1 - cost / FULL);
  }
}

// Closes the cells.
static const float *take_cost_cells(struct field map, struct array *cells, struct arena *scratch) {
  float *rewards = arena_zeroed(scratch, cells->rows * cells->columns, sizeof *rewards);
  (field_has(map, "data") ? take_costs : take_rewards)(cells, rewards);
  array_close(cells);
  return rewards;
}

void problem_read_cost_map(struct field map, struct arena *scratch, mabrrt_cost_spec *spec) {
  if (!field_object(map, NAMES("resolution", "origin", "rewards", "data"))) {
    return;
  }
  read_frame(map, scratch, &spec->map);
  struct array cells;
  if (open_cells(map, "rewards", 1, &cells, &spec->map)) {
    spec->map_rewards = take_cost_cells(map, &cells, scratch);
  }
}

// ---- Windows ------------------------------------------------------------------------------------

static size_t read_index(struct field window, const char *key) {
  int64_t index = 0;
  field_integer(field_required(field_member(window, key)), 0, MABRRT_MAX_MAP_CELLS - 1, &index);
  return (size_t)index;
}

// Reads a window's place, and opens its cells. They are counted in before they are unpacked, since
// a few packed bytes can stand for a great many.
static bool open_window(struct field item, bool is_cost, size_t *cell_count, struct array *cells,
                        mabrrt_map_window *window) {
  if (!field_object(field_required(item),
                    NAMES("row", "column", "data", is_cost ? "rewards" : NULL))) {
    return false;
  }
  window->row = read_index(item, "row");
  window->column = read_index(item, "column");
  mabrrt_map_frame size = {0};
  if (*cell_count > MABRRT_MAX_MAP_CELLS ||
      !(is_cost || field_is_given(field_required(field_member(item, "data")))) ||
      !open_cells(item, "rewards", 1, cells, &size)) {
    return false;
  }
  window->rows = size.rows;
  window->columns = size.columns;
  if ((*cell_count += size.rows * size.columns) > MABRRT_MAX_MAP_CELLS) {
    field_fault(item, "takes the list past %d cells in all", MABRRT_MAX_MAP_CELLS);
    array_close(cells);
    return false;
  }
  return true;
}

mabrrt_map_window *problem_read_windows(struct field list, const struct thresholds *thresholds,
                                        struct arena *arena, struct arena *scratch, size_t *count) {
  if (!field_list(list, MABRRT_MAX_PATCH_WINDOWS, count)) {
    return NULL;
  }
  mabrrt_map_window *windows = arena_zeroed(arena, *count, sizeof *windows);
  size_t cell_count = 0;
  for (size_t i = 0; i < *count; i++) {
    struct field item = field_item(list, i);
    struct array cells;
    if (!open_window(item, !thresholds, &cell_count, &cells, &windows[i])) {
      continue;
    }
    if (thresholds) {
      uint8_t *occupied = arena_zeroed(scratch, cells.rows, cells.columns);
      take_occupancies(&cells, *thresholds, occupied);
      array_close(&cells);
      windows[i].occupied = occupied;
    } else {
      windows[i].rewards = take_cost_cells(item, &cells, scratch);
    }
  }
  return windows;
}
