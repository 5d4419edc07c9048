#include "../support/sample_manipulators.h"
#include "common.h"
#include "problem/problem.h"
#include "robots/manipulator/effort_curvature.h"

enum {
  JOINTS = 6,
  TRIALS = 2000,
};

static const double SECONDS = 0.05;

static void efforts_after(const mabrrt_problem *p, const double *state, const double *accelerations,
                          double time, double *efforts) {
  double positions[JOINTS], speeds[JOINTS];
  for (size_t j = 0; j < JOINTS; j++) {
    speeds[j] = state[JOINTS + j] + time * accelerations[j];
    positions[j] = state[j] + time * (state[JOINTS + j] + speeds[j]) / 2;
  }
  mabrrt_problem_efforts(p, positions, speeds, accelerations, efforts);
}

// The bound is tightest where few joints move, so each does only half of the time.
static void compare_with_differences(mabrrt_problem_spec spec) {
  mabrrt_problem *p = must_create(spec);
  rng random = rng_create(1, 0);
  double tightest = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    double state[2 * JOINTS], accelerations[JOINTS], bounds[JOINTS], efforts[3][JOINTS];
    robot_sample(&p->robot, &random, state);
    for (size_t j = 0; j < JOINTS; j++) {
      const double moves = (double)rng_below(&random, 2);
      state[JOINTS + j] = moves * rng_between(&random, -3, 3);
      accelerations[j] = moves * rng_between(&random, -20, 20);
    }
    effort_curvatures(&p->robot.manipulator->chain, state, accelerations, SECONDS, bounds);
    const double gap = rng_between(&random, 0.1, 0.5) * SECONDS;
    for (int i = 0; i < 3; i++) {
      efforts_after(p, state, accelerations, SECONDS - i * gap, efforts[i]);
    }
    for (size_t j = 0; j < JOINTS; j++) {
      const double bend = fabs(efforts[0][j] - 2 * efforts[1][j] + efforts[2][j]) / (gap * gap);
      cr_assert_leq(bend, bounds[j] + 1e-6);
      tightest = bend > 1e-3 ? greater(tightest, bend / bounds[j]) : tightest;
    }
  }
  cr_assert_gt(tightest, 0.3);
  mabrrt_problem_destroy(p);
}

Test(effort_curvature, bounds_the_second_differences_of_a_chain) {
  compare_with_differences(crooked_manipulator());
}

Test(effort_curvature, and_those_of_branches_with_mimic_joints) {
  compare_with_differences(branched_manipulator());
}
