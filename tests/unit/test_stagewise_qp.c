// Random stagewise QPs, against the same problems written out densely and solved by projected
// gradient descent.
#include "common.h"
#include "planners/trajopt/stagewise_qp.h"

enum {
  STATES = 3,
  CONTROLS = 2,
  OWN = STATES + CONTROLS,
  STAGES = 4,
  TIME = STAGES * OWN,
  UNKNOWNS,
  INEQUALITIES_PER_STAGE = 2 * CONTROLS + 1,
};

// Half the square of value + slopes x unknowns. A one-sided term counts only above 0.
typedef struct {
  double slopes[UNKNOWNS], value;
  bool is_one_sided;
} term;

typedef struct {
  term terms[STAGES * (STATES + 1)];
  size_t count;
  double gradients[UNKNOWNS], curvatures[UNKNOWNS], low[UNKNOWNS], high[UNKNOWNS];
} dense_qp;

static stagewise_qp qp;
static dense_qp dense;

static arena memory;
static double work_left;

static bool charge(void *left, double work) {
  return (*(double *)left -= work) <= 0;
}

static void set_up(void) {
  const qp_dimensions dimensions = {STATES, CONTROLS, STAGES, INEQUALITIES_PER_STAGE};
  work_left = INFINITY;
  RESERVE(&memory,
          stagewise_qp_reserve(&qp, &memory, dimensions, widest(), (qp_meter){charge, &work_left}));
}

static void tear_down(void) {
  arena_close(&memory);
}

TestSuite(stagewise_qp, .init = set_up, .fini = tear_down, .timeout = 60);

// A row has one component of the next state, as a defect does.
static void draw_residual(rng *random, size_t stage, size_t component) {
  double row[OWN + STATES + 2] = {0};
  for (size_t i = STATES; i < qp.size; i++) {
    const double entry = rng_between(random, -1, 1) * (i + 1 == qp.size ? 2 : 1);
    row[i] = entry;
    stagewise_qp_residual(&qp, component, i)[stage] = entry / sqrt(qp.penalty);
  }
  term *t = &dense.terms[dense.count++];
  t->slopes[stage * OWN + component] = -1;
  copy_numbers(t->slopes + stage * OWN + STATES, row + STATES, CONTROLS);
  if (stage > 0) {
    copy_numbers(t->slopes + (stage - 1) * OWN, row + OWN, STATES);
  }
  t->slopes[TIME] = row[qp.size - 2];
  t->value = row[qp.size - 1];
}

static void draw_qp(rng *random) {
  dense = (dense_qp){0};
  stagewise_qp_reset(&qp, STAGES);
  qp.penalty = 4;
  qp.next_state_factor = 0.5;
  for (size_t i = 0; i < UNKNOWNS; i++) {
    dense.gradients[i] = rng_between(random, -1, 1);
    dense.curvatures[i] = rng_between(random, 0.5, 2);
    dense.low[i] = -INFINITY;
    dense.high[i] = INFINITY;
  }
  for (size_t stage = 0; stage < STAGES; stage++) {
    batch_set(qp.gradients, stage, dense.gradients + stage * OWN, OWN);
    batch_set(qp.curvatures, stage, dense.curvatures + stage * OWN, OWN);
    for (size_t i = 0; i < INEQUALITIES_PER_STAGE; i++) {
      qp.inequalities[i].values[stage] = -INFINITY;
    }
  }
  qp.time_gradient = dense.gradients[TIME];
  qp.time_curvature = dense.curvatures[TIME];
  for (size_t row = 0; row < (size_t)STAGES * STATES; row++) {
    draw_residual(random, row / STATES, row % STATES);
  }
}

// Hard inequalities on both sides of each control, and a soft one across each state.
static void draw_inequalities(rng *random) {
  static double slopes[STATES][MAX_LANES];
  qp_inequality *soft = &qp.inequalities[INEQUALITIES_PER_STAGE - 1];
  soft->gradients = (batch){slopes[0], MAX_LANES};
  for (size_t stage = 0; stage < STAGES; stage++) {
    for (size_t i = STATES; i < OWN; i++) {
      const double below = rng_between(random, 0, 0.5), above = rng_between(random, 0, 0.5);
      qp_inequality *lower = &qp.inequalities[2 * (i - STATES)], *upper = lower + 1;
      lower->column = upper->column = i;
      lower->sign = -1;
      upper->sign = 1;
      lower->values[stage] = -below;
      upper->values[stage] = -above;
      dense.low[stage * OWN + i] = -below;
      dense.high[stage * OWN + i] = above;
    }
    const double value = rng_between(random, -0.5, 0.5), root = 2;
    term *t = &dense.terms[dense.count++];
    *t = (term){.value = root * value, .is_one_sided = true};
    for (size_t i = 0; i < STATES; i++) {
      slopes[i][stage] = rng_between(random, -1, 1);
      t->slopes[stage * OWN + i] = root * slopes[i][stage];
    }
    soft->values[stage] = value;
    soft->softness = 1 / (root * root);
  }
}

static double dense_objective(const double *unknowns, double *gradient) {
  double sum = 0;
  for (size_t i = 0; i < UNKNOWNS; i++) {
    sum += unknowns[i] * (dense.gradients[i] + dense.curvatures[i] * unknowns[i] / 2);
    gradient[i] = dense.gradients[i] + dense.curvatures[i] * unknowns[i];
  }
  for (const term *t = dense.terms; t < dense.terms + dense.count; t++) {
    double value = t->value;
    for (size_t i = 0; i < UNKNOWNS; i++) {
      value += t->slopes[i] * unknowns[i];
    }
    value = t->is_one_sided ? greater(value, 0) : value;
    sum += value * value / 2;
    for (size_t i = 0; i < UNKNOWNS; i++) {
      gradient[i] += value * t->slopes[i];
    }
  }
  return sum;
}

static double dense_decrease(const double *unknowns) {
  double gradient[UNKNOWNS];
  return dense_objective((double[UNKNOWNS]){0}, gradient) - dense_objective(unknowns, gradient);
}

static void solve_densely(double *unknowns) {
  memset(unknowns, 0, UNKNOWNS * sizeof *unknowns);
  for (int step = 0; step < 1500; step++) {
    double gradient[UNKNOWNS];
    dense_objective(unknowns, gradient);
    for (size_t i = 0; i < UNKNOWNS; i++) {
      unknowns[i] = clamp(unknowns[i] - 0.04 * gradient[i], dense.low[i], dense.high[i]);
    }
  }
}

// Also checks the decrease that it claims.
static void solve_in_stages(double *unknowns) {
  const double decrease = stagewise_qp_solve(&qp, 0.01);
  for (size_t stage = 0; stage < STAGES; stage++) {
    batch_get(qp.solution, stage, unknowns + stage * OWN, OWN);
  }
  unknowns[TIME] = qp.time;
  assert_near(decrease, dense_decrease(unknowns), 1e-9);
}

Test(stagewise_qp, with_no_inequalities_it_is_exact_whether_the_time_is_free_or_held) {
  rng random = rng_create(1, 0);
  for (int round = 0; round < 6; round++) {
    draw_qp(&random);
    if (round % 2) {
      qp.time_curvature = INFINITY;
      dense.low[TIME] = dense.high[TIME] = 0;
    }
    double staged[UNKNOWNS], expected[UNKNOWNS];
    solve_in_stages(staged);
    solve_densely(expected);
    for (size_t i = 0; i < UNKNOWNS; i++) {
      assert_near(staged[i], expected[i], 1e-9);
    }
  }
}

// It stops early on purpose, since the optimiser will soon pose another.
Test(stagewise_qp, it_keeps_hard_inequalities_and_gets_most_of_the_possible_decrease) {
  enum {
    ROUNDS = 20
  };
  rng random = rng_create(2, 0);
  double shares = 0;
  for (int round = 0; round < ROUNDS; round++) {
    draw_qp(&random);
    draw_inequalities(&random);
    double staged[UNKNOWNS], expected[UNKNOWNS];
    solve_in_stages(staged);
    solve_densely(expected);
    for (size_t i = 0; i < UNKNOWNS; i++) {
      cr_assert(staged[i] >= dense.low[i] - 1e-12 && staged[i] <= dense.high[i] + 1e-12);
    }
    const double share = dense_decrease(staged) / dense_decrease(expected);
    cr_assert(share > 0.5 && share < 1 + 1e-9, "round %d: %g", round, share);
    shares += share;
  }
  cr_assert_gt(shares / ROUNDS, 0.85, "%g", shares / ROUNDS);
}

Test(stagewise_qp, feedback_is_what_solving_again_from_another_state_would_change) {
  rng random = rng_create(3, 0);
  draw_qp(&random);
  qp.time_curvature = INFINITY;
  const double shift[STATES] = {0.3, -0.2, 0.5};
  double before[OWN], feedback[CONTROLS];
  stagewise_qp_solve(&qp, 0.01);
  batch_get(qp.solution, 0, before, OWN);
  stagewise_qp_feedback(&qp, 0, shift, feedback);

  for (size_t component = 0; component < STATES; component++) {
    for (size_t i = 0; i < STATES; i++) {
      *stagewise_qp_residual(&qp, component, qp.size - 1) +=
          *stagewise_qp_residual(&qp, component, OWN + i) * shift[i];
    }
  }
  stagewise_qp_solve(&qp, 0.01);
  for (size_t i = 0; i < CONTROLS; i++) {
    cr_assert_gt(fabs(feedback[i]), 1e-3);
    assert_near(*batch_row(qp.solution, STATES + i) - before[STATES + i], feedback[i], 1e-12);
  }
}

Test(stagewise_qp, numbers_that_break_down_give_no_decrease) {
  rng random = rng_create(4, 0);
  draw_qp(&random);
  draw_inequalities(&random);
  stagewise_qp_residual(&qp, 1, STATES)[2] = NAN;
  cr_assert(isnan(stagewise_qp_solve(&qp, 0.01)));
}

Test(stagewise_qp, the_meter_stops_it_between_iterations) {
  rng random = rng_create(5, 0);
  draw_qp(&random);
  draw_inequalities(&random);
  work_left = 1;
  stagewise_qp_solve(&qp, 100);
  cr_assert_eq(qp.iterations, 1);
  cr_assert(isnan(stagewise_qp_solve(&qp, 100)));
  cr_assert_eq(qp.iterations, 0);
}
