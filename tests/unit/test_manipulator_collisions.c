#include "../support/sample_manipulators.h"
#include "common.h"
#include "problem/describe.h"
#include "robots/manipulator/manipulator.h"
#include "validity/faults.h"

enum {
  STEPS = 24,
  ROOM = STEPS + 2 * MAX_LANES
};

static double least_gap(const mabrrt_problem *p, const double *state) {
  return lesser(mabrrt_problem_world_gap(p, state).distance,
                mabrrt_problem_self_gap(p, state).distance);
}

static void draw_free_state(const mabrrt_problem *p, rng *random, double *state) {
  do {
    draw_state(&p->robot, random, state);
  } while (least_gap(p, state) <= p->world.clearance.extra_clearance);
}

// Holds a random control from a free state.
static void draw_path(const mabrrt_problem *p, rng *random, batch path) {
  const robot *r = &p->robot;
  double state[MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS];
  draw_free_state(p, random, state);
  for (size_t j = 0; j < r->control_size; j++) {
    control[j] = rng_between(random, r->control_min[j], r->control_max[j]);
  }
  for (size_t i = 0; i <= STEPS; i++) {
    batch_set(path, i, state, r->state_size);
    robot_advance(r, state, control, state);
  }
}

static fault path_fault(const mabrrt_problem *p, instruction_set isa, batch path, size_t steps) {
  work_meter unlimited = {0};
  validity_rules rules = {.robot = &p->robot, .world = &p->world, .meter = &unlimited};
  return KERNEL(first_fault, isa, &rules, path, batch_from(path, 1), steps);
}

// Every instruction set against the plain gaps, which skip no pair and use no sphere group.
static size_t count_collisions(const mabrrt_problem *p, size_t rounds) {
  rng random = rng_create(1, 0);
  work_meter unlimited = {0};
  validity_rules rules = {.robot = &p->robot, .world = &p->world, .meter = &unlimited};
  const double extra_clearance = p->world.clearance.extra_clearance;
  size_t collisions = 0;
  for (size_t round = 0; round < rounds; round++) {
    double numbers[MABRRT_MAX_DIMENSIONS * ROOM] = {0}, state[MABRRT_MAX_DIMENSIONS];
    double expected[STEPS], found[ROOM];
    for (size_t i = 0; i < STEPS; i++) {
      draw_state(&p->robot, &random, state);
      batch_set((batch){numbers, ROOM}, i, state, p->robot.state_size);
      expected[i] = least_gap(p, state) <= extra_clearance ? FAULT_COLLISION : FAULT_NONE;
      collisions += expected[i] == FAULT_COLLISION;
    }
    for (mabrrt_simd simd = MABRRT_SIMD_SCALAR; simd <= MABRRT_SIMD_NEON; simd++) {
      if (isa_for(simd)) {
        KERNEL(state_faults, isa_for(simd), &rules, (batch){numbers, ROOM}, STEPS, found);
        for (size_t i = 0; i < STEPS; i++) {
          cr_assert_eq(found[i], expected[i]);
        }
      }
    }
  }
  return collisions;
}

Test(manipulator_collisions, a_state_collides_just_within_the_extra_clearance) {
  mabrrt_problem_spec spec = crooked_manipulator();
  size_t counts[4];
  for (size_t variant = 0; variant < 4; variant++) {
    spec.system.arm.padding = variant == 1 ? 0.03 : 0;
    spec.system.arm.self_padding = variant == 3 ? 0.01 : 0;
    spec.world.obstacle_count = variant == 2 ? 1 : 4;
    mabrrt_problem *p = must_create(spec);
    counts[variant] = count_collisions(p, 40);
    mabrrt_problem_destroy(p);
  }
  cr_assert(100 < counts[2] && counts[2] < counts[0] && counts[0] < counts[1] && counts[1] < 800);
  cr_assert_gt(counts[3], counts[0]);
}

static size_t compare_paths_with_steps(const mabrrt_problem *p, size_t rounds) {
  rng random = rng_create(2, 0);
  size_t collisions = 0;
  for (size_t round = 0; round < rounds; round++) {
    double numbers[MABRRT_MAX_DIMENSIONS * ROOM] = {0};
    const batch path = {numbers, ROOM};
    draw_path(p, &random, path);
    batch_row(path, 1)[rng_below(&random, STEPS) + 1] += round % 2 ? 0.01 : 0;  // a kink

    fault expected = {.kind = FAULT_NONE};
    for (size_t i = 0; i < STEPS && expected.kind == FAULT_NONE; i++) {
      expected = path_fault(p, ISA_SCALAR, batch_from(path, i), 1);
      expected.index = expected.kind == FAULT_NONE ? 0 : i;
    }
    collisions += expected.kind == FAULT_COLLISION;
    for (mabrrt_simd simd = MABRRT_SIMD_SCALAR; simd <= MABRRT_SIMD_NEON; simd++) {
      const fault found = isa_for(simd) ? path_fault(p, isa_for(simd), path, STEPS) : expected;
      cr_assert(found.kind == expected.kind && found.index == expected.index, "round %zu", round);
    }
  }
  return collisions;
}

Test(manipulator_collisions, a_step_has_one_verdict_on_any_instruction_set_and_in_any_batch) {
  mabrrt_problem_spec spec = crooked_manipulator();
  for (int padded = 0; padded < 2; padded++) {
    spec.system.arm.self_padding = 0.01 * padded;
    mabrrt_problem *p = must_create(spec);
    cr_assert_gt(compare_paths_with_steps(p, 200), 25);
    mabrrt_problem_destroy(p);
  }
}

Test(manipulator_collisions, branches_and_mimic_joints_have_the_same_verdicts) {
  mabrrt_problem *p = must_create(branched_manipulator());
  cr_assert_gt(count_collisions(p, 40), 100);
  cr_assert_gt(compare_paths_with_steps(p, 400), 50);
  mabrrt_problem_destroy(p);
}

Test(manipulator_collisions, meshes_and_clouds_have_the_same_verdicts) {
  for (int variant = 0; variant < 2; variant++) {
    mabrrt_problem *p =
        must_create(with_meshes(variant ? branched_manipulator() : crooked_manipulator()));
    cr_assert_gt(p->world.first_wall, 3, "the ring and the cloud have several patches");
    cr_assert_gt(count_collisions(p, 20), 30);
    cr_assert_gt(compare_paths_with_steps(p, 200), 15);
    mabrrt_problem_destroy(p);
  }
}

static mabrrt_problem *pose_after(mabrrt_problem_spec spec, const mabrrt_problem *earlier) {
  const mabrrt_scene_spec whole = {spec.system, spec.world, .earlier = earlier->scene};
  mabrrt_scene *scene = mabrrt_scene_create(&whole, NULL);
  cr_assert(scene);
  mabrrt_problem *p =
      mabrrt_scene_pose(scene, &(mabrrt_query){spec.start, .goal = spec.goal}, NULL);
  mabrrt_scene_destroy(scene);
  return p;
}

static const link_solid *first_mesh(const mabrrt_problem *p) {
  const link_solid *solid = p->robot.manipulator->sphere_model.solids.items;
  while (!solid->mesh) {
    solid++;
  }
  return solid;
}

Test(manipulator_collisions, a_later_scene_shares_the_meshes_that_are_the_same) {
  const mabrrt_problem_spec spec = with_meshes(crooked_manipulator());
  mabrrt_problem *first = must_create(spec), *same = pose_after(spec, first);
  cr_assert_eq(first_mesh(same)->mesh, first_mesh(first)->mesh);
  const double gap = least_gap(first, first->start);
  mabrrt_problem_destroy(first);
  cr_assert_eq(least_gap(same, same->start), gap);

  const mabrrt_shape *given = spec.system.arm.links[first_mesh(same)->link].shapes;
  while (given->type != MABRRT_SHAPE_MESH) {
    given++;
  }
  ((double *)given->vertices.values)[given->vertices.count - 1] += 1e-9;
  mabrrt_problem *changed = pose_after(spec, same);
  cr_assert_neq(first_mesh(changed)->mesh, first_mesh(same)->mesh);
  mabrrt_problem_destroy(same);
  mabrrt_problem_destroy(changed);
}

Test(manipulator_collisions, an_exemption_holds_for_every_patch) {
  mabrrt_problem_spec spec = with_meshes(crooked_manipulator());
  mabrrt_problem *p = must_create(spec);
  mabrrt_exemption exemptions[32];
  const size_t ring_and_cloud[] = {1, 2};
  const mabrrt_arm_info info = mabrrt_problem_get_arm_info(p);
  for (size_t i = 0; i < info.link_count; i++) {
    exemptions[i] = (mabrrt_exemption){info.link_names[i], ring_and_cloud, 2};
  }
  exemptions[info.link_count] = spec.system.arm.exemptions[0];
  spec.system.arm.exemptions = exemptions;
  spec.system.arm.exemption_count = info.link_count + 1;
  mabrrt_problem *exempt = must_create(spec);
  rng random = rng_create(8, 0);
  size_t nearest[3] = {0};
  for (size_t round = 0; round < 200; round++) {
    double state[MABRRT_MAX_DIMENSIONS];
    draw_state(&p->robot, &random, state);
    const size_t obstacle = mabrrt_problem_world_gap(p, state).other;
    cr_assert_lt(obstacle, 3);
    nearest[obstacle]++;
    cr_assert_eq(mabrrt_problem_world_gap(exempt, state).other, 0);
  }
  cr_assert(nearest[1] > 0 && nearest[2] > 0);
  mabrrt_problem_destroy(exempt);
  mabrrt_problem_destroy(p);
}

// The spheres around the sheet are far thicker than the slot is wide.
Test(manipulator_collisions, a_sheet_swings_through_a_slot_with_two_millimetres_to_spare) {
  const mabrrt_shape sheet = {MABRRT_SHAPE_BOX, VECTOR(1, 0, 0), .size = VECTOR(0.8, 0.6, 0.004)};
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.system.arm.links = (const mabrrt_link[]){
      {.name = "base"}, {.name = "upper"}, {"lower", &sheet, .shape_count = 1}, {.name = "hand"}};
  for (int is_narrow = 0; is_narrow < 2; is_narrow++) {
    spec.world.obstacles = (const mabrrt_shape[]){
        {MABRRT_SHAPE_BOX, VECTOR(0, 2, 0.504), .size = VECTOR(1, 1, 1)},
        {MABRRT_SHAPE_BOX, VECTOR(0, 2, is_narrow ? -0.5019 : -0.504), .size = VECTOR(1, 1, 1)}};
    spec.world.obstacle_count = 2;
    mabrrt_problem *p = must_create(spec);
    cr_assert_eq(motion_fault(p, AT(0, 0), AT(3, 0)).kind,
                 is_narrow ? FAULT_COLLISION : FAULT_NONE);
    assert_near(mabrrt_problem_clearance(p, AT(M_PI_2, 0)), is_narrow ? -0.0001 : 0.002, 1e-9);
    mabrrt_problem_destroy(p);
  }
}

// So it holds for what the links carry, and not between links.
Test(manipulator_collisions, the_same_padding_on_every_link_is_the_arms_padding) {
  mabrrt_problem_spec spec = crooked_manipulator();
  mabrrt_link links[16];
  cr_assert_leq(spec.system.arm.link_count, COUNT_OF(links));
  spec.system.arm.padding = 0.03;
  mabrrt_problem *whole = must_create(spec);
  for (size_t i = 0; i < spec.system.arm.link_count; i++) {
    links[i] = spec.system.arm.links[i];
    links[i].padding = 0.03;
  }
  spec.system.arm.links = links;
  spec.system.arm.padding = 0;
  mabrrt_problem *each = must_create(spec);

  rng random = rng_create(6, 0);
  size_t collisions = 0;
  for (size_t round = 0; round < 200; round++) {
    double numbers[MABRRT_MAX_DIMENSIONS * ROOM] = {0};
    const batch path = {numbers, ROOM};
    draw_path(whole, &random, path);
    const fault expected = path_fault(whole, widest(), path, STEPS);
    const fault found = path_fault(each, widest(), path, STEPS);
    cr_assert(found.kind == expected.kind && found.index == expected.index);
    collisions += found.kind == FAULT_COLLISION;
  }
  cr_assert_gt(collisions, 25);
  mabrrt_problem_destroy(whole);
  mabrrt_problem_destroy(each);
}

Test(manipulator_collisions, more_near_pairs_than_a_probe_holds_change_nothing) {
  static double centers[3000][3];
  static mabrrt_shape dust[COUNT_OF(centers)];
  rng random = rng_create(3, 0);
  for (size_t i = 0; i < COUNT_OF(dust); i++) {
    for (size_t axis = 0; axis < 3; axis++) {
      centers[i][axis] = rng_between(&random, 0.3, 0.6);
    }
    dust[i] = (mabrrt_shape){MABRRT_SHAPE_SPHERE, {centers[i], 3}, .radius = 0.002};
  }
  mabrrt_problem_spec spec = crooked_manipulator();
  spec.world = (mabrrt_world_spec){.obstacles = dust, .obstacle_count = COUNT_OF(dust)};
  mabrrt_problem *p = must_create(spec);
  cr_assert_gt(compare_paths_with_steps(p, 100), 8);
  mabrrt_problem_destroy(p);
}

static void look_closely_at_blamed_steps(mabrrt_problem_spec spec) {
  spec.system.step = 0.35;
  mabrrt_problem *p = must_create(spec);
  rng random = rng_create(4, 0);
  size_t between_steps = 0;
  for (size_t round = 0; round < 150; round++) {
    double numbers[MABRRT_MAX_DIMENSIONS * ROOM] = {0};
    const batch path = {numbers, ROOM};
    draw_path(p, &random, path);
    const fault found = path_fault(p, widest(), path, STEPS);
    if (found.kind != FAULT_COLLISION) {
      continue;
    }
    // Look closely at the step that is blamed, and at the one before it.
    for (size_t step = found.index - (found.index > 0); step <= found.index; step++) {
      double least = INFINITY, last = 0;
      for (int n = 1; n <= 200; n++) {
        double state[6];
        for (size_t j = 0; j < 6; j++) {
          const double *row = batch_row(path, j) + step;
          state[j] = row[0] + wrap_angle(row[1] - row[0]) * n / 200;
        }
        least = lesser(least, last = least_gap(p, state));
      }
      cr_assert(step == found.index ? least < 0.004 : least > 0, "%g", least);
      between_steps += step == found.index && last > 0;
    }
  }
  cr_assert_gt(between_steps, 0);
  mabrrt_problem_destroy(p);
}

Test(manipulator_collisions, no_contact_is_unseen_and_no_clear_step_is_refused) {
  look_closely_at_blamed_steps(crooked_manipulator());
  look_closely_at_blamed_steps(branched_manipulator());
  look_closely_at_blamed_steps(with_meshes(crooked_manipulator()));
}

// Two beads of 1 mm swing on circles of 1 m that touch. Either may be the one that is much faster.
Test(manipulator_collisions, two_branches_cannot_pass_through_each_other) {
  const mabrrt_shape bead = {MABRRT_SHAPE_SPHERE, VECTOR(1, 0, 0), .radius = 0.001};
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.system.arm = (mabrrt_arm_spec){
      (const mabrrt_link[]){
          {.name = "base"}, {"a", &bead, .shape_count = 1}, {"b", &bead, .shape_count = 1}},
      (const mabrrt_joint[]){{"a", MABRRT_JOINT_REVOLUTE, "base", "a", .axis = {0, 0, 1}, -3, 3, 1},
                             {"b",
                              MABRRT_JOINT_REVOLUTE,
                              "base",
                              "b",
                              .origin = {{2, 0, 0}, {0, 0, 1, 0}},
                              {0, 0, 1},
                              -3,
                              3,
                              1}},
      .link_count = 3,
      .joint_count = 2,
      .planned_joints = (const char *[]){"a", "b"},
      .planned_joint_count = 2};
  spec.start = VECTOR(1, 1);
  mabrrt_problem *p = must_create(spec);
  rng random = rng_create(7, 0);
  for (size_t round = 0; round < 400; round++) {
    const double a = round % 3 == 0 ? 0.01 : rng_between(&random, 0.5, 2);
    const double b = round % 3 == 1 ? 0.01 : rng_between(&random, 0.5, 2);
    const double share = rng_between(&random, 0.1, 0.9), lag = round % 2 ? 0 : 3;
    const double *from = AT(-share * a, -share * b / (1 + lag) + lag / 2);
    const double *to = AT(from[0] + a, from[1] + b / (1 + lag));
    cr_assert_eq(motion_fault(p, from, to).kind, lag != 0 ? FAULT_NONE : FAULT_COLLISION, "%zu",
                 round);
  }
  mabrrt_problem_destroy(p);
}

Test(manipulator_collisions, one_long_step_cannot_pass_through_a_sheet) {
  mabrrt_problem_spec spec = two_link_manipulator();
  spec.world.obstacles =
      &(mabrrt_shape){MABRRT_SHAPE_BOX, VECTOR(0, 2, 0), .size = VECTOR(0, 1, 1)};
  spec.world.obstacle_count = 1;
  mabrrt_problem *p = must_create(spec);
  const fault found = motion_fault(p, AT(0, 0), AT(3, 0));
  cr_assert_eq(found.kind, FAULT_COLLISION);
  char text[192];
  problem_describe_fault(p, found, AT(3, 0), text, sizeof text);
  cr_assert_str_eq(text,
                   "collides with obstacle 0, the box at /world/obstacles/0, with link \"lower\"");
  cr_assert_eq(motion_fault(p, AT(0, 2.5), AT(3, 2.5)).kind, FAULT_NONE);

  // The elbow takes the short way, through pi, which keeps it folded.
  cr_assert_eq(motion_fault(p, AT(M_PI_2, 2), AT(M_PI_2, -2)).kind, FAULT_NONE);
  cr_assert_eq(motion_fault(p, AT(M_PI_2, 1), AT(M_PI_2, -1)).kind, FAULT_COLLISION);
  mabrrt_problem_destroy(p);
}

// The stretched manipulator has one bead of 1 mm at its end, which swings on a circle of 2 m. The
// shelf stands across that circle, or just outside it.
Test(manipulator_collisions, no_swing_passes_through_a_shelf_of_two_centimetres) {
  mabrrt_problem_spec spec = two_link_manipulator();
  const mabrrt_shape bead = {MABRRT_SHAPE_SPHERE, VECTOR(1, 0, 0), .radius = 0.001};
  spec.system.arm.links = (const mabrrt_link[]){
      {.name = "base"}, {.name = "upper"}, {"lower", &bead, .shape_count = 1}, {.name = "hand"}};
  spec.start = (mabrrt_vector){AT(0, 3), 2};
  rng random = rng_create(5, 0);
  size_t leaps = 0;
  for (size_t round = 0; round < 200; round++) {
    const bool is_in_the_way = round % 4 > 0;
    const double angle = rng_between(&random, -1, 1), distance = is_in_the_way ? 2 : 2.205;
    spec.world.obstacles = &(mabrrt_shape){
        MABRRT_SHAPE_BOX, VECTOR(distance * cos(angle), distance * sin(angle), 0),
        VECTOR(0.4, 0.02, 1), .orientation = VECTOR(0, 0, sin(angle / 2), cos(angle / 2))};
    spec.world.obstacle_count = 1;
    mabrrt_problem *p = must_create(spec);

    const size_t steps = 1 + rng_below(&random, STEPS);
    const double before = rng_between(&random, 0.02, 2), after = rng_between(&random, 0.02, 2);
    const double stride = (before + after) / (double)steps, way = rng_below(&random, 2) ? 1 : -1;
    double numbers[2 * ROOM] = {0};
    bool every_step_is_free = true;
    for (size_t i = 0; i <= steps; i++) {
      numbers[i] = angle + way * (stride * (double)i - before);
      every_step_is_free &= least_gap(p, AT(numbers[i], 0)) > 0;
    }
    leaps += is_in_the_way && every_step_is_free;

    // The fault is reported between where the bead touches the shelf and where it is 2 mm deep.
    const size_t earliest = (size_t)((before - asin(0.012 / 2)) / stride);
    const size_t latest = (size_t)((before - asin(0.009 / 2)) / stride);
    for (mabrrt_simd simd = MABRRT_SIMD_SCALAR; simd <= MABRRT_SIMD_NEON; simd++) {
      if (isa_for(simd)) {
        const fault found = path_fault(p, isa_for(simd), (batch){numbers, ROOM}, steps);
        cr_assert_eq(found.kind, is_in_the_way ? FAULT_COLLISION : FAULT_NONE, "round %zu", round);
        cr_assert(!is_in_the_way || (earliest <= found.index && found.index <= latest));
      }
    }
    mabrrt_problem_destroy(p);
  }
  cr_assert_gt(leaps, 120);
}

// The line's own samples round differently from a step's, so this is where they could disagree.
Test(manipulator_collisions, a_graze_within_rounding_is_decided_by_its_own_step) {
  size_t collisions = 0;
  for (int n = -20; n <= 20; n++) {
    mabrrt_problem_spec spec = two_link_manipulator();
    const double distance = 2.601 + n * 4e-16;
    spec.world.obstacles = &(mabrrt_shape){
        MABRRT_SHAPE_SPHERE, VECTOR(distance * cos(0.7), distance * sin(0.7), 0), .radius = 0.5};
    spec.world.obstacle_count = 1;
    mabrrt_problem *p = must_create(spec);
    double numbers[2 * ROOM] = {0};
    for (size_t i = 1; i <= STEPS; i++) {
      numbers[i] = numbers[i - 1] + 0.05;
    }
    const fault alone = motion_fault(p, AT(numbers[13], 0), AT(numbers[14], 0));
    const fault found = path_fault(p, widest(), (batch){numbers, ROOM}, STEPS);
    cr_assert(found.kind == alone.kind && found.index == (alone.kind == FAULT_NONE ? 0 : 13));
    collisions += alone.kind == FAULT_COLLISION;
    mabrrt_problem_destroy(p);
  }
  cr_assert(collisions > 0 && collisions < 41);
}
