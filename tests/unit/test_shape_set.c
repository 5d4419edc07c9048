// The hierarchy over a set of shapes, against testing each shape in turn.
#include "common.h"
#include "maths/random.h"
#include "world/clearance.h"

enum {
  MOST = 40
};

TestSuite(shape_set, .timeout = 60);

static shape_set scatter_discs(size_t count, rng *random) {
  double centers[MOST][2];
  mabrrt_shape specs[MOST];
  for (size_t i = 0; i < count; i++) {
    centers[i][0] = rng_between(random, -10, 10);
    centers[i][1] = rng_between(random, -10, 10);
    specs[i] = (mabrrt_shape){.type = MABRRT_SHAPE_SPHERE,
                              .center = {centers[i], 2},
                              .radius = rng_between(random, 0.1, 0.5)};
  }
  shape_set set;
  cr_assert(shape_set_init(&set, (shape_specs){specs, sizeof *specs, .count = count}, 2, NULL));
  return set;
}

static void check_insertion(size_t old_count, size_t at, size_t new_count, rng *random) {
  shape_set base = scatter_discs(old_count, random), others = scatter_discs(new_count, random);
  world environment = {0};
  shape_set *joined = &environment.obstacles;
  cr_assert(shape_set_insert(joined, &base, at, others.shapes, new_count));
  cr_assert_eq(joined->count, old_count + new_count);
  for (size_t i = 0; i < new_count; i++) {
    cr_assert_eq(joined->shapes[at + i].radius, others.shapes[i].radius);
  }

  for (size_t trial = 0; trial < 500; trial++) {
    const double point[2] = {rng_between(random, -12, 12), rng_between(random, -12, 12)};
    double least = INFINITY;
    for (size_t i = 0; i < joined->count; i++) {
      const shape *s = i < old_count ? &base.shapes[i] : &others.shapes[i - old_count];
      least = fmin(least, hypot(point[0] - s->center[0], point[1] - s->center[1]) - s->radius);
    }
    work_meter unlimited = {0};
    cr_assert_float_eq(clearance_of_point(&environment, point, &unlimited), least, 1e-12);
    cr_assert_float_eq(fmax(clearance_within(&environment, point, 3, &unlimited), 0),
                       fmin(fmax(least, 0), 3), 1e-12);
  }
  shape_set_free(joined);
  shape_set_free(&others);
  shape_set_free(&base);
}

Test(shape_set, finds_both_old_and_inserted_shapes) {
  rng random = rng_create(1, 0);
  check_insertion(0, 0, 5, &random);
  check_insertion(5, 2, 0, &random);
  check_insertion(1, 0, 1, &random);
  check_insertion(1, 1, 1, &random);
  check_insertion(MOST, 31, 7, &random);
  check_insertion(3, 1, MOST, &random);
}
