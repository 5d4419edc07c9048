#include "../support/sample_manipulators.h"
#include "common.h"

#include <stdlib.h>

TestSuite(scene_patch, .timeout = 60);

static mabrrt_scene *scene_of(mabrrt_problem_spec spec) {
  mabrrt_error error = {0};
  const mabrrt_scene_spec parts = {.system = spec.system, .world = spec.world, .cost = spec.cost};
  mabrrt_scene *scene = mabrrt_scene_create(&parts, &error);
  cr_assert(scene, "%s: %s", error.field, error.message);
  return scene;
}

static mabrrt_scene *patch_of(const mabrrt_scene *scene, mabrrt_world_patch patch) {
  mabrrt_error error = {0};
  mabrrt_scene *patched = mabrrt_scene_patch(scene, &patch, &error);
  cr_assert(patched, "%s: %s", error.field, error.message);
  return patched;
}

// ---- Maps ---------------------------------------------------------------------------------------

static mabrrt_scene *scene_with_maps(size_t rows, size_t columns, const uint8_t *occupied,
                                     const float *rewards) {
  mabrrt_problem_spec spec = open_square();
  const mabrrt_map_frame frame = {columns, rows, .resolution = 0.01};
  spec.world = (mabrrt_world_spec){.grid = frame, .occupied = occupied, .outside_is_free = true};
  spec.cost = (mabrrt_cost_spec){"reward_field", .map = frame, .map_rewards = rewards};
  return scene_of(spec);
}

static void assert_same_words(const cell_set *a, const cell_set *b) {
  cr_assert_eq(a->level_count, b->level_count);
  for (size_t k = 0; k < a->level_count; k++) {
    for (size_t y = 0; y < a->levels[k].height; y++) {
      cr_assert_arr_eq(a->levels[k].rows[y], b->levels[k].rows[y], 8 * a->levels[k].width);
    }
  }
}

static void assert_has_maps(const mabrrt_scene *scene, size_t rows, size_t columns,
                            const uint8_t *occupied, const float *rewards) {
  mabrrt_scene *whole = scene_with_maps(rows, columns, occupied, rewards);
  assert_same_words(&scene->world.grid->occupied, &whole->world.grid->occupied);
  assert_same_words(&scene->world.grid->vacant, &whole->world.grid->vacant);
  mabrrt_scene_destroy(whole);
  size_t wrong = 0;
  for (size_t i = 0; i < rows * columns; i++) {
    wrong += mabrrt_scene_cell_is_occupied(scene, i / columns, i % columns) != occupied[i] ||
             mabrrt_scene_cell_reward(scene, i / columns, i % columns) != rewards[i];
  }
  cr_assert_eq(wrong, 0);
}

enum {
  MOST_CELLS = 40000,
  WINDOWS = 3
};

// All free, all occupied or mixed, so that whole words and blocks come and go.
static void draw_cells(rng *random, size_t count, uint8_t *occupied, float *rewards) {
  const double share = AT(0, 1, 0.001, 0.5)[rng_below(random, 4)];
  for (size_t i = 0; i < count; i++) {
    rewards[i] = (float)rng_between(random, 0, 1);
    occupied[i] = rewards[i] < share;
  }
}

Test(scene_patch, maps_are_those_made_whole_and_the_original_stays) {
  static uint8_t occupied[WINDOWS + 2][MOST_CELLS];
  static float rewards[WINDOWS + 2][MOST_CELLS];
  rng random = rng_create(1, 0);
  for (size_t trial = 0; trial < 60; trial++) {
    const size_t rows = 1 + rng_below(&random, trial % 3 == 0 ? 3 : trial % 3 == 1 ? 200 : 5000);
    const size_t columns = 1 + rng_below(&random, MOST_CELLS / rows);
    uint8_t *before = occupied[WINDOWS], *after = occupied[WINDOWS + 1];
    float *rewards_before = rewards[WINDOWS], *rewards_after = rewards[WINDOWS + 1];
    draw_cells(&random, rows * columns, before, rewards_before);
    memcpy(after, before, sizeof occupied[0]);
    memcpy(rewards_after, rewards_before, sizeof rewards[0]);

    mabrrt_map_window cells[WINDOWS], costs[WINDOWS];
    for (size_t n = 0; n < WINDOWS; n++) {
      mabrrt_map_window w = {.row = rng_below(&random, rows),
                             .column = rng_below(&random, columns)};
      w.rows = 1 + rng_below(&random, rows - w.row);
      w.columns = 1 + rng_below(&random, columns - w.column);
      cells[n] = costs[n] = w;
      cells[n].occupied = occupied[n];
      costs[n].rewards = rewards[n];
      draw_cells(&random, w.rows * w.columns, occupied[n], rewards[n]);
      for (size_t i = 0; i < w.rows * w.columns; i++) {
        const size_t at = (w.row + i / w.columns) * columns + w.column + i % w.columns;
        after[at] = occupied[n][i];
        rewards_after[at] = rewards[n][i];
      }
    }

    mabrrt_scene *stored = scene_with_maps(rows, columns, before, rewards_before);
    mabrrt_scene *patched = patch_of(stored, (mabrrt_world_patch){.cells = cells,
                                                                  .cost_cells = costs,
                                                                  .cell_window_count = WINDOWS,
                                                                  .cost_window_count = WINDOWS});
    assert_has_maps(stored, rows, columns, before, rewards_before);
    mabrrt_scene_destroy(stored);
    assert_has_maps(patched, rows, columns, after, rewards_after);
    mabrrt_scene_destroy(patched);
  }
}

Test(scene_patch, a_window_takes_a_small_share_of_a_large_map) {
  const size_t side = 2000;
  uint8_t *occupied = calloc(side * side, sizeof *occupied);
  float *rewards = calloc(side * side, sizeof *rewards);
  mabrrt_scene *stored = scene_with_maps(side, side, occupied, rewards);
  const mabrrt_map_window cells = {500, 500, 100, 100, .occupied = occupied};
  const mabrrt_map_window costs = {500, 500, 100, 100, .rewards = rewards};
  mabrrt_scene *patched = patch_of(stored, (mabrrt_world_patch){.cells = &cells,
                                                                .cost_cells = &costs,
                                                                .cell_window_count = 1,
                                                                .cost_window_count = 1});
  cr_assert_lt(mabrrt_scene_bytes(patched), mabrrt_scene_bytes(stored) / 100);
  mabrrt_scene_destroy(patched);
  mabrrt_scene_destroy(stored);
  free(rewards);
  free(occupied);
}

// ---- Obstacles ----------------------------------------------------------------------------------

static mabrrt_problem *pose(const mabrrt_scene *scene, const mabrrt_problem_spec *spec) {
  return mabrrt_scene_pose(scene, &(mabrrt_query){.start = spec->start, .goal = spec->goal}, NULL);
}

typedef struct {
  mabrrt_shape *shapes;
  double (*centers)[3];
} ball_list;

// Within the bounds, in which there is also a wall for a manipulator.
static ball_list draw_balls(rng *random, size_t count, double radius, mabrrt_world_spec bounds) {
  ball_list balls = {calloc(count, sizeof *balls.shapes), calloc(count, sizeof *balls.centers)};
  for (size_t i = 0; i < count; i++) {
    for (size_t axis = 0; axis < bounds.min.count; axis++) {
      balls.centers[i][axis] =
          rng_between(random, bounds.min.values[axis], bounds.max.values[axis]);
    }
    balls.shapes[i] =
        (mabrrt_shape){MABRRT_SHAPE_SPHERE, {balls.centers[i], bounds.min.count}, .radius = radius};
  }
  return balls;
}

// Returns how many of the states collide.
static size_t assert_same_faults(const mabrrt_problem *patched, const mabrrt_problem *whole,
                                 rng *random) {
  size_t collisions = 0;
  for (size_t i = 0; i < 100; i++) {
    double state[MABRRT_MAX_DIMENSIONS];
    draw_state(&whole->robot, random, state);
    cr_assert_eq(mabrrt_problem_clearance(patched, state), mabrrt_problem_clearance(whole, state));
    work_meter unlimited = {0};
    const validity_rules rules = {
        .robot = &patched->robot, .world = &patched->world, .meter = &unlimited};
    double numbers[MABRRT_MAX_DIMENSIONS * 16] = {0};
    const batch one = {numbers, 16};
    batch_set(one, 0, state, whole->robot.state_size);
    const fault_kind kind = motion_fault(whole, state, state).kind;
    cr_assert_eq(motion_fault(patched, state, state).kind, kind);
    cr_assert_eq(KERNEL(first_fault, widest(), &rules, one, one, 1).kind, kind);
    collisions += kind == FAULT_COLLISION;
  }
  return collisions;
}

static void compare_with_whole(mabrrt_problem_spec spec, double radius) {
  rng random = rng_create(2, 0);
  const size_t exemption_count = spec.system.arm.exemption_count;
  size_t compared = 0, collisions = 0;
  for (size_t trial = 0; trial < 40; trial++) {
    const size_t stored_count = (size_t)AT(0, 1, 20, 60)[trial % 4],
                 added = 1 + rng_below(&random, 40);
    const ball_list balls = draw_balls(&random, stored_count + added, radius, spec.world);
    spec.system.arm.exemption_count = stored_count > 0 ? exemption_count : 0;
    spec.world.obstacles = balls.shapes;
    spec.world.obstacle_count = stored_count + added;
    mabrrt_problem *whole = mabrrt_problem_create(&spec, NULL);
    spec.world.obstacle_count = stored_count;
    mabrrt_scene *stored = scene_of(spec);
    mabrrt_scene *scene = patch_of(
        stored, (mabrrt_world_patch){balls.shapes + stored_count, .obstacle_count = added});
    free(balls.shapes);
    free((void *)balls.centers);
    mabrrt_problem *patched = pose(scene, &spec);
    mabrrt_scene_destroy(stored);
    mabrrt_scene_destroy(scene);

    cr_assert_eq(!patched, !whole);
    if (patched && whole) {
      collisions += assert_same_faults(patched, whole, &random);
      compared += 100;
    }
    mabrrt_problem_destroy(patched);
    mabrrt_problem_destroy(whole);
  }
  cr_assert(compared >= 500 && collisions > compared / 50 && collisions < compared, "%zu of %zu",
            collisions, compared);
}

Test(scene_patch, a_body_meets_what_it_does_in_the_whole_world) {
  compare_with_whole(cluttered_room(), 0.02);
}

static mabrrt_problem_spec between_walls(mabrrt_problem_spec spec) {
  static const double min[] = {-1, -1, -1}, max[] = {1, 1, 1};
  spec.world = (mabrrt_world_spec){.min = {min, 3}, .max = {max, 3}};
  return spec;
}

Test(scene_patch, a_manipulator_meets_what_it_does_in_the_whole_world) {
  compare_with_whole(between_walls(crooked_manipulator()), 0.04);
}

Test(scene_patch, an_obstacle_takes_as_much_among_the_most_shapes_as_among_few) {
  mabrrt_problem_spec spec = between_walls(crooked_manipulator());
  rng random = rng_create(3, 0);
  const ball_list balls = draw_balls(&random, MABRRT_MAX_SHAPES, 0.001, spec.world);
  spec.world.obstacles = balls.shapes;
  size_t bytes[2];
  for (size_t i = 0; i < 2; i++) {
    spec.world.obstacle_count = i == 0 ? 1 : MABRRT_MAX_SHAPES;
    mabrrt_scene *stored = scene_of(spec);
    mabrrt_scene *patched =
        patch_of(stored, (mabrrt_world_patch){balls.shapes, .obstacle_count = 3});
    bytes[i] = mabrrt_scene_bytes(patched);
    mabrrt_scene_destroy(patched);
    mabrrt_scene_destroy(stored);
  }
  cr_assert_eq(bytes[0], bytes[1]);
  free(balls.shapes);
  free((void *)balls.centers);
}

// ---- Refusals -----------------------------------------------------------------------------------

static void assert_patch_refused(const mabrrt_scene *scene, mabrrt_world_patch patch,
                                 const char *field) {
  mabrrt_error error = {0};
  cr_assert_null(mabrrt_scene_patch(scene, &patch, &error));
  cr_assert_str_eq(error.field, field, "%s: %s", error.field, error.message);
}

Test(scene_patch, refuses_what_a_request_cannot_say) {
  const uint8_t occupied[4] = {0};
  const float rewards[4] = {0}, too_high = 2;
  mabrrt_scene *scene = scene_with_maps(2, 2, occupied, rewards);
  const struct {
    mabrrt_map_window window;
    const char *field;
  } cases[] = {
      {{0, 0, 1, 1, .rewards = &too_high}, "/world_patch/cost_cells/0/rewards"},
      {{0, 0, 1, 1, .occupied = occupied}, "/world_patch/cost_cells/0"},
      {{0, 0, 0, 1, .rewards = rewards}, "/world_patch/cost_cells/0"},
      {{1, 0, SIZE_MAX, 1, .rewards = rewards}, "/world_patch/cost_cells/0/row"},
      {{0, 0, 1, 1, .rewards = rewards, .reserved = {1}}, "/world_patch/cost_cells/0"},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    const mabrrt_world_patch patch = {.cost_cells = &cases[i].window, .cost_window_count = 1};
    assert_patch_refused(scene, patch, cases[i].field);
  }
  assert_patch_refused(scene, (mabrrt_world_patch){.cell_window_count = 1}, "/world_patch/cells");
  assert_patch_refused(scene, (mabrrt_world_patch){.reserved = {1}}, "/world_patch");

  mabrrt_scene *patched = patch_of(scene, (mabrrt_world_patch){0});
  assert_patch_refused(patched, (mabrrt_world_patch){0}, "/world_patch");
  mabrrt_scene_destroy(patched);
  mabrrt_scene_destroy(scene);
}
