// A grid against the same cells given as boxes, which test_shapes.c holds to brute force.
#include "geometry/grid_gap.h"
#include "scenery.h"

#include <stdlib.h>

TestSuite(grid, .timeout = 120);

enum {
  COLUMNS = 131,  // three levels, none of them full
  ROWS = 77,
  CELLS = COLUMNS * ROWS
};

static const mabrrt_map_frame frame = {COLUMNS, ROWS, 0.05, {-2.1, -3.2, 0.5}};

// Specks, a thick slanted wall, and a block at the map's edge.
static bool is_occupied(int column, int row) {
  bool inside = column >= 0 && column < COLUMNS && row >= 0 && row < ROWS;
  return inside && ((column * 7919 + row * row * 104729) % 401 == 0 || abs(column - 2 * row) < 9 ||
                    (column > 110 && row < 25));
}

static mabrrt_problem *create_with_grid(const mabrrt_shape *part) {
  static uint8_t occupied[CELLS];
  for (int i = 0; i < CELLS; i++) {
    occupied[i] = is_occupied(i % COLUMNS, i / COLUMNS) ? 100 : 0;
  }
  mabrrt_problem_spec spec = flyer(2, part);
  spec.world.grid = frame;
  spec.world.occupied = occupied;
  return must_create(spec);
}

// With a box for each occupied cell; or for each free one, and a ring of them around the map.
static mabrrt_problem *create_with_boxes(const mabrrt_shape *part, bool occupied) {
  static double centers[2 * CELLS][2];
  static mabrrt_shape boxes[2 * CELLS];
  mabrrt_problem_spec spec = flyer(2, part);
  mabrrt_shape box = {.size = VECTOR(0.05, 0.05), .orientation = {&frame.origin[2], 1}};
  for (int row = -1; row <= ROWS; row++) {
    for (int column = -1; column <= COLUMNS; column++) {
      double *center = centers[spec.world.obstacle_count];
      center[0] = -2.1 + 0.05 * ((column + 0.5) * cos(0.5) - (row + 0.5) * sin(0.5));
      center[1] = -3.2 + 0.05 * ((column + 0.5) * sin(0.5) + (row + 0.5) * cos(0.5));
      box.center = (mabrrt_vector){center, 2};
      boxes[spec.world.obstacle_count] = box;
      spec.world.obstacle_count += is_occupied(column, row) == occupied;
    }
  }
  spec.world.obstacles = boxes;
  return must_create(spec);
}

Test(grid, collisions_and_distances_agree_with_boxes) {
  const mabrrt_shape *parts[] = {NULL, &BOX(0.1, 0, 0.5, 0.25), &DISC(0, 0.1, 0.17),
                                 &BOX(0, 0, 4, 0.01), &DISC(0, 0, 0.01)};
  rng random = rng_create(1, 0);
  for (size_t kind = 0; kind < COUNT_OF(parts); kind++) {
    mabrrt_problem *cells = create_with_grid(parts[kind]);
    mabrrt_problem *boxes = create_with_boxes(parts[kind], true);
    int hits = 0, touched = 0;
    for (int n = 0; n < 1500; n++) {
      double a[FLYER_SIZE], b[FLYER_SIZE];
      draw_flyer(&random, 2, 4, a);
      draw_flyer(&random, 2, parts[kind] ? 0 : n % 2 ? 0.2 : 6, b);
      b[X] += a[X], b[Y] += a[Y], b[HEADING] = a[HEADING];
      bool hit = collides(cells, a, b, 0);
      cr_assert_eq(hit, collides(boxes, a, b, 0), "part %zu, motion %d", kind, n);
      hits += hit;

      double found = mabrrt_problem_clearance(cells, a), truth = mabrrt_problem_clearance(boxes, a);
      if (truth > 0 || (parts[kind] && parts[kind]->type == MABRRT_SHAPE_BOX)) {
        assert_near(found, truth, 1e-12);
      }
      cr_assert_leq(found, truth + 1e-12);
      if (found < 0 && ++touched <= 3) {
        assert_same_bits(cells, &random, a);
      }
    }
    cr_assert(hits > 50 && hits < 1200, "%d", hits);
    mabrrt_problem_destroy(cells);
    mabrrt_problem_destroy(boxes);
  }
}

Test(grid, depth_is_the_distance_to_free_space) {
  mabrrt_problem *cells = create_with_grid(NULL), *vacant = create_with_boxes(NULL, false);
  mabrrt_problem *disc = create_with_grid(&DISC(0, 0, 0.02));
  rng random = rng_create(2, 0);
  for (int tried = 0; tried < 150;) {
    double a[FLYER_SIZE], b[FLYER_SIZE];
    draw_flyer(&random, 2, 4, a);
    if (!collides(cells, a, a, 0)) {
      continue;
    }
    tried++;
    double depth = mabrrt_problem_clearance(vacant, a);
    assert_near(mabrrt_problem_clearance(cells, a), -depth, 1e-12);
    cr_assert(collides(disc, a, a, depth + 0.02 - 1e-9) && !collides(disc, a, a, depth + 0.021));

    // A segment is as deep as its deepest point.
    draw_flyer(&random, 2, 0.3, b);
    for (int i = 0; i < 200; i++) {
      const double *point =
          AT(0, 0, 0, 0, a[Y] + b[Y] * (i + 1) / 200, a[X] + b[X] * (i + 1) / 200);
      depth = fmax(depth, -mabrrt_problem_clearance(cells, point));
    }
    b[X] += a[X], b[Y] += a[Y];
    cr_assert(collides(cells, a, b, depth - 1e-9) && !collides(cells, a, b, depth + 0.002));
  }
  mabrrt_problem_destroy(cells);
  mabrrt_problem_destroy(vacant);
  mabrrt_problem_destroy(disc);
}

// A diagonal of cells across the unit square, from (0, 1) to (1, 0).
static mabrrt_problem_spec diagonal_wall(void) {
  static uint8_t occupied[100];
  for (size_t row = 0; row < 10; row++) {
    occupied[10 * row + 9 - row] = 1;
  }
  mabrrt_problem_spec spec = open_square();
  spec.world = (mabrrt_world_spec){.grid = {10, 10, .resolution = 0.1}, .occupied = occupied};
  return spec;
}

Test(grid, a_cell_owns_its_edges_and_corners) {
  mabrrt_problem *p = must_create(diagonal_wall());
  for (int i = 1; i < 10; i++) {
    double x = i / 10.0, y = (10 - i) / 10.0;
    cr_assert(collides(p, AT(x - 0.03, y - 0.03), AT(x + 0.07, y + 0.07), 0));
    cr_assert(collides(p, AT(x - 0.1, y - 0.05), AT(x, y - 0.05), 0));
    cr_assert(!collides(p, AT(x - 0.1, y - 0.05), AT(x - 1e-12, y - 0.05), 0));
    cr_assert_leq(mabrrt_problem_clearance(p, AT(x, y)), 0);
  }
  mabrrt_problem_destroy(p);
}

Test(grid, a_box_may_sink_in_by_the_tolerance) {
  mabrrt_problem_spec spec = flyer(2, &BOX(0, 0, 0.5, 0.2));
  spec.world.grid = (mabrrt_map_frame){2, 2, .resolution = 1};
  spec.world.occupied = (const uint8_t[]){1, 1, 1, 1};
  mabrrt_problem *p = must_create(spec);
  const double *state = AT(0, 0, 0, 0, 1, -0.22);
  cr_assert(collides(p, state, state, 0.029) && !collides(p, state, state, 0.031));
  mabrrt_problem_destroy(p);
}

Test(grid, the_bounds_default_to_its_extent) {
  mabrrt_problem_spec spec = diagonal_wall();
  spec.world.grid.origin[0] = 1;
  spec.world.grid.origin[2] = M_PI_2;
  spec.world.max = VECTOR(3, 3);
  mabrrt_problem *p = must_create(spec);
  assert_near(p->robot.state_min[0], 0, 1e-15);
  assert_near(p->robot.state_min[1], 0, 1e-15);
  cr_assert_eq(p->robot.state_max[0], 3);
  cr_assert(!collides(p, AT(1.01, 0.01), AT(1.01, 3), 0));  // past the grid, in the user's bounds
  mabrrt_problem_destroy(p);
}

Test(grid, errors_name_the_cell_or_the_field) {
  mabrrt_problem_spec spec = diagonal_wall();
  spec.start = VECTOR(0.72, 0.28);
  assert_refused(spec, "/start", "column 7 and row 2 from the bottom, at (0.75, 0.25)");
  spec.world.min = VECTOR(0, 2);
  assert_refused(spec, "/world/min/1", "the grid's far side");
  spec.world.grid.origin[1] = NAN;
  assert_refused(spec, "/world/grid/origin/1", "nan");
  spec.world.grid.resolution = 0;
  assert_refused(spec, "/world/grid/resolution", "above 0");
  spec.world.grid.rows = SIZE_MAX / 2;
  assert_refused(spec, "/world/grid", "cells in all");
  spec = diagonal_wall();
  spec.start = VECTOR(0, 0, 0);
  assert_refused(spec, "/start", "needs 2 numbers");
  spec.system = (mabrrt_system_spec){.type = "integrator2_3d_v0"};
  assert_refused(spec, "/world/grid", "2 dimensions");
}

static void assert_gaps_follow_distances(const body_part *part, bool is_distance) {
  mabrrt_problem *p = create_with_grid(NULL);
  const double limit = 0.8, exact_within = 0.15;
  const gap_query query = {p->world.grid, part, is_distance, exact_within};
  const bool is_exact = is_distance || part->type == MABRRT_SHAPE_SPHERE;
  rng random = rng_create(7, 0);
  work_meter unlimited = {0};
  grid_contact contact = {0};
  int overlapping = 0, near = 0, far = 0;
  for (int n = 0; n < 2000; n++) {
    const double heading = rng_between(&random, -M_PI, M_PI);
    const double pose[] = {rng_between(&random, -4, 4), rng_between(&random, -3.5, 3.5),
                           cos(heading), sin(heading)};
    const double truth = grid_part_distance(query.grid, part, pose, INFINITY, &unlimited);
    const double gap = grid_gap(&query, pose, limit, &contact, &unlimited);
    const double least = lesser(is_exact ? truth : truth / M_SQRT2, limit);
    cr_assert_eq(gap < 0, truth < 0, "%g, %g", gap, truth);
    if (truth > 0) {
      cr_assert(gap <= truth + 1e-9 && gap >= least - (gap > exact_within ? 0.5 : 1e-9));
    }
    cr_assert_eq(contact.is_found, gap < limit);
    if (contact.is_found) {
      assert_near(grid_gap_from(&query, pose, &contact), gap, 1e-12);
    }

    // Where the search starts changes only its work.
    cr_assert_eq(grid_gap(&query, pose, limit, &(grid_contact){0}, &unlimited), gap);
    overlapping += gap < 0;
    near += gap > 0 && gap < exact_within;
    far += gap == limit;
  }
  cr_assert(overlapping > 50 && near > 50 && far > 50, "%d, %d, %d", overlapping, near, far);
  mabrrt_problem_destroy(p);
}

Test(grid, a_gap_has_the_sign_of_the_distance_and_is_exact_where_it_is_small) {
  const body_part box = {MABRRT_SHAPE_BOX, .half = {0.25, 0.1}};
  assert_gaps_follow_distances(&box, false);
  assert_gaps_follow_distances(&box, true);
  assert_gaps_follow_distances(&(body_part){MABRRT_SHAPE_SPHERE, .radius = 0.12}, false);
}

Test(grid, the_gap_of_a_point_in_a_thick_wall_is_minus_its_depth) {
  mabrrt_problem *p = create_with_grid(NULL);
  const gap_query query = {p->world.grid, .part = &POINT_PART};
  work_meter unlimited = {0};
  double pose[POSE_SIZE] = {0};
  map_frame_to_world(&query.grid->frame, 120.3, 10.5, pose);
  grid_contact contact = {0};
  assert_near(grid_gap(&query, pose, 1, &contact, &unlimited), -9.3 * 0.05, 1e-9);
  assert_near(grid_gap_from(&query, pose, &contact), -9.3 * 0.05, 1e-9);
  mabrrt_problem_destroy(p);
}

Test(grid, a_distance_within_a_limit_is_that_to_the_nearest_cell) {
  mabrrt_problem *p = create_with_grid(NULL);
  rng random = rng_create(8, 0);
  work_meter unlimited = {0};
  for (int n = 0; n < 300; n++) {
    const double point[] = {rng_between(&random, -40, COLUMNS + 40),
                            rng_between(&random, -40, ROWS)};
    const double limit = n % 2 ? 10 : 100;
    double truth = limit;
    for (int cell = 0; cell < CELLS; cell++) {
      const int column = cell % COLUMNS, row = cell / COLUMNS;
      if (is_occupied(column, row)) {
        truth = lesser(truth, hypot(point[0] - clamp(point[0], column, column + 1),
                                    point[1] - clamp(point[1], row, row + 1)));
      }
    }
    assert_near(cell_set_distance(&p->world.grid->occupied, point, limit, &unlimited), truth,
                1e-12);
  }
  mabrrt_problem_destroy(p);
}

Test(grid, a_large_one_takes_little_memory_and_little_work) {
  const size_t side = 4000;
  uint8_t *occupied = calloc(side, side);
  cr_assert(occupied);
  occupied[3000 * side + 3001] = 1;
  mabrrt_problem_spec spec = open_square();
  spec.world = (mabrrt_world_spec){.grid = {side, side, .resolution = 1}, .occupied = occupied};
  mabrrt_problem *p = must_create(spec);
  free(occupied);
  cr_assert(p->world.bytes > 4000000 && p->world.bytes < 4200000);

  work_meter counted = {0};
  const grid *g = p->world.grid;
  cr_assert_eq(grid_meet_segment(g, AT(1, 0), AT(4000, 3999), 0, &counted), 3000 * side + 3001);
  cr_assert_eq(grid_meet_segment(g, AT(3, 0), AT(4000, 3997), 0, &counted), NO_CELL);
  assert_near(grid_distance(g, AT(1, 3000), &counted), 3000, 1e-9);
  cr_assert_lt(counted.work, 100);
  mabrrt_problem_destroy(p);
}

Test(grid, the_quick_distance_is_the_exact_one_up_to_its_limit) {
  mabrrt_problem *p = create_with_grid(NULL);
  rng random = rng_create(1, 0);
  work_meter unlimited = {0};
  for (int n = 0; n < 20000; n++) {
    const double point[] = {rng_between(&random, -6, 6), rng_between(&random, -6, 6)};
    const double limit = rng_log_uniform(&random, 0.01, 100);
    assert_near(grid_distance_within(p->world.grid, point, limit, &unlimited),
                clamp(grid_distance(p->world.grid, point, &unlimited), 0, limit), 1e-9);
  }
  mabrrt_problem_destroy(p);
}
