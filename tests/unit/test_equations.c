#include "declared_samples.h"
#include "robots/declared/equations.h"

#include <stdio.h>

#define WITH_DERIVATIVES(spec, of_x, of_y)                                                         \
  (spec).system.derivatives = (const mabrrt_formula[]){{"x", of_x}, {"y", of_y}};                  \
  (spec).system.derivative_count = 2

static size_t instructions_of(mabrrt_problem_spec spec) {
  mabrrt_problem *p = must_create(spec);
  size_t count = ((const equations_model *)p->robot.model)->euler.instruction_count;
  mabrrt_problem_destroy(p);
  return count;
}

// How far an oscillator is from the truth after a second.
static double error_after_a_second(mabrrt_integrator integrator, int steps) {
  mabrrt_problem_spec spec = declared_plane("equations");
  WITH_DERIVATIVES(spec, "y", "u - x");
  spec.system.integrator = integrator;
  spec.system.step = 1.0 / steps;
  mabrrt_problem *p = must_create(spec);
  double state[] = {1.5, 0};
  for (int i = 0; i < steps; i++) {
    robot_advance(&p->robot, state, (double[]){0.5}, state);
  }
  mabrrt_problem_destroy(p);
  return hypot(state[0] - 0.5 - cos(1), state[1] + sin(1));
}

Test(equations, integrators_have_their_order) {
  assert_near(error_after_a_second(MABRRT_INTEGRATOR_EULER, 20) /
                  error_after_a_second(MABRRT_INTEGRATOR_EULER, 40),
              2, 0.1);
  assert_near(error_after_a_second(MABRRT_INTEGRATOR_DEFAULT, 20) /
                  error_after_a_second(MABRRT_INTEGRATOR_RK4, 40),
              16, 0.1);
}

Test(equations, a_typed_unicycle_moves_like_the_built_in_one) {
  mabrrt_problem_spec spec = cluttered_room();
  mabrrt_problem *built_in = must_create(spec);
  spec.system = (mabrrt_system_spec){
      .type = "equations",
      .step = built_in->robot.step,
      .integrator = MABRRT_INTEGRATOR_EULER,
      .states = (const mabrrt_variable[]){{"x", .min = -INFINITY, .max = INFINITY},
                                          {"y", .min = -INFINITY, .max = INFINITY},
                                          {"a", -INFINITY, INFINITY, .is_angle = true}},
      .state_count = 3,
      .controls = (const mabrrt_variable[]){{"v", -1, .max = 1}, {"w", -1, .max = 1}},
      .control_count = 2,
      .derivatives = (const mabrrt_formula[]){{"a", "w"}, {"x", "v*cos(a)"}, {"y", "v*sin(a)"}},
      .derivative_count = 3,
      .body = {.position = (const char *[]){"x", "y"}, .position_size = 2, .heading = "a"},
  };
  mabrrt_problem *typed = must_create(spec);
  rng random = rng_create(1, 0);
  for (int i = 0; i < 200; i++) {
    double state[3] = {0}, expected[3], actual[3];
    draw_state(&built_in->robot, &random, state);
    double control[] = {rng_between(&random, -1, 1), rng_between(&random, -9, 9)};
    robot_advance(&built_in->robot, state, control, expected);
    robot_advance(&typed->robot, state, control, actual);
    assert_near(hypot(actual[0] - expected[0], actual[1] - expected[1]), 0, 2e-15);
    cr_assert_eq(actual[2], expected[2]);
  }
  mabrrt_problem_destroy(built_in);
  mabrrt_problem_destroy(typed);
}

Test(equations, shared_parts_and_constants_are_computed_once) {
  mabrrt_problem_spec spec = declared_plane("equations");
  spec.system.integrator = MABRRT_INTEGRATOR_EULER;
  WITH_DERIVATIVES(spec, "sin(x * y)", "cos(y * x) * (sqrt(4) - 1)");
  cr_assert_eq(instructions_of(spec), 4);  // a product, a sine with its cosine, and two updates
}

Test(equations, every_instruction_set_gives_the_same_bits) {
  mabrrt_problem_spec spec = declared_plane("equations");
  WITH_DERIVATIVES(spec, "if(x > y, tanh(u * y), atan2(x, y)) + log(x + 2)", "x");
  mabrrt_problem *p = must_create(spec);
  rng random = rng_create(2, 0);
  assert_tables_agree(p, &random);
  mabrrt_problem_destroy(p);
}

Test(equations, each_state_needs_one_derivative) {
  mabrrt_problem_spec spec = declared_plane("equations");
  mabrrt_formula given[] = {{"x", "u"}, {"yy", "u"}};
  spec.system.derivatives = given;
  spec.system.derivative_count = 1;
  assert_refused(spec, "/system/derivatives", "none for the state \"y\"");
  spec.system.derivative_count = 2;
  assert_refused(spec, "/system/derivatives/yy", "did you mean \"y\"?");
  given[1].name = "x";
  assert_refused(spec, "/system/derivatives/x", "twice");
  given[1].name = "y'";
  assert_refused(spec, "/system/derivatives", "name of a state");
  given[1] = (mabrrt_formula){"y", NULL};
  assert_refused(spec, "/system/derivatives/y", "required");
}

Test(equations, definitions_come_in_any_order_but_not_in_a_cycle) {
  mabrrt_problem_spec spec = declared_plane("equations");
  WITH_DERIVATIVES(spec, "a", "0");
  mabrrt_formula definitions[] = {{"a", "b + c"}, {"b", "2 * c"}, {"c", "k * u"}};
  spec.system.definitions = definitions;
  spec.system.definition_count = 3;
  spec.system.parameters = &(mabrrt_parameter){"k", VECTOR(8)};
  spec.system.parameter_count = 1;
  mabrrt_problem *p = must_create(spec);
  double state[] = {0, 0};
  robot_advance(&p->robot, state, (double[]){1}, state);
  assert_near(state[0], 3, 1e-15);
  mabrrt_problem_destroy(p);

  definitions[2].text = "1 + a";
  assert_refused(spec, "/system/definitions/c",
                 "column 5: the definitions form a cycle: c -> a -> b -> c");
  definitions[2].text = "c";
  assert_refused(spec, "/system/definitions/c", "cycle: c -> c");
  definitions[2].text = "1 +";
  assert_refused(spec, "/system/definitions/c", "column 4");
  definitions[2].name = "k";
  assert_refused(spec, "/system/definitions/k", "already names a parameter");
  definitions[2].name = "\xff";
  assert_refused(spec, "/system/definitions", "each name must be");
}

Test(equations, the_longest_chain_of_definitions_is_read_backwards) {
  static char names[MAX_DEFINITIONS + 1][16], texts[MAX_DEFINITIONS + 1][24];
  static mabrrt_formula chain[MAX_DEFINITIONS + 1];
  for (int i = 0; i <= MAX_DEFINITIONS; i++) {
    snprintf(names[i], sizeof names[i], "d%d", i);
    snprintf(texts[i], sizeof texts[i], "d%d + y", i + 1);
    chain[i] = (mabrrt_formula){names[i], i + 1 == MAX_DEFINITIONS ? "x" : texts[i]};
  }
  mabrrt_problem_spec spec = declared_plane("equations");
  WITH_DERIVATIVES(spec, "d0", "u");
  spec.system.definitions = chain;
  spec.system.definition_count = MAX_DEFINITIONS;
  cr_assert_geq(instructions_of(spec), MAX_DEFINITIONS / 2);  // each takes two sums
  chain[MAX_DEFINITIONS - 1].text = "d0";
  assert_refused(spec, "/system/definitions/d999", "...");
  spec.system.definition_count++;
  assert_refused(spec, "/system/definitions", "the most is 1000");
}

// RK4 keeps whatever depends on the control alone from its first stage to its last.
Test(equations, too_many_values_at_once_are_refused) {
  static char text[50000];
  for (int terms = MAX_SCRATCH_ROWS - 20; terms <= MAX_SCRATCH_ROWS; terms += 20) {
    size_t length = (size_t)snprintf(text, sizeof text, "0");
    for (int i = 1; i <= terms; i++) {
      length += (size_t)snprintf(text + length, sizeof text - length, "+(u+%d)*x/1e6", i);
    }
    mabrrt_problem_spec spec = declared_plane("equations");
    WITH_DERIVATIVES(spec, text, "u");
    if (terms == MAX_SCRATCH_ROWS) {
      assert_refused(spec, "/system/derivatives", "intermediate values");
    } else {
      mabrrt_problem *p = must_create(spec);
      rng random = rng_create(3, 0);
      assert_tables_agree(p, &random);
      mabrrt_problem_destroy(p);
    }
  }
}

static bool keeps(const char *constraint, double x, double y) {
  mabrrt_problem_spec spec = declared_plane("equations");
  WITH_DERIVATIVES(spec, "u", "u");
  spec.system.constraints = (const char *[]){"y > -100", constraint};
  spec.system.constraint_count = 2;
  mabrrt_problem *p = must_create(spec);
  fault found = motion_fault(p, AT(x, y), AT(x, y));
  mabrrt_problem_destroy(p);
  cr_assert(found.kind == FAULT_NONE || (found.kind == FAULT_OUT_OF_BOUNDS && found.cause == 3));
  return found.kind == FAULT_NONE;
}

Test(equations, constraints_hold_states) {
  cr_assert(keeps("x + y <= 1", 0.5, 0.5) && !keeps("x + y <= 1", 0.5, 0.6));
  cr_assert(keeps("0 < x < 1", 0.9, 0) && !keeps("0 < x < 1", 1.1, 0) && !keeps("0<x<1", -1, 0));
  cr_assert(keeps("x < 1 or y > 2", 3, 3) && !keeps("x < 1 or y > 2", 3, 1));
  cr_assert(keeps("not (x > 1 and y > 1)", 2, 0) && !keeps("not (x > 1 and y > 1)", 2, 2));
  cr_assert(!keeps("sqrt(x) < 5", -1, 0) && keeps("x < 0 or sqrt(x) < 5", -1, 0));
  cr_assert(keeps("x > 0 and sqrt(x) < 5 or y > 0", -1, 1));
}

Test(equations, constraints_are_inequalities_of_the_state) {
  mabrrt_problem_spec spec = declared_plane("equations");
  WITH_DERIVATIVES(spec, "u", "u");
  spec.system.definitions = &(mabrrt_formula){"power", "u * x"};
  spec.system.definition_count = 1;
  const char *constraint = "x + y";
  spec.system.constraints = &constraint;
  spec.system.constraint_count = 1;
  assert_refused(spec, "/system/constraints/0", "must be an inequality");
  constraint = "x == y";
  assert_refused(spec, "/system/constraints/0", "must be an inequality");
  constraint = "x < power";
  assert_refused(spec, "/system/constraints/0", "\"power\" depends on a control");
  constraint = "x > 1";
  assert_refused(spec, "/start", "breaks \"x > 1\" at /system/constraints/0");
}
