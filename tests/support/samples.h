// Problems for tests. Each function gives a spec to change as the test likes.
#ifndef TESTS_SAMPLES_H
#define TESTS_SAMPLES_H

#include "mabrrt.h"

// These last until the end of the block that they are written in.
#define VECTOR(...)                                                                                \
  ((mabrrt_vector){(const double[]){__VA_ARGS__},                                                  \
                   sizeof((const double[]){__VA_ARGS__}) / sizeof(double)})
#define BOX(x, y, width, height)                                                                   \
  ((mabrrt_shape){.type = MABRRT_SHAPE_BOX, .center = VECTOR(x, y), .size = VECTOR(width, height)})
#define DISC(x, y, r)                                                                              \
  ((mabrrt_shape){.type = MABRRT_SHAPE_SPHERE, .center = VECTOR(x, y), .radius = (r)})

// A vector in a static initialiser.
// clang-format off
#define LIST(...) {(const double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double)}
// clang-format on

// An empty unit square, crossed from (0.1, 0.5) to (0.9, 0.5) in steps of 0.1 s at up to 1 m/s.
mabrrt_problem_spec open_square(void);

// The same with shorter steps, and obstacles and reward regions of every shape.
mabrrt_problem_spec cluttered_square(void);

// A unicycle in a room of 4 x 4 m, with the same shapes in its way.
mabrrt_problem_spec cluttered_room(void);

// The built-in robots of fixed size in turn, at rest beside a sphere. NULL past the last.
mabrrt_problem *create_built_in(size_t number);

// Ends the program if the spec is refused.
mabrrt_problem *must_create(mabrrt_problem_spec spec);

#endif
