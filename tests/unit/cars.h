// Cars for the tests of manoeuvres, and a planning model of one.
#ifndef TESTS_CARS_H
#define TESTS_CARS_H

#include "planners/manoeuvre/planning_model.h"
#include "planners/manoeuvre/sequence_fit.h"
#include "workbench.h"

enum {
  CAR_EDGES = 8192,
};

// Both cars have the built-in bicycle's body and wheelbase, and steer by up to 0.6 rad.
#define CAR_SPEED 2.0
#define CAR_RADIUS (2.7 / tan(0.6))

static planning_model model;
static sequence_shooting shooting;
static control_path lead_in, planned, driven;
static rng draws;

// From the origin to a pose, in an empty world of 20 km.
static inline mabrrt_problem_spec bicycle_to(const double *end, bool reverses) {
  static const double low[] = {-1e4, -1e4}, high[] = {1e4, 1e4}, start[5] = {0};
  static const double speeds[] = {-CAR_SPEED, CAR_SPEED, 0};
  static const mabrrt_parameter limits[] = {
      {"min_vel", {speeds, 1}}, {"max_vel", {speeds + 1, 1}}, {"min_vel", {speeds + 2, 1}}};
  return (mabrrt_problem_spec){
      .system = {.type = "bicycle", .parameters = limits + !reverses, .parameter_count = 2},
      .world = {.min = {low, 2}, .max = {high, 2}},
      .start = {start, 3},
      .goal = {.state = {end, 3}, .tolerance = 0.02},
  };
}

// The same as equations, with its speed and steering angle in the state, and this v'.
static inline mabrrt_problem_spec actuated_car_to(const double *end, const char *acceleration) {
  static const mabrrt_variable states[] = {{"x", -INFINITY, .max = INFINITY},
                                           {"y", -INFINITY, .max = INFINITY},
                                           {"theta", -INFINITY, INFINITY, .is_angle = true},
                                           {"v", -CAR_SPEED, .max = CAR_SPEED},
                                           {"steering", -0.6, .max = 0.6}};
  static const mabrrt_variable controls[] = {{"rate", -0.5, .max = 0.5}, {"a", -1, .max = 1}};
  static mabrrt_formula derivatives[] = {{"v", NULL},
                                         {"x", "v*cos(theta)"},
                                         {"y", "v*sin(theta)"},
                                         {"theta", "v*tan(steering)/2.7"},
                                         {"steering", "rate"}};
  static const char *const position[] = {"x", "y"};
  static const double center[] = {1.35, 0}, size[] = {4.5, 1.8};
  static const mabrrt_shape body = {MABRRT_SHAPE_BOX, {center, 2}, .size = {size, 2}};
  derivatives[0].text = acceleration;
  mabrrt_problem_spec spec = bicycle_to(end, true);
  spec.system = (mabrrt_system_spec){
      .type = "equations",
      .step = 0.1,
      .states = states,
      .state_count = 5,
      .controls = controls,
      .control_count = 2,
      .derivatives = derivatives,
      .derivative_count = 5,
      .body = {position, 2, .heading = "theta", .shapes = &body, .shape_count = 1},
  };
  spec.start.count = spec.goal.state.count = 5;
  return spec;
}

static inline void reserve_model(void) {
  planning_model_reserve(&model, &memory, &sim, CAR_EDGES);
  sequence_shooting_reserve(&shooting, &memory, &model.sim, &model.scales);
  control_path_reserve(&lead_in, &memory, &problem->robot, CAR_EDGES);
  control_path_reserve(&planned, &memory, &problem->robot, CAR_EDGES);
  control_path_reserve(&driven, &memory, &problem->robot, CAR_EDGES);
}

// Leaves `planned` at the state where the model's paths begin.
static inline void find_model(void) {
  double from[MABRRT_MAX_DIMENSIONS];
  draws = rng_create(1, 0);
  planning_model_find(&model, &draws);
  control_path_begin(&lead_in, problem->start);
  cr_assert(planning_model_hand_over(&model, &lead_in, from));
  control_path_begin(&planned, from);
}

#define SET_UP_MODEL(spec, ...)                                                                    \
  do {                                                                                             \
    SET_UP_WORKBENCH(spec, reserve_model(), __VA_ARGS__);                                          \
    find_model();                                                                                  \
  } while (0)

// The robot must be able to follow `planned` into the goal. Returns the seconds that it takes.
static inline double assert_realised(void) {
  cr_assert_eq(planning_model_realise(&model, &lead_in, &planned, &driven), &driven);
  return assert_replays(&driven).duration;
}

#endif
