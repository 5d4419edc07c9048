// The drift d = f(x, u) - x is brought to zero by Gauss-Newton steps of the least size. With
// J = [A - I, B], and a diagonal W that says how freely each component may move, a step is
//
//   -W J' (J W J' + damping)^-1 d.
#include "feedback/resting_point.h"

#include "maths/vectors.h"

enum {
  ITERATIONS = RESTING_POINT_MODELS / 2
};

// Drifts, as shares of a brisk step: the search stops at the first, and accepts the second, since a
// learned model is nowhere quite still.
static const double CONVERGED = 1e-6, STILL = 0.02;

// It keeps a step from going far to remove a drift on which nothing has much effect.
static const double DAMPING = 1e-6;

// A component that the goal bounds moves this much less freely than the others.
static const double BOUNDED_FREEDOM = 0.1;

static bool is_bounded_by(const goal *g, size_t i) {
  return !g->is_tip && (g->min[i] > -FREE_BOUND || g->max[i] < FREE_BOUND);
}

// Towards the goal's middle, but in no component further than the longest control would go.
static void move_inward(const robot *r, const goal *g, double *state) {
  double middle[MABRRT_MAX_DIMENSIONS], way[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < r->state_size; i++) {
    const bool is_angle = r->metric.is_angle[i];
    const double low = greater(g->min[i], is_angle ? -FREE_BOUND : r->state_min[i]);
    const double high = lesser(g->max[i], is_angle ? FREE_BOUND : r->state_max[i]);
    middle[i] = g->is_ball ? g->center[i] : is_bounded_by(g, i) ? (low + high) / 2 : state[i];
  }
  deviation_from(&r->metric, state, middle, way);
  for (size_t i = 0; i < r->state_size; i++) {
    const double most = r->rates[i] * (double)r->max_steps;
    state[i] += clamp(way[i], -most, most);
  }
  metric_copy_wrapped(&r->metric, state, state);
}

// In brisk steps. Returns the greatest, or infinity.
static double measure_drift(const robot *r, const double *state, const double *control,
                            double *drift) {
  double next[MABRRT_MAX_DIMENSIONS], greatest = 0;
  robot_advance(r, state, control, next);
  deviation_from(&r->metric, state, next, drift);
  for (size_t i = 0; i < r->state_size; i++) {
    drift[i] /= r->rates[i];
    greatest = greater(greatest, fabs(drift[i]));
  }
  return robot_is_finite(r, next) ? greatest : INFINITY;
}

static double freedom(const goal *g, size_t i) {
  return is_bounded_by(g, i) ? BOUNDED_FREEDOM : 1;
}

static void reduce_drift(lineariser *l, const goal *g, const double *drift, double *state,
                         double *control) {
  const robot *r = l->robot;
  const size_t n = r->state_size;

  // Make the model into J, with its rows in brisk steps and its columns weighted.
  local_model j;
  lineariser_try(l, state, control, 1);
  lineariser_model(l, 0, &j);
  for (size_t i = 0; i < n; i++) {
    j.a.at[i][i] -= 1;
    for (size_t k = 0; k < j.a.size; k++) {
      j.a.at[i][k] *= l->scales->state[i] / r->rates[i] * freedom(g, k);
      j.b.at[i][k] *= l->scales->state[i] / r->rates[i];
    }
  }

  // Solve for the multipliers.
  square_matrix at, bt, inverse;
  double multipliers[MABRRT_MAX_DIMENSIONS];
  square_matrix_transpose(&at, &j.a);
  square_matrix_transpose(&bt, &j.b);
  square_matrix_diagonal(&inverse, j.a.size, DAMPING);
  square_matrix_add_product(&inverse, &j.a, &at);
  square_matrix_add_product(&inverse, &j.b, &bt);
  square_matrix_invert(&inverse);
  for (size_t i = 0; i < n; i++) {
    multipliers[i] = vector_dot(inverse.at[i], drift, n);
  }

  // Take the step.
  for (size_t i = 0; i < n; i++) {
    state[i] -= vector_dot(at.at[i], multipliers, n) * freedom(g, i) * l->scales->state[i];
  }
  metric_copy_wrapped(&r->metric, state, state);
  for (size_t k = 0; k < r->control_size; k++) {
    const double change = vector_dot(bt.at[k], multipliers, n) * l->scales->control[k];
    control[k] = clamp(control[k] - change, r->control_min[k], r->control_max[k]);
  }
}

static bool settle(lineariser *l, const goal *g, double *state, double *control) {
  double drift[MABRRT_MAX_DIMENSIONS];
  double size = measure_drift(l->robot, state, control, drift);
  for (int i = 0; i < ITERATIONS && size > CONVERGED && isfinite(size); i++) {
    double next[MABRRT_MAX_DIMENSIONS] = {0}, next_control[MABRRT_MAX_DIMENSIONS] = {0};
    copy_numbers(next, state, l->robot->state_size);
    copy_numbers(next_control, control, l->robot->control_size);
    reduce_drift(l, g, drift, next, next_control);
    const double before = size;
    size = measure_drift(l->robot, next, next_control, drift);
    if (before <= STILL && !(size < before / 2)) {
      return true;
    }
    copy_numbers(state, next, l->robot->state_size);
    copy_numbers(control, next_control, l->robot->control_size);
  }
  return size <= STILL;
}

static bool way_is_valid(const mabrrt_problem *p, const double *from, const double *to,
                         work_meter *w) {
  const validity_rules rules = {.robot = &p->robot, .world = &p->world, .meter = w};
  return KERNEL(first_fault, isa_for_one(), &rules, batch_of_one(from), batch_of_one(to), 1).kind ==
         FAULT_NONE;
}

bool resting_point_find(const mabrrt_problem *p, lineariser *l, const double *last, work_meter *w,
                        double *state, double *control) {
  const robot *r = &p->robot;
  const goal *g = problem_goal_at(p, last);
  for (int goes_inward = 1; goes_inward >= 0; goes_inward--) {
    copy_numbers(state, last, r->state_size);
    copy_numbers(control, r->rest, r->control_size);
    if (goes_inward) {
      move_inward(r, g, state);
    }
    if (settle(l, g, state, control) && way_is_valid(p, last, state, w)) {
      return true;
    }
  }
  copy_numbers(state, last, r->state_size);
  copy_numbers(control, r->rest, r->control_size);
  return false;
}
