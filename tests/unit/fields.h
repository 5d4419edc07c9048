// A cost field on the workbench, and worlds for testing what follows one.
#ifndef TESTS_FIELDS_H
#define TESTS_FIELDS_H

#include "planners/cost_field/cost_field.h"
#include "workbench.h"

enum {
  FIELD_NODES = 1 << 17,
  ROUTE_EDGES = 4096,
};

static cost_field field;
static rng field_draws;

#define SET_UP_FIELD(spec, ...)                                                                    \
  do {                                                                                             \
    SET_UP_WORKBENCH(spec, cost_field_reserve(&field, &memory, &sim, FIELD_NODES), __VA_ARGS__);   \
    field_draws = rng_create(1, 0);                                                                \
  } while (0)

static inline void march_level(level_request request) {
  cost_field_begin_level(&field, request, &field_draws);
  while (cost_field_march(&field)) {
  }
}

static inline void march_levels(int count) {
  for (int n = 0; n < count; n++) {
    march_level((level_request){.refines = true});
  }
}

// A room of 20 by 10 with two walls, which a robot at (1, 1) must pass above and then below to get
// to (19, 9). The way of a point is ZIGZAG_LENGTH long.
#define ZIGZAG_LENGTH (2 * hypot(5.95, 7) + hypot(5.9, 6) + 0.2)

static inline mabrrt_problem_spec zigzag(const char *type, size_t state_size, double facing) {
  static const double low[] = {0, 0}, high[] = {20, 10}, size[] = {0.1, 8};
  static const double centers[][2] = {{7, 4}, {13, 6}};
  static const mabrrt_shape walls[] = {{MABRRT_SHAPE_BOX, {centers[0], 2}, .size = {size, 2}},
                                       {MABRRT_SHAPE_BOX, {centers[1], 2}, .size = {size, 2}}};
  static double start[MABRRT_MAX_DIMENSIONS] = {1, 1}, end[MABRRT_MAX_DIMENSIONS] = {19, 9};
  start[2] = facing;
  return (mabrrt_problem_spec){.system = {.type = type},
                               .world = {{low, 2}, {high, 2}, walls, .obstacle_count = 2},
                               .start = {start, state_size},
                               .goal = {.state = {end, state_size}, .tolerance = 0.3}};
}

// A second-order unicycle that goes forwards at 1, and backwards at a quarter of that.
static inline mabrrt_problem_spec lopsided_zigzag(double facing) {
  static const double values[] = {-0.25, 1, 0.5};
  static const mabrrt_parameter limits[] = {
      {"min_vel", {values, 1}}, {"max_vel", {values + 1, 1}}, {"max_acc_abs", {values + 2, 1}}};
  mabrrt_problem_spec spec = zigzag("unicycle2_v0", 5, facing);
  spec.system.parameters = limits;
  spec.system.parameter_count = COUNT_OF(limits);
  return spec;
}

#endif
