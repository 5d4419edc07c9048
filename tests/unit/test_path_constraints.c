// What the optimiser steers by: depths in obstacles, and the robot's measured rates.
#include "declared_samples.h"
#include "validity/faults.h"
#include "validity/path_constraints.h"

TestSuite(path_constraints, .timeout = 60);

static void assert_depths_are_minus_clearances(mabrrt_problem_spec spec, double range) {
  enum {
    COUNT = 203,
    ROOM = 208
  };
  mabrrt_problem *problem = must_create(spec);
  const robot *r = &problem->robot;
  static double numbers[3][ROOM], depths[PATH_CONSTRAINT_ROWS][ROOM];
  const batch states = {(double *)numbers, ROOM};
  double state[3];
  rng random = rng_create(1, 0);
  for (size_t i = 0; i < ROOM; i++) {
    draw_state(r, &random, state);
    batch_set(states, i, state, r->state_size);
  }
  work_meter unlimited = {0};
  const validity_rules rules = {.robot = r, .world = &problem->world, .meter = &unlimited};
  KERNEL(path_constraints, widest(), &rules, states, COUNT, range, (batch){(double *)depths, ROOM},
         NULL);

  int inside = 0, near = 0;
  for (size_t i = 0; i < COUNT; i++) {
    batch_get(states, i, state, r->state_size);
    const double clearance = mabrrt_problem_clearance(problem, state);
    // Between the corners of two boxes, a separation is less than their distance.
    const double gap = -depths[0][i], most = lesser(clearance, range);
    cr_assert(gap <= most + 1e-9 && gap >= lesser(most, clearance / M_SQRT2) - 1e-9,
              "%g at a clearance of %g", gap, clearance);
    inside += clearance < 0;
    near += clearance > 0 && clearance < range;
  }
  cr_assert(inside > 3 && near > 20 && inside + near < COUNT - 20, "%d, %d", inside, near);
  mabrrt_problem_destroy(problem);
}

Test(path_constraints, a_depth_is_minus_the_clearance_as_far_as_the_range) {
  assert_depths_are_minus_clearances(cluttered_square(), 0.1);
  assert_depths_are_minus_clearances(cluttered_room(), 0.4);
}

Test(path_constraints, gradients_match_differences_that_search_anew) {
  enum {
    COUNT = 40
  };
  mabrrt_problem *problem = must_create(cluttered_room());
  const robot *r = &problem->robot;
  double numbers[3][COUNT], slopes[3][COUNT], before[COUNT], after[COUNT], state[3];
  const batch states = {numbers[0], COUNT};
  rng random = rng_create(2, 0);
  for (size_t i = 0; i < COUNT; i++) {
    draw_state(r, &random, state);
    batch_set(states, i, state, r->state_size);
  }
  work_meter unlimited = {0};
  const validity_rules rules = {.robot = r, .world = &problem->world, .meter = &unlimited};
  const double step = 1e-7, range = 0.4;
  path_differences how = {range, NULL, AT(step, step, step), AT(1 / step)};
  KERNEL(path_gradients, widest(), &rules, states, COUNT, &how, (batch){slopes[0], COUNT});

  // Contacts that are known already give the same.
  part_contact contacts[COUNT];
  double again[3][COUNT];
  KERNEL(path_constraints, widest(), &rules, states, COUNT, range, (batch){before, COUNT},
         contacts);
  how.contacts = contacts;
  KERNEL(path_gradients, widest(), &rules, states, COUNT, &how, (batch){again[0], COUNT});
  for (size_t k = 0; k < (size_t)3 * COUNT; k++) {
    cr_assert_eq(again[k / COUNT][k % COUNT], slopes[k / COUNT][k % COUNT]);
  }

  int sloping = 0;
  for (size_t i = 0; i < 3; i++) {
    KERNEL(path_constraints, ISA_SCALAR, &rules, states, COUNT, range, (batch){before, COUNT},
           NULL);
    for (size_t k = 0; k < COUNT; k++) {
      numbers[i][k] += step;
    }
    KERNEL(path_constraints, ISA_SCALAR, &rules, states, COUNT, range, (batch){after, COUNT}, NULL);
    for (size_t k = 0; k < COUNT; k++) {
      assert_near(slopes[i][k], (after[k] - before[k]) / step, 1e-5);
      sloping += fabs(slopes[i][k]) > 0.01;
    }
  }
  cr_assert_gt(sloping, 15);
  mabrrt_problem_destroy(problem);
}

Test(path_constraints, rest_is_the_control_that_hovers_and_every_component_has_a_rate) {
  mabrrt_problem_spec spec = declared_plane("equations");
  spec.system.derivatives = (mabrrt_formula[]){{"x", "10 * u - 3"}, {"y", "0"}};
  spec.system.derivative_count = 2;
  mabrrt_problem *problem = must_create(spec);
  const robot *r = &problem->robot;
  assert_near(r->rest[0], 0.3, 1e-9);
  cr_assert(r->rates[0] >= 0.999 * 7 * r->step && r->rates[0] <= 1.001 * 13 * r->step);
  cr_assert(r->rates[1] > 0 && isfinite(r->rates[1]));
  mabrrt_problem_destroy(problem);
}
