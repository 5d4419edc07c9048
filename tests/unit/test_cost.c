#include "common.h"

TestSuite(cost, .timeout = 60);

static edge_score score_segment(const mabrrt_problem *p, double x0, double y0, double x1,
                                double y1) {
  watch unlimited = {0};
  double path[] = {x0, (x0 + x1) / 2, x1, y0, (y0 + y1) / 2, y1};
  return cost_score_edge(&p->cost, &p->robot, &(motion){{path, 3}, 2, .kernels = &kernels_scalar},
                         &unlimited);
}

// The field of `cluttered_square`, written out.
static double reward_at(double x, double y) {
  double u = (x - 0.8) * cos(1.1) + (y - 0.3) * sin(1.1);
  double v = (y - 0.3) * cos(1.1) - (x - 0.8) * sin(1.1);
  return fabs(u) <= 0.3 && fabs(v) <= 0.075 ? 0.8
         : hypot(x - 0.5, y - 0.2) <= 0.15  ? 0.5
         : y <= 0.2                         ? 0.95
                                            : 0.1;
}

Test(cost, a_reward_field_agrees_with_numeric_integration) {
  mabrrt_problem *p = must_create(cluttered_square());
  rng random = rng_create(1, 0);
  for (int n = 0; n < 300; n++) {
    double a[2] = {0}, b[2] = {0}, mean = 0;
    draw_state(&p->robot, &random, a);
    draw_state(&p->robot, &random, b);
    double share = n % 2 ? 1 : 0.05;  // short ones see a single region
    double dx = share * (b[0] - a[0]), dy = share * (b[1] - a[1]);
    for (int i = 0; i < 5000; i++) {
      mean += reward_at(a[0] + dx * (i + 0.5) / 5000, a[1] + dy * (i + 0.5) / 5000) / 5000;
    }
    edge_score score = score_segment(p, a[0], a[1], a[0] + dx, a[1] + dy);
    assert_near(score.reward, mean, 5e-4);
    assert_near(score.cost, (1 - score.reward) * hypot(dx, dy), 1e-14);
  }
  mabrrt_problem_destroy(p);
}

Test(cost, only_endpoint_quadrature_hops_a_strip) {
  mabrrt_problem_spec spec = open_square();
  mabrrt_region strip = {BOX(0.4, 0.4, 0.02, 0.6), 0};
  spec.cost = (mabrrt_cost_spec){"reward_field", 1, &strip, .region_count = 1};
  mabrrt_problem *exact = must_create(spec);
  spec.cost.quadrature = MABRRT_QUADRATURE_ENDPOINTS;
  mabrrt_problem *ends = must_create(spec);

  assert_near(score_segment(exact, 0.1, 0.5, 0.9, 0.5).cost, 0.02, 1e-14);
  assert_near(score_segment(exact, 0.1, 0.7, 0.9, 0.7).cost, 0.02, 1e-14);  // along its edge
  assert_near(score_segment(ends, 0.1, 0.5, 0.9, 0.5).cost, 0, 0);
  assert_near(score_segment(ends, 0.1, 0.5, 0.4, 0.5).cost, 0.15, 1e-14);
  mabrrt_problem_destroy(exact);
  mabrrt_problem_destroy(ends);
}

Test(cost, duration_rewards_speed) {
  mabrrt_problem *p = must_create(open_square());
  assert_near(score_segment(p, 0, 0, 0.2, 0.2).reward, 1, 1e-12);
  assert_near(score_segment(p, 0, 0, 0.05, 0.05).reward, 0.25, 1e-12);
  assert_near(score_segment(p, 0, 0, 0.05, 0.05).cost * p->cost.unit, 0.2, 0);
  mabrrt_problem_destroy(p);
}

Test(cost, length_counts_turning_and_rewards_straightness) {
  mabrrt_problem_spec spec = cluttered_room();
  spec.cost.type = "length";
  mabrrt_problem *p = must_create(spec);
  watch unlimited = {0};
  double path[] = {0, 3, 3, 0, 0, 4, 3.1, 3.1, -3.1};
  edge_score score = cost_score_edge(
      &p->cost, &p->robot, &(motion){{path, 3}, 2, .kernels = &kernels_scalar}, &unlimited);
  double turn = 0.5 * (2 * M_PI - 6.2);
  assert_near(score.cost, 7 + turn, 1e-14);
  assert_near(score.reward, (5 + turn) / (7 + turn), 1e-14);
  mabrrt_problem_destroy(p);
}
