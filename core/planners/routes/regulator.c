#include "planners/routes/regulator.h"

#include "maths/square_matrix.h"

enum {
  MOST_DOUBLINGS = 14,  // a robot that needs more than 2^14 holds to settle is of no use
};

// The scale of an angle, in radians: about as far as its sine is linear. A quaternion's components
// change half as fast.
static const double ANGLE_SCALE = 0.5;

// No scale is more than this share of the way to a bound, which leaves room to overshoot.
static const double BOUND_SHARE = 0.5;

// A state is still if no component changes in a step by more than this share of its rate.
static const double STILL_SHARE = 1e-3;

// The step of a difference, in scales.
static const double DIFFERENCE = 1e-4;

// The horizon is long enough once no more than this is left of an error, in scales.
static const double SETTLED = 1e-3;

// Of one doubling, for each cube of the state's size.
static const double DOUBLING_WORK = 6;

// For the state's components, and then the controls. Each keeps its component within its bounds.
static bool find_scales(const robot *r, const double *still, double length, double *scales) {
  for (size_t i = 0; i < r->state_size; i++) {
    const double range = r->sample_max[i] - r->sample_min[i];
    const double usual = r->metric.is_angle[i]               ? ANGLE_SCALE
                         : metric_in_rotation(&r->metric, i) ? ANGLE_SCALE / 2
                                                             : greater(range / 2, r->rates[i]);
    const double to_bound = lesser(still[i] - r->state_min[i], r->state_max[i] - still[i]);
    scales[i] = robot_is_position(r, i) ? length : lesser(usual, BOUND_SHARE * to_bound);
  }
  for (size_t j = 0; j < r->control_size; j++) {
    scales[r->state_size + j] =
        lesser(r->rest[j] - r->control_min[j], r->control_max[j] - r->rest[j]);
  }
  bool has_room = true;
  for (size_t i = 0; i < r->state_size + r->control_size; i++) {
    has_room &= scales[i] > 0;
  }
  return has_room;
}

// Where one hold leads, measured from `still`. `point` is a state and then a control.
static void hold_from(const regulator *g, simulator *sim, const double *point, double *error) {
  const robot *r = sim->robot;
  double next[MABRRT_MAX_DIMENSIONS];
  metric_copy_wrapped(&r->metric, next, point);
  simulator_hold(sim, next, point + r->state_size, g->hold);
  batch_get(sim->path, g->hold, next, r->state_size);
  metric_difference(&r->metric, g->still, next, error);
}

// B is padded with zeros, so there may be no more controls than components.
static bool linearise(const regulator *g, simulator *sim, const double *scales, square_matrix *a,
                      square_matrix *b) {
  const robot *r = sim->robot;
  const size_t n = r->state_size;
  double point[2 * MABRRT_MAX_DIMENSIONS], drift[MABRRT_MAX_DIMENSIONS],
      error[MABRRT_MAX_DIMENSIONS];
  copy_numbers(point, g->still, n);
  copy_numbers(point + n, r->rest, r->control_size);
  hold_from(g, sim, point, drift);
  for (size_t i = 0; i < n; i++) {
    if (!(fabs(drift[i]) <= STILL_SHARE * r->rates[i] * (double)g->hold)) {
      return false;
    }
  }
  square_matrix_diagonal(a, n, 0);
  square_matrix_diagonal(b, n, 0);
  for (size_t k = 0; k < n + r->control_size; k++) {
    const double kept = point[k];
    point[k] += DIFFERENCE * scales[k];
    hold_from(g, sim, point, error);
    point[k] = kept;
    for (size_t i = 0; i < n; i++) {
      *(k < n ? &a->at[i][k] : &b->at[i][k - n]) = (error[i] - drift[i]) / (DIFFERENCE * scales[i]);
    }
  }
  return true;
}

// Finds the cost to go, e' P e. With W = I + G P, each doubling is
//
//   A <- A W^-1 A,    G <- G + A W^-1 G A',    P <- P + A' P W^-1 A,
//
// from G = B B' and P = I. A then tends to 0 if the robot can be steered. Returns the horizon by
// which it has, or 0.
static size_t solve_riccati(simulator *sim, square_matrix a, const square_matrix *b,
                            square_matrix *p) {
  const size_t n = a.size;
  square_matrix g, w, wa, wg, turned, product;
  square_matrix_transpose(&turned, b);
  square_matrix_multiply(&g, b, &turned);
  square_matrix_diagonal(p, n, 1);
  for (int doubling = 0; doubling < MOST_DOUBLINGS && !simulator_stopped(sim); doubling++) {
    simulator_charge(sim, DOUBLING_WORK * (double)(n * n * n));
    square_matrix_diagonal(&w, n, 1);
    square_matrix_add_product(&w, &g, p);
    square_matrix_invert(&w);
    square_matrix_multiply(&wa, &w, &a);
    square_matrix_multiply(&wg, &w, &g);
    square_matrix_transpose(&turned, &a);

    square_matrix_multiply(&product, &wg, &turned);
    square_matrix_add_product(&g, &a, &product);
    square_matrix_multiply(&product, p, &wa);
    square_matrix_add_product(p, &turned, &product);
    square_matrix_multiply(&product, &a, &wa);
    a = product;
    if (square_matrix_magnitude(&a) < SETTLED) {
      return (size_t)2 << doubling;
    }
  }
  return 0;
}

bool regulator_design(regulator *g, simulator *sim, const double *still, double length,
                      size_t hold) {
  const robot *r = sim->robot;
  const size_t n = r->state_size;
  g->robot = r;
  g->hold = hold;
  copy_numbers(g->still, still, n);
  double scales[2 * MABRRT_MAX_DIMENSIONS] = {0};
  square_matrix a, b, p;
  if (r->control_size > n || !find_scales(r, still, length, scales) ||
      !linearise(g, sim, scales, &a, &b)) {
    return false;
  }
  g->settling = solve_riccati(sim, a, &b, &p);
  if (g->settling == 0) {
    return false;
  }

  // K = (I + B' P B)^-1 B' P A
  square_matrix turned, bp, inverse, bpa, k;
  square_matrix_transpose(&turned, &b);
  square_matrix_multiply(&bp, &turned, &p);
  square_matrix_diagonal(&inverse, n, 1);
  square_matrix_add_product(&inverse, &bp, &b);
  square_matrix_invert(&inverse);
  square_matrix_multiply(&bpa, &bp, &a);
  square_matrix_multiply(&k, &inverse, &bpa);
  for (size_t j = 0; j < r->control_size; j++) {
    for (size_t i = 0; i < n; i++) {
      g->gains[j][i] = k.at[j][i] * scales[n + j] / scales[i];
    }
  }
  return square_matrix_magnitude(&k) < FREE_BOUND;
}

void regulator_control(const regulator *g, const double *state, const double *position,
                       double *control) {
  const robot *r = g->robot;
  double target[MABRRT_MAX_DIMENSIONS], aligned[MABRRT_MAX_DIMENSIONS],
      error[MABRRT_MAX_DIMENSIONS];
  copy_numbers(target, g->still, r->state_size);
  for (size_t axis = 0; axis < r->position_size; axis++) {
    target[r->position[axis]] = position[axis];
  }
  copy_numbers(aligned, state, r->state_size);
  metric_align_rotations(&r->metric, target, aligned);
  metric_difference(&r->metric, target, aligned, error);
  for (size_t j = 0; j < r->control_size; j++) {
    double sum = r->rest[j];
    for (size_t i = 0; i < r->state_size; i++) {
      sum -= g->gains[j][i] * error[i];
    }
    control[j] = clamp(sum, r->control_min[j], r->control_max[j]);
  }
}
