#include "samples.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const mabrrt_problem_spec square = {
    .system = {.type = "single_integrator", .step = 0.1, .max_duration = 0.3},
    .world = {.min = LIST(0, 0), .max = LIST(1, 1)},
    .start = LIST(0.1, 0.5),
    .goal = {.state = LIST(0.9, 0.5), .tolerance = 0.05},
};

static const mabrrt_shape square_obstacles[] = {
    {MABRRT_SHAPE_BOX, LIST(0.3, 0.5), .size = LIST(0.001, 0.4)},
    {MABRRT_SHAPE_BOX, LIST(0.6, 0.7), .size = LIST(0.3, 0.05), .orientation = LIST(0.8)},
    {MABRRT_SHAPE_SPHERE, LIST(0.65, 0.35), .radius = 0.1},
};

static const mabrrt_region square_regions[] = {
    {{MABRRT_SHAPE_BOX, LIST(0.5, 0.1), .size = LIST(1, 0.2)}, 0.95},
    {{MABRRT_SHAPE_SPHERE, LIST(0.5, 0.2), .radius = 0.15}, 0.5},
    {{MABRRT_SHAPE_BOX, LIST(0.8, 0.3), .size = LIST(0.6, 0.15), .orientation = LIST(1.1)}, 0.8},
};

static const mabrrt_shape room_obstacles[] = {
    {MABRRT_SHAPE_BOX, LIST(1.4, 1), .size = LIST(0.01, 2)},
    {MABRRT_SHAPE_BOX, LIST(2.4, 3.2), .size = LIST(1.2, 0.2), .orientation = LIST(0.8)},
    {MABRRT_SHAPE_SPHERE, LIST(2.6, 1.4), .radius = 0.4},
};

static const mabrrt_problem_spec room = {
    .system = {.type = "unicycle1_v0"},
    .world = {.min = LIST(0, 0),
              .max = LIST(4, 4),
              .obstacles = room_obstacles,
              .obstacle_count = 3},
    .start = LIST(0.5, 0.5, 3.1),
    .goal = {.state = LIST(3.5, 2, -3.1), .tolerance = 0.4},
};

mabrrt_problem_spec open_square(void) {
  return square;
}

mabrrt_problem_spec cluttered_square(void) {
  mabrrt_problem_spec spec = square;
  spec.system.step = 0.01;
  spec.system.max_duration = 0.12;
  spec.world.obstacles = square_obstacles;
  spec.world.obstacle_count = 3;
  spec.cost = (mabrrt_cost_spec){"reward_field", 0.1, square_regions, .region_count = 3};
  return spec;
}

mabrrt_problem_spec cluttered_room(void) {
  return room;
}

mabrrt_problem *create_built_in(size_t number) {
  const mabrrt_system_info *info;
  for (size_t i = 0; (info = mabrrt_system_at(i)) && (info->state_size == 0 || number-- > 0); i++) {
  }
  if (!info) {
    return NULL;
  }
  const double start[MABRRT_MAX_DIMENSIONS] = {[6] = info->state_size == 13};  // a quaternion's w
  const double min[] = {-4, -4, -4}, max[] = {4, 4, 4}, center[] = {-1.5, 1.5, 0};
  size_t size = strstr(info->name, "3d") ? 3 : 2;
  mabrrt_shape sphere = {MABRRT_SHAPE_SPHERE, {center, size}, .radius = 0.6};
  return must_create((mabrrt_problem_spec){
      .system = {.type = info->name},
      .world = {.min = {min, size}, .max = {max, size}, .obstacles = &sphere, .obstacle_count = 1},
      .start = {start, info->state_size},
      .goal = {{start, info->state_size}, .tolerance = 0.1}});
}

mabrrt_problem *must_create(mabrrt_problem_spec spec) {
  mabrrt_error error;
  mabrrt_problem *problem = mabrrt_problem_create(&spec, &error);
  if (!problem) {
    fprintf(stderr, "%s: %s\n", error.field, error.message);
    abort();
  }
  return problem;
}
