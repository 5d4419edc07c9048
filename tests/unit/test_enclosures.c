#include "declared_samples.h"
#include "formulas/program.h"

#include <stdio.h>

// Every operation, and every function that is made of several.
static const char *const formulas[] = {"x * y - x / (y + 0.1)",
                                       "abs(x) - floor(3 * y) + sqrt(x)",
                                       "sin(4 * x) * cos(y) + tan(x)",
                                       "exp(x) - log(y)",
                                       "sinh(x) + tanh(3 * y) - cosh(y)",
                                       "x^3 + y^-2 + abs(x)^0.3",
                                       "x^y",
                                       "atan2(y, x) + atan(x)",
                                       "asin(x / 2) * acos(y / 2)",
                                       "min(x, y) * max(x, -y) + clamp(x, -0.5, 0.5)",
                                       "hypot(x, y) + mod(x, 0.7)",
                                       "if(x > y, x * x, -y) + if(x <= 0.3, 1, y)"};

// The formula is by how much its constraint is broken, less a constant that lets the start pass.
static mabrrt_problem *constrained_by(const char *formula) {
  char text[128];
  snprintf(text, sizeof text, "%s < 100", formula);
  mabrrt_problem_spec spec = declared_plane("equations");
  spec.system.derivatives = (const mabrrt_formula[]){{"x", "u"}, {"y", "u"}};
  spec.system.derivative_count = 2;
  spec.system.constraints = (const char *[]){text};
  spec.system.constraint_count = 1;
  return must_create(spec);
}

typedef struct {
  double centre[2], slope[2], error[2];
} state_set;

typedef struct {
  double low, high;
} range;

static range enclose(const mabrrt_problem *p, instruction_set isa, const state_set *set) {
  double rows[3][2][MAX_LANES], low[MAX_LANES], high[MAX_LANES];
  for (size_t n = 0; n < (size_t)2 * MAX_LANES; n++) {
    rows[0][n % 2][n / 2] = set->centre[n % 2];
    rows[1][n % 2][n / 2] = set->slope[n % 2];
    rows[2][n % 2][n / 2] = set->error[n % 2];
  }
  const affine_states states = {{(double *)rows[0], MAX_LANES},
                                {(double *)rows[1], MAX_LANES},
                                {(double *)rows[2], MAX_LANES}};
  KERNEL(enclose, isa, p->robot.constraints, &states, 1, (batch){low, MAX_LANES},
         (batch){high, MAX_LANES});
  return (range){low[0], high[0]};
}

static double value_within(const mabrrt_problem *p, const state_set *set, rng *random) {
  const double along = rng_between(random, -1, 1);
  double state[2], value = 0;
  for (size_t i = 0; i < 2; i++) {
    state[i] = set->centre[i] + along * set->slope[i] + rng_between(random, -1, 1) * set->error[i];
  }
  KERNEL(interpret, ISA_SCALAR, p->robot.constraints,
         &(program_input){.states = batch_of_one(state)}, batch_of_one(&value), 1);
  return value;
}

static state_set draw_set(rng *random) {
  const double size = pow(10, rng_between(random, -3, 0.3));
  state_set set;
  for (size_t i = 0; i < 2; i++) {
    set.centre[i] = rng_between(random, -1, 2);
    set.slope[i] = size * rng_between(random, -1, 1);
    set.error[i] = size * rng_between(random, 0, 0.2);
  }
  return set;
}

Test(enclosures, a_formula_stays_within_its_bounds_in_every_table) {
  rng random = rng_create(1, 0);
  for (size_t f = 0; f < COUNT_OF(formulas); f++) {
    mabrrt_problem *p = constrained_by(formulas[f]);
    size_t known = 0;
    bool holds = true, agree = true;
    for (int round = 0; round < 400; round++) {
      const state_set set = draw_set(&random);
      const range bounds = enclose(p, ISA_SCALAR, &set);
      known += isnan(bounds.high) ? 0 : 1;
      for (int n = 0; n < 50 && !isnan(bounds.high); n++) {
        const double value = value_within(p, &set, &random), rounding = 1e-12 * fabs(value);
        holds &= bounds.low - rounding <= value && value <= bounds.high + rounding;
      }
      const range wide = enclose(p, widest(), &set);
      agree &= same_bits(wide.low, bounds.low) && same_bits(wide.high, bounds.high);
    }
    cr_assert(holds && agree && known > 150, "%s: %d %d %zu", formulas[f], holds, agree, known);
    mabrrt_problem_destroy(p);
  }
}

// This is what lets a motion run along a curved constraint without being cut into crumbs.
Test(enclosures, along_a_level_line_the_bounds_close_with_the_square_of_the_length) {
  mabrrt_problem *p = constrained_by("sqrt(x * x + y * y)");
  const range longer = enclose(p, widest(), &(state_set){{0.6, 0.8}, {0.008, -0.006}, {0}});
  const range shorter = enclose(p, widest(), &(state_set){{0.6, 0.8}, {0.0008, -0.0006}, {0}});
  assert_near((longer.high - longer.low) / (shorter.high - shorter.low), 100, 1);
  mabrrt_problem_destroy(p);
}
