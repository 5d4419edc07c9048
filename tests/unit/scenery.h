// What the tests of shapes and of grids share: a robot that can be put anywhere.
#ifndef TESTS_SCENERY_H
#define TESTS_SCENERY_H

#include "common.h"
#include "simd/instruction_set.h"
#include "validity/faults.h"

#include <string.h>

// Its position comes last, and backwards.
enum {
  HEADING,
  PITCH,
  ROLL,
  Z,
  Y,
  X,
  FLYER_SIZE
};

// A robot of one part, or a point, that starts far from the origin in a world of 2 or 3 dimensions.
static inline mabrrt_problem_spec flyer(size_t dimensions, const mabrrt_shape *part) {
  static const mabrrt_variable states[] = {{"heading", -INFINITY, INFINITY, .is_angle = true},
                                           {"pitch", -INFINITY, INFINITY, .is_angle = true},
                                           {"roll", -INFINITY, INFINITY, .is_angle = true},
                                           {"z", -50, 50, .weight = 1},
                                           {"y", -50, 50, .weight = 1},
                                           {"x", -50, 50, .weight = 1}};
  static const mabrrt_variable control = {"u", -1, 1, .weight = 0};
  static const mabrrt_formula derivatives[] = {{"heading", "0"}, {"pitch", "0"}, {"roll", "0"},
                                               {"z", "0"},       {"y", "0"},     {"x", "u"}};
  static const char *const position[] = {"x", "y", "z"};
  static const double min[] = {-50, -50, -50}, max[] = {50, 50, 50};
  static const double start[FLYER_SIZE] = {[X] = 40};
  return (mabrrt_problem_spec){
      .system = {.type = "equations",
                 .step = 0.1,
                 .max_duration = 0.1,
                 .states = states,
                 .state_count = FLYER_SIZE,
                 .controls = &control,
                 .control_count = 1,
                 .derivatives = derivatives,
                 .derivative_count = FLYER_SIZE,
                 .body = {.position = position,
                          .position_size = dimensions,
                          .heading = "heading",
                          .pitch = dimensions == 3 ? "pitch" : NULL,
                          .roll = dimensions == 3 ? "roll" : NULL,
                          .shapes = part,
                          .shape_count = part ? 1 : 0}},
      .world = {.min = {min, dimensions}, .max = {max, dimensions}},
      .start = {start, FLYER_SIZE},
      .goal = {.state = {start, FLYER_SIZE}, .tolerance = 1},
  };
}

// With any attitude, and within `range` of the origin.
static inline void draw_flyer(rng *random, size_t dimensions, double range, double *state) {
  for (size_t i = 0; i < FLYER_SIZE; i++) {
    state[i] = rng_between(random, -1, 1) * (i < Z ? M_PI : range);
  }
  state[Z] = dimensions == 3 ? state[Z] : 0;
}

static inline bool collides(const mabrrt_problem *p, const double *from, const double *to,
                            double tolerance) {
  work_meter unlimited = {0};
  validity_rules rules = {&p->robot, &p->world, 0, tolerance, .meter = &unlimited};
  return KERNEL(first_fault, ISA_SCALAR, &rules, batch_of_one(from), batch_of_one(to), 1).kind ==
         FAULT_COLLISION;
}

// Moves two states together until only rounding lies between the one that collides and the other.
static inline void close_in(const mabrrt_problem *p, double *hit, double *miss) {
  for (int n = 0; n < 60; n++) {
    double middle[FLYER_SIZE];
    for (size_t i = 0; i < FLYER_SIZE; i++) {
      middle[i] = (hit[i] + miss[i]) / 2;
    }
    copy_numbers(collides(p, middle, middle, 0) ? hit : miss, middle, FLYER_SIZE);
  }
}

// Every instruction set must agree about states on either side of a surface, in any lane.
static inline void assert_same_bits(const mabrrt_problem *p, rng *random, const double *inside) {
  enum {
    COUNT = 24
  };
  double numbers[FLYER_SIZE * (COUNT + MAX_LANES)] = {0};
  batch states = {numbers, COUNT + MAX_LANES};
  for (size_t i = 0; i < COUNT; i++) {
    double hit[FLYER_SIZE], miss[FLYER_SIZE];
    copy_numbers(hit, inside, FLYER_SIZE);
    do {
      draw_flyer(random, p->robot.world_size, 5, miss);
    } while (collides(p, miss, miss, 0));
    close_in(p, hit, miss);
    batch_set(states, i, i % 3 == 2 ? hit : miss, FLYER_SIZE);
  }

  work_meter unlimited = {0};
  validity_rules rules = {.robot = &p->robot, .world = &p->world, .meter = &unlimited};
  for (mabrrt_simd simd = MABRRT_SIMD_SCALAR; simd <= MABRRT_SIMD_NEON; simd++) {
    instruction_set isa = isa_for(simd);
    if (!isa) {
      continue;
    }
    double kinds[COUNT];
    KERNEL(state_faults, isa, &rules, states, COUNT, kinds);
    for (size_t i = 0; i < COUNT; i++) {
      cr_assert_eq(kinds[i], i % 3 == 2 ? FAULT_COLLISION : FAULT_NONE, "set %d", simd);
      batch from = batch_from(states, i), to = batch_from(states, i + 1);
      fault found = KERNEL(first_fault, isa, &rules, from, to, COUNT - 1 - i);
      fault plain = KERNEL(first_fault, ISA_SCALAR, &rules, from, to, COUNT - 1 - i);
      cr_assert(found.kind == plain.kind && found.index == plain.index);
    }
  }
}

#endif
