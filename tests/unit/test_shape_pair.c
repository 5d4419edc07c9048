#include "../support/sample_meshes.h"
#include "common.h"
#include "geometry/hull_tree.h"
#include "geometry/mesh_cover.h"
#include "geometry/patches.h"
#include "geometry/separation.h"

typedef struct {
  shape shape;
  double numbers[6];
} solid;

static const shape *make(solid *s, mabrrt_shape spec) {
  spec.center = spec.center.count ? spec.center : VECTOR(0, 0, 0);
  mesh m;
  if (spec.type == MABRRT_SHAPE_MESH) {
    cr_assert(mesh_read(&m, &spec, &(size_t){0}, NULL));
    cr_assert_eq(patches_create(&m, 1, &s->shape, s->numbers), 1);
  } else {
    cr_assert(shape_init(&s->shape, &spec, 3, s->numbers, NULL));
  }
  return &s->shape;
}

static transform draw_frame(rng *random, double range) {
  mabrrt_pose pose;
  for (size_t i = 0; i < 4; i++) {
    pose.position[i % 3] = rng_between(random, -range, range);
    pose.orientation[i] = rng_between(random, -1, 1);
  }
  transform frame;
  cr_assert(transform_read(&frame, &pose, NULL));
  return frame;
}

// Every instruction set must agree, to the bit.
static double gap_of(const shape_pair *pair) {
  work_meter unlimited = {0};
  const double gap = KERNEL(shapes_gap, ISA_SCALAR, pair, INFINITY, &unlimited);
  cr_assert_eq(KERNEL(shapes_gap, widest(), pair, INFINITY, &unlimited), gap);
  return gap;
}

static bool is_within(const shape_pair *pair, double reach) {
  return KERNEL(shapes_within, widest(), pair, reach, &(work_meter){0});
}

#define CUBOID(x, y, z) ((mabrrt_shape){MABRRT_SHAPE_BOX, .size = VECTOR(x, y, z)})
#define CYLINDER(r, h) ((mabrrt_shape){MABRRT_SHAPE_CYLINDER, .radius = (r), .height = (h)})
#define BALL_OF(r) ((mabrrt_shape){MABRRT_SHAPE_SPHERE, .radius = (r)})

Test(shape_pair, a_sphere_has_its_signed_distance) {
  const mabrrt_shape others[] = {CUBOID(0.4, 0.7, 0.2), CYLINDER(0.3, 0.5), BALL_OF(0.3)};
  rng random = rng_create(1, 0);
  solid ball, other;
  for (size_t i = 0; i < 600; i++) {
    const shape_pair pair = {make(&ball, BALL_OF(0.05)), make(&other, others[i % 3]),
                             .frame = draw_frame(&random, 0.5)};
    const double expected = distance_to_shape(pair.fixed, 3, pair.frame.origin) - 0.05;
    assert_near(gap_of(&pair), expected, 1e-7);
    cr_assert(is_within(&pair, expected + 1e-6));
    cr_assert_not(is_within(&pair, expected - 1e-6) && expected > -0.1);
  }
}

Test(shape_pair, a_box_agrees_with_separating_axes) {
  const mabrrt_shape others[] = {CUBOID(0.4, 0.7, 0), CYLINDER(0.3, 0.5)};
  const body_part part = {MABRRT_SHAPE_BOX, .half = {0.1, 0.3, 0.02}};
  rng random = rng_create(2, 0);
  solid box, other;
  size_t contacts = 0;
  for (size_t i = 0; i < 2000; i++) {
    const shape_pair pair = {make(&box, CUBOID(0.2, 0.6, 0.04)), make(&other, others[i % 2]),
                             .frame = draw_frame(&random, 0.5)};
    double pose[SPACE_POSE_SIZE];
    memcpy(pose, &pair.frame, sizeof pose);
    const double bound = part_distance(&part, pose, 3, pair.fixed), gap = gap_of(&pair);
    cr_assert_eq(gap > 0, bound > 0);
    cr_assert_geq(gap, bound - 1e-7);
    contacts += gap < 0;
  }
  cr_expect(contacts > 200 && contacts < 1800);
}

Test(shape_pair, a_mesh_of_a_box_is_as_far_as_the_box) {
  static sample_mesh first, second;
  const mabrrt_shape a = CUBOID(0.2, 0.6, 0.1), b = CUBOID(0.5, 0.3, 0.4);
  solid solids[4];
  const shape *boxes[] = {make(&solids[0], a), make(&solids[1], b)};
  const shape *meshes[] = {make(&solids[2], mesh_of_box(&first, a, 3)),
                           make(&solids[3], mesh_of_box(&second, b, MOST_CELLS))};
  rng random = rng_create(3, 0);
  for (size_t i = 0; i < 300; i++) {
    const transform frame = draw_frame(&random, 0.6);
    const double expected = gap_of(&(shape_pair){boxes[0], boxes[1], .frame = frame});
    const shape_pair pair = {meshes[0], i % 2 ? meshes[1] : boxes[1], .frame = frame};
    if (expected > 0) {
      assert_near(gap_of(&pair), expected, 1e-5);
      cr_assert(is_within(&pair, expected + 1e-9) && !is_within(&pair, expected - 1e-9));
    } else {
      cr_assert_lt(gap_of(&pair), 0);
    }
  }
  shape_free(&solids[2].shape);
  shape_free(&solids[3].shape);
}

Test(shape_pair, a_rod_passes_through_a_ring) {
  static sample_mesh ring;
  solid rod, hoop;
  shape_pair pair = {make(&rod, CYLINDER(0.1, 0.2)), make(&hoop, mesh_of_ring(&ring, 0.3, 0.1)),
                     TRANSFORM_IDENTITY, .shift = {0, 0, 5}};
  assert_near(gap_of(&pair), 0.2 * cos(M_PI / 72) - 0.1, 1e-5);
  pair.shift[0] = 20;
  cr_expect(is_within(&pair, 0));
  cr_expect_eq(patch_crossings(pair.fixed, AT(0, 0, 0)), 0);
  cr_expect_eq(patch_crossings(pair.fixed, AT(0.3, 0, 0)), ODD_CROSSINGS_ON_ALL_AXES);
  shape_free(&hoop.shape);
}

Test(hull_tree, only_a_closed_and_convex_mesh_has_no_dent) {
  static sample_mesh m;
  for (int variant = 0; variant < 3; variant++) {
    mabrrt_shape spec =
        variant == 2 ? mesh_of_ring(&m, 0.3, 0.1) : mesh_of_box(&m, CUBOID(1, 2, 4), 4);
    spec.face_count -= variant == 1;
    solid s;
    const double dent = make(&s, spec)->tree->dent;
    cr_expect(variant == 0 ? dent < 1e-4 : dent > 0.1, "%d: %g", variant, dent);
    shape_free(&s.shape);
  }
}

Test(shape_pair, no_point_slips_between_triangles) {
  static sample_mesh sheet;
  solid wall;
  shape_numbers numbers;
  const shape point = shape_of_ball(&numbers, AT(0, 0, 0), 0);
  shape_pair pair = {&point, make(&wall, mesh_of_box(&sheet, CUBOID(1.2, 1.2, 0), MOST_CELLS)),
                     TRANSFORM_IDENTITY, .shift = {0.3, 0.7, 1}};
  for (int row = -12; row <= 12; row++) {
    for (int column = -12; column <= 12; column++) {
      copy_numbers(pair.frame.origin, AT(row * 0.05, column * 0.05, 0), 3);
      pair.must_be_proven = false;
      cr_assert(is_within(&pair, 0) && is_within(&pair, -0.01));
      pair.must_be_proven = true;
      cr_assert_not(is_within(&pair, -0.01));
    }
  }
  shape_free(&wall.shape);
}

// To first order, a sweep is what the shape covers as it turns and shifts.
Test(shape_pair, a_sweep_comes_as_near_as_any_pose_in_it) {
  static sample_mesh ring;
  solid hoop, box;
  make(&hoop, mesh_of_ring(&ring, 0.2, 0.05));
  mabrrt_shape placed = CUBOID(0.2, 0.3, 0.1);
  placed.center = VECTOR(0.3, 0.1, -0.2);
  placed.orientation = VECTOR(0.1, 0.2, 0.3, 0.9);
  make(&box, placed);
  rng random = rng_create(4, 0);
  for (size_t i = 0; i < 60; i++) {
    const double turn = 0.02, lift = rng_between(&random, -0.05, 0.05);
    const shape_pair swept = {&hoop.shape, &box.shape, draw_frame(&random, 0.4),
                              .shift = {0, 0, lift}, .turn = {0, 0, turn}};
    double least = INFINITY;
    for (int k = -10; k <= 10; k++) {
      transform move = transform_of_joint(false, turn * k / 10);
      move.origin[2] = lift * k / 10;
      const shape_pair still = {swept.moving, swept.fixed,
                                .frame = transform_compose(move, swept.frame)};
      least = lesser(least, greater(gap_of(&still), 0));
    }
    const double gap = greater(gap_of(&swept), 0);
    cr_assert(gap < least + turn * turn / 2 && gap > least - 0.004, "%g, %g", gap, least);
  }
  shape_free(&hoop.shape);
}

Test(patches, a_shelf_of_points_becomes_its_boards) {
  enum {
    POINTS = 20000,
    MOST = 64
  };
  static double points[POINTS][3], numbers[6 * MOST];
  rng random = rng_create(5, 0);
  const transform frame = draw_frame(&random, 1);
  for (size_t i = 0; i < POINTS; i++) {
    double *p = points[i];
    copy_numbers(
        p, AT(rng_between(&random, 0, 1), rng_between(&random, 0, 1), rng_between(&random, 0, 1)),
        3);
    p[i % 5 < 3 ? 2 : 0] = (double[]){0, 0.5, 1, 0, 1}[i % 5];
    transform_point(&frame, p, p);
  }
  mesh cloud;
  cr_assert(mesh_read_cloud(
      &cloud, &(mabrrt_cloud){{(double *)points, (size_t)3 * POINTS}, .radius = 0.005},
      &(size_t){0}, NULL));
  shape patches[MOST];
  const size_t count = patches_create(&cloud, MOST, patches, numbers);
  double volume = 0;
  for (size_t n = 0; n < count; n++) {
    volume += 8 * patches[n].half[0] * patches[n].half[1] * patches[n].half[2];
  }
  cr_expect_lt(count, 10);
  cr_expect_lt(volume, 0.15, "%zu patches hold %g", count, volume);

  for (size_t trial = 0; trial < 50; trial++) {
    const double *point = (const double *)&(transform[]){draw_frame(&random, 1.5)};
    double expected = INFINITY, found = INFINITY;
    for (size_t i = 0; i < POINTS; i++) {
      expected = lesser(expected, distance3(points[i], point) - 0.005);
    }
    for (size_t n = 0; n < count; n++) {
      const double gap = distance_to_shape(&patches[n], 3, point);
      cr_assert_leq(distance_to_box(&patches[n], 3, point), gap + 1e-9);
      found = lesser(found, gap);
    }
    assert_near(found, expected, 1e-5);
  }
  for (size_t n = 0; n < count; n++) {
    shape_free(&patches[n]);
  }
}

// Checks that the balls hold the mesh, and returns the largest's radius.
static double check_cover(mabrrt_shape spec, size_t most) {
  solid s;
  const hull_tree *tree = make(&s, spec)->tree;
  bounding_sphere balls[MAX_COVER];
  const size_t count = cover_mesh(&s.shape, most, balls);
  cr_assert(count >= 1 && count <= most);
  rng random = rng_create(6, 0);
  double largest = 0;
  for (size_t n = 0; n < 5000; n++) {
    double(*corners)[3] = tree->corners + 3 * (n % spec.face_count), point[3], least = INFINITY;
    const double u = clamp(rng_between(&random, -0.3, 1.3), 0, 1);
    const double v = (1 - u) * clamp(rng_between(&random, -0.3, 1.3), 0, 1);
    for (size_t axis = 0; axis < 3; axis++) {
      point[axis] = u * corners[0][axis] + v * corners[1][axis] + (1 - u - v) * corners[2][axis];
    }
    for (size_t i = 0; i < count; i++) {
      least = lesser(least, distance3(point, balls[i].center) - balls[i].radius);
      largest = greater(largest, balls[i].radius);
    }
    cr_assert_leq(least, 1e-15);
  }
  shape_free(&s.shape);
  return largest;
}

Test(mesh_cover, holds_every_triangle_closely) {
  static sample_mesh m;
  cr_expect_lt(check_cover(mesh_of_ring(&m, 0.2, 0.05), MAX_COVER), 0.1);
  cr_expect_lt(check_cover(mesh_of_box(&m, CUBOID(0.1, 0.1, 0.5), 1), 16), 0.09);
  cr_expect_lt(check_cover(mesh_of_box(&m, CUBOID(0.4, 0.4, 0), 2), 16), 0.12);
  cr_expect_lt(check_cover(mesh_of_box(&m, CUBOID(0, 0, 1), 2), 16), 1.1);
  cr_expect_lt(check_cover(mesh_of_box(&m, CUBOID(0, 0, 0), 1), 16), 1e-9);
  cr_expect_lt(check_cover(mesh_of_box(&m, CUBOID(0.1, 0.1, 0.5), 1), 1), 0.35);
}
