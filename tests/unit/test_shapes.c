// Each pair of shapes against brute force, which shares no geometry with the library: the signed
// distance of two convex sets is the widest gap between them along any direction.
#include "scenery.h"

TestSuite(shapes, .timeout = 120);

// The convex hull of some points, thickened by a ball, and by a disc across `axis`.
typedef struct {
  double points[8][3];
  size_t count;
  double ball, disc, axis[3];
} convex;

static double dot(const double *a, const double *b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static double support(const convex *c, const double *direction) {
  double most = -INFINITY, along = dot(c->axis, direction);
  for (size_t i = 0; i < c->count; i++) {
    most = greater(most, dot(c->points[i], direction));
  }
  return most + c->ball + c->disc * sqrt(greater(1 - along * along, 0));
}

// Tries directions at random, and then ever nearer to the best. It can only understate the gap.
static double widest_gap(const convex *a, const convex *b, size_t dimensions, rng *random) {
  double widest = -INFINITY, best[3] = {0};
  for (int n = 0; n < 4000; n++) {
    double way[3] = {0}, back[3], spread = n < 1500 ? 1e6 : 2.0 / (1 << (n % 12));
    for (size_t i = 0; i < dimensions; i++) {
      way[i] = best[i] + spread * rng_between(random, -1, 1);
    }
    double length = sqrt(dot(way, way));
    for (size_t i = 0; i < 3; i++) {
      way[i] /= length;
      back[i] = -way[i];
    }
    double gap = -support(a, way) - support(b, back);
    if (gap > widest) {
      widest = gap;
      copy_numbers(best, way, 3);
    }
  }
  return widest;
}

// Rodrigues's formula.
static void turn(double *v, const double *axis, double angle) {
  const double old[3] = {v[0], v[1], v[2]};
  for (size_t i = 0; i < 3; i++) {
    double cross = axis[(i + 1) % 3] * old[(i + 2) % 3] - axis[(i + 2) % 3] * old[(i + 1) % 3];
    v[i] = old[i] * cos(angle) + cross * sin(angle) + axis[i] * dot(axis, old) * (1 - cos(angle));
  }
}

static void turn_all(convex *c, const double *axis, double angle) {
  turn(c->axis, axis, angle);
  for (size_t i = 0; i < c->count; i++) {
    turn(c->points[i], axis, angle);
  }
}

static void shift_all(convex *c, const double *by) {
  for (size_t i = 0; i < 3 * c->count; i++) {
    c->points[i / 3][i % 3] += by[i % 3];
  }
}

// One random shape, both as the library is told it and as brute force sees it.
typedef struct {
  mabrrt_shape spec;
  convex truth;
  double center[3], size[3], orientation[4], vertices[16];
} specimen;

static void draw_outline(specimen *s, size_t dimensions, rng *random) {
  convex *c = &s->truth;
  if (s->spec.type == MABRRT_SHAPE_BOX) {
    c->count = 8;
    for (size_t i = 0; i < 24; i++) {
      c->points[i / 3][i % 3] = s->size[i % 3] * (i / 3 >> i % 3 & 1 ? 0.5 : -0.5);
    }
  } else if (s->spec.type == MABRRT_SHAPE_POLYGON) {
    c->count = 3 + rng_below(random, 6);
    s->spec.vertices = (mabrrt_vector){s->vertices, 2 * c->count};
    double winding = rng_below(random, 2) ? 2 * M_PI : -2 * M_PI;
    for (size_t i = 0; i < c->count; i++) {
      double angle = winding * ((double)i + rng_between(random, 0, 0.8)) / (double)c->count;
      c->points[i][0] = s->vertices[2 * i] = 0.1 + s->size[0] * cos(angle);
      c->points[i][1] = s->vertices[2 * i + 1] = s->size[1] * sin(angle);
    }
  } else if (s->spec.type == MABRRT_SHAPE_CYLINDER && dimensions == 3) {
    *c = (convex){{{0, 0, s->size[2] / 2}, {0, 0, -s->size[2] / 2}},
                  .count = 2,
                  .disc = s->spec.radius,
                  .axis = {0, 0, 1}};
  } else {
    *c = (convex){.count = 1, .ball = s->spec.radius};
  }
}

static void draw_specimen(specimen *s, mabrrt_shape_type type, size_t dimensions, bool rotated,
                          rng *random) {
  *s = (specimen){.spec = {type, {s->center, dimensions}, .size = {s->size, dimensions}}};
  double axis[3] = {0, 0, 1}, angle = rotated ? rng_between(random, -3, 3) : 0;
  for (size_t i = 0; i < dimensions; i++) {
    s->center[i] = rng_between(random, -0.2, 0.2);
    s->size[i] = rng_between(random, 0.2, 1.6);
    axis[i] = dimensions == 3 ? rng_between(random, -1, 1) : 0;
  }
  s->spec.radius = s->size[0] / 2;
  s->spec.height = s->size[2];
  draw_outline(s, dimensions, random);

  double length = sqrt(dot(axis, axis));
  for (size_t i = 0; i < 3; i++) {
    axis[i] /= length;
    s->orientation[i] = dimensions == 3 ? axis[i] * sin(angle / 2) : angle;
  }
  s->orientation[3] = cos(angle / 2);
  s->spec.orientation = (mabrrt_vector){s->orientation, !rotated ? 0 : dimensions == 3 ? 4 : 1};
  turn_all(&s->truth, axis, angle);
  shift_all(&s->truth, s->center);
}

static convex place(convex body, size_t dimensions, const double *state) {
  if (dimensions == 3) {
    turn_all(&body, AT(1, 0, 0), state[ROLL]);
    turn_all(&body, AT(0, 1, 0), state[PITCH]);
  }
  turn_all(&body, AT(0, 0, 1), state[HEADING]);
  shift_all(&body, AT(state[X], state[Y], state[Z]));
  return body;
}

static mabrrt_problem *among(mabrrt_problem_spec spec, const mabrrt_shape *shapes, size_t count) {
  spec.world.obstacles = shapes;
  spec.world.obstacle_count = count;
  return must_create(spec);
}

typedef struct {
  size_t dimensions;
  const mabrrt_problem *problem;
  const specimen *part, *obstacle;  // a point has no part
  rng *random;
} meeting;

static double true_distance(const meeting *m, const double *state) {
  convex body = place(m->part ? m->part->truth : (convex){.count = 1}, m->dimensions, state);
  return widest_gap(&body, &m->obstacle->truth, m->dimensions, m->random);
}

// Calls `test` for a point, a box and a sphere, with each kind of obstacle in 2-D and 3-D.
static void for_each_pair(void (*test)(const meeting *)) {
  rng random = rng_create(1, 0);
  for (size_t n = 0; n < (size_t)2 * 3 * 4 * 3; n++) {
    size_t dimensions = 2 + n % 2, body = n / 2 % 3;
    mabrrt_shape_type type = (mabrrt_shape_type)(n / 6 % 4);
    if (type == MABRRT_SHAPE_POLYGON && dimensions == 3) {
      continue;
    }
    specimen part, obstacle;
    draw_specimen(&part, body == 1 ? MABRRT_SHAPE_BOX : MABRRT_SHAPE_SPHERE, dimensions, n >= 48,
                  &random);
    draw_specimen(&obstacle, type, dimensions, n >= 24, &random);
    mabrrt_problem *p = among(flyer(dimensions, body ? &part.spec : NULL), &obstacle.spec, 1);
    test(&(meeting){dimensions, p, body ? &part : NULL, &obstacle, &random});
    mabrrt_problem_destroy(p);
  }
}

// A state at which the robot's first point is at the mean of the obstacle's points.
static void put_inside(const meeting *m, double *state) {
  const convex *c = &m->obstacle->truth;
  draw_flyer(m->random, m->dimensions, 0, state);
  convex body = place(m->part ? m->part->truth : (convex){.count = 1}, m->dimensions, state);
  for (size_t i = 0; i < 3 * c->count; i++) {
    state[X - i % 3] += (c->points[i / 3][i % 3] - body.points[0][i % 3]) / (double)c->count;
  }
  cr_assert(collides(m->problem, state, state, 0));
}

static void test_distances(const meeting *m) {
  const mabrrt_shape_type type = m->obstacle->spec.type;
  const bool solid_box = m->dimensions == 3 && m->part && m->part->spec.type == MABRRT_SHAPE_BOX;
  for (int n = 0; n < 16; n++) {
    double state[FLYER_SIZE];
    draw_flyer(m->random, m->dimensions, n % 2 ? 0.5 : 1.5, state);
    double truth = true_distance(m, state), found = mabrrt_problem_clearance(m->problem, state);
    bool is_bound =
        solid_box && (truth > 0 ? type != MABRRT_SHAPE_SPHERE : type == MABRRT_SHAPE_CYLINDER);
    double slack = truth > 0 || m->dimensions == 2 ? 0.005 : 0.03;  // brute force's own
    cr_assert(found <= truth + slack && found >= truth - (is_bound ? fabs(truth) / 2 : 1e-9),
              "%g is not %g for type %d in %zu-D", found, truth, type, m->dimensions);

    // The tolerance is a depth.
    cr_assert_eq(collides(m->problem, state, state, 0), found <= 0);
    cr_assert(found > -1e-6 || (collides(m->problem, state, state, -found - 1e-9) &&
                                !collides(m->problem, state, state, -found + 1e-9)));
  }
}

Test(shapes, distances_and_depths_agree_with_brute_force) {
  for_each_pair(test_distances);
}

static void test_contacts(const meeting *m) {
  const bool is_hardest = m->dimensions == 3 && m->part && m->part->spec.type == MABRRT_SHAPE_BOX;
  for (int n = 0; n < (is_hardest ? 60 : 6); n++) {
    double hit[FLYER_SIZE], miss[FLYER_SIZE];
    put_inside(m, hit);
    draw_flyer(m->random, m->dimensions, 9, miss);
    if (!collides(m->problem, miss, miss, 0)) {
      close_in(m->problem, hit, miss);
      cr_assert_leq(true_distance(m, hit), 1e-9);
      cr_assert_geq(true_distance(m, miss), -0.02);
    }
  }
}

Test(shapes, collision_begins_at_contact) {
  for_each_pair(test_contacts);
}

static void test_segments(const meeting *m) {
  for (int n = 0; n < 40 && !m->part; n++) {
    double a[FLYER_SIZE], b[FLYER_SIZE];
    draw_flyer(m->random, m->dimensions, 1, a);
    draw_flyer(m->random, m->dimensions, 1, b);
    for (size_t i = 0; i < 3; i++) {  // some run along an axis, or stand still
      b[X - i] = n % 16 >> i & 1 && n % 16 < 8 ? a[X - i] : b[X - i];
    }
    convex segment = {{{a[X], a[Y], a[Z]}, {b[X], b[Y], b[Z]}}, .count = 2};
    double truth = widest_gap(&segment, &m->obstacle->truth, m->dimensions, m->random);
    cr_assert(collides(m->problem, a, b, 0) ? truth <= 0 : truth > -0.005, "%g", truth);
  }
}

Test(shapes, segments_agree_with_brute_force) {
  for_each_pair(test_segments);
}

static void test_bits(const meeting *m) {
  double inside[FLYER_SIZE];
  put_inside(m, inside);
  assert_same_bits(m->problem, m->random, inside);
}

Test(shapes, every_instruction_set_draws_the_same_surface) {
  for_each_pair(test_bits);
}

Test(shapes, clearance_is_that_of_the_nearest_among_many) {
  enum {
    COUNT = 60
  };
  static specimen specimens[COUNT];
  mabrrt_shape shapes[COUNT], part = BOX(0.1, 0, 0.8, 0.3);
  mabrrt_problem *alone[COUNT];
  rng random = rng_create(2, 0);
  for (size_t i = 0; i < COUNT; i++) {
    draw_specimen(&specimens[i], (mabrrt_shape_type)(i % 4), 2, i % 3, &random);
    specimens[i].center[0] *= 40;
    specimens[i].center[1] *= 40;
    shapes[i] = specimens[i].spec;
    alone[i] = among(flyer(2, &part), &shapes[i], 1);
  }
  mabrrt_problem *all = among(flyer(2, &part), shapes, COUNT);
  for (int n = 0; n < 200; n++) {
    double state[FLYER_SIZE], least = INFINITY;
    draw_flyer(&random, 2, 10, state);
    for (size_t i = 0; i < COUNT; i++) {
      least = fmin(least, mabrrt_problem_clearance(alone[i], state));
    }
    assert_near(mabrrt_problem_clearance(all, state), least, 1e-14);
  }
  cr_assert(isnan(mabrrt_problem_clearance(all, AT(0, 0, 0, 0, NAN, 0))));
  cr_assert_gt(mabrrt_problem_get_info(all).bytes,
               mabrrt_problem_get_info(alone[0]).bytes + (COUNT - 1) * sizeof(shape));
  mabrrt_problem_destroy(all);
  for (size_t i = 0; i < COUNT; i++) {
    mabrrt_problem_destroy(alone[i]);
  }
}

Test(shapes, a_sphere_jumps_no_wall) {
  mabrrt_problem *p = among(flyer(2, &DISC(0, 0, 0.1)), &BOX(0, 0, 0, 4), 1);
  cr_assert_eq(p->world.collision_resolution, 0.05);
  for (int i = 0; i < 100; i++) {
    cr_assert(collides(p, AT(0, 0, 0, 0, 0, -1 - i * 0.003), AT(0, 0, 0, 0, 0, 1), 0));
  }
  mabrrt_problem_destroy(p);
}

#define POLYGON(...) ((mabrrt_shape){.type = MABRRT_SHAPE_POLYGON, .vertices = VECTOR(__VA_ARGS__)})

Test(shapes, a_polygon_owns_its_sides_and_may_repeat_or_line_up_vertices) {
  mabrrt_shape triangle = POLYGON(0.3, 0.1, 0.5, 0.3, 0.7, 0.5, 0.7, 0.1, 0.7, 0.1, 0.3, 0.1);
  mabrrt_problem *p = among(open_square(), &triangle, 1);
  for (int i = 30; i <= 70; i++) {
    const double on[2] = {i / 100.0, (i - 20) / 100.0}, off[2] = {on[0], on[1] + 1e-12};
    cr_assert(collides(p, on, on, 0) && !collides(p, off, off, 0));
  }
  mabrrt_problem_destroy(p);
}

static void assert_obstacle_refused(size_t dimensions, mabrrt_shape obstacle, const char *field,
                                    const char *words) {
  mabrrt_problem_spec spec = flyer(dimensions, NULL);
  spec.world.obstacles = &obstacle;
  spec.world.obstacle_count = 1;
  assert_refused(spec, field, words);
}

Test(shapes, unsound_ones_are_refused) {
  assert_obstacle_refused(2, POLYGON(0, 0, 2, 0, 2, 2, 1, 0, 0, 2), "/world/obstacles/0/vertices/2",
                          "crosses or touches itself");
  assert_obstacle_refused(2, POLYGON(0, 0, 1, 1, 1, 0, 0, 1), "/world/obstacles/0/vertices/2",
                          "crosses or touches itself");
  assert_obstacle_refused(2, POLYGON(0, 10, -6, -8, 10, 3, -10, 3, 6, -8),
                          "/world/obstacles/0/vertices/2", "crosses or touches itself");
  assert_obstacle_refused(2, POLYGON(0, 0, 1, 1, 2, 2), "/world/obstacles/0/vertices/0",
                          "doubles back");
  assert_obstacle_refused(2, POLYGON(0, 0, 1, 1), "/world/obstacles/0/vertices", "3 to 64");
  assert_obstacle_refused(2, POLYGON(0, 0, 1, 1, 1, 1), "/world/obstacles/0/vertices", "different");
  assert_obstacle_refused(2, POLYGON(0, 0, 1, NAN, 0, 1), "/world/obstacles/0/vertices/1/1", "nan");
  assert_obstacle_refused(3, POLYGON(0, 0, 1, 0, 0, 1), "/world/obstacles/0/type", "2 dimensions");
  assert_obstacle_refused(3, (mabrrt_shape){MABRRT_SHAPE_CYLINDER, VECTOR(0, 0, 0), .radius = 1},
                          "/world/obstacles/0/height", "above 0");
}
