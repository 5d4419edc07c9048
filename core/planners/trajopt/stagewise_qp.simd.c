// The interior-point iteration. Each inequality has a slack s > 0 and a dual y > 0, which should
// satisfy
//
//   s = e y - (v + a' w),    s y = tau,
//
// where the barrier parameter tau falls towards 0. With e > 0 that gives y = max(0, v + a' w) / e
// in the limit, which is the slope of the soft penalty; so soft and hard inequalities are treated
// alike. Newton's method on those two equations makes the new dual linear in the new w:
//
//   y_new = intercept + weight a' w,
//   weight = y / (s + e y),    intercept = weight (v + s) + tau / (s + e y).
//
// So each inequality adds weight a a' to the Hessian and intercept a to the gradient, and what is
// left to solve is an unconstrained QP with the same stages (stage_sweeps.h).
//
// Source: Rao, Wright and Rawlings, "Application of interior-point methods to model predictive
// control", 1998. We take no predictor-corrector steps, and have no common step length: see
// take_newton_step.
#include "planners/trajopt/stagewise_qp.h"

#include "planners/trajopt/stage_sweeps.h"
#include "simd/lanes.h"

#include <string.h>

// These values were found by trial.
enum {
  MAX_ITERATIONS = 12,  // the QP is only a local model, so more would be better spent on the next
};

// The first duality gap (the sum of s y), over the tolerance. From a smaller one the iterates
// start too near the boundary to change which inequalities are active, and from a larger one they
// need more iterations.
static const double FIRST_GAP = 2;

// What each iteration multiplies the barrier parameter by. Newton's method cannot follow a much
// faster fall, and a slower one takes more iterations.
static const double BARRIER_FALL = 0.2;

// The duality gap is not aimed below this share of the decrease so far, where it no longer matters.
// While there is little or no decrease, the same share of the tolerance stands in for it.
static const double LEAST_GAP = 0.1;

// The share of its value that a slack or a dual keeps in one iteration, at least.
static const double LEAST_KEPT = 0.1;

// Estimates of work, in about nanoseconds. A pass over a stage takes STAGE_WORK, and a unit for
// each PRODUCTS_PER_WORK in the cube of its size and each ENTRIES_PER_WORK in the square.
static const double STAGE_WORK = 50, PRODUCTS_PER_WORK = 130, ENTRIES_PER_WORK = 2.5;
static const double INEQUALITY_WORK = 3;

// The first iteration also forms the Gram matrices, and counts as so many passes.
static const double FIRST_PASSES = 1.7;

static bool charge(const stagewise_qp *qp, double work) {
  return qp->meter.charge(qp->meter.context, work);
}

static double work_of_pass(const stagewise_qp *qp) {
  const double size = (double)qp->size;
  return (double)qp->stage_count *
         (STAGE_WORK + size * size * (1 / ENTRIES_PER_WORK + size / PRODUCTS_PER_WORK));
}

LANES_INLINE void add_to(double *values, lanes addend) {
  lanes_store(values, lanes_load(values) + addend);
}

// Adding the stages in order gives the same bits at any width.
static double total(const stagewise_qp *qp, size_t row) {
  double sum = 0;
  for (size_t k = 0; k < qp->stage_count; k++) {
    sum += batch_row(qp->sums, row)[k];
  }
  return sum;
}

// ---- One inequality, at all stages --------------------------------------------------------------

// The lanes whose stages have it. The others are computed too, but add nothing and keep their dual.
LANES_INLINE lane_mask is_present(const qp_inequality *c, size_t at) {
  return lanes_load(c->values + at) > -INFINITY;
}

LANES_INLINE lanes where_present(const qp_inequality *c, size_t at, lanes value) {
  return lanes_select(is_present(c, at), value, lanes_of(0));
}

// a' w
LANES_INLINE lanes change_at_solution(const stagewise_qp *qp, const qp_inequality *c, size_t at) {
  if (!c->gradients.values) {
    return c->sign * lanes_load(batch_row(qp->solution, c->column) + at);
  }
  lanes sum = lanes_of(0);
  for (uint32_t left = c->components; left; left &= left - 1) {
    sum += lanes_load(batch_row(c->gradients, lowest_bit(left)) + at) *
           lanes_load(batch_row(qp->solution, lowest_bit(left)) + at);
  }
  return sum;
}

// Finds the stages and the components that it involves, and returns how many stages have it.
static size_t survey(const stagewise_qp *qp, qp_inequality *c) {
  for (size_t k = qp->stage_count; k % MAX_LANES != 0; k++) {
    c->values[k] = -INFINITY;
  }
  size_t count = 0;
  c->first = c->end = c->components = 0;
  for (size_t at = 0; at < qp->stage_count; at += LANES) {
    const lane_mask present = is_present(c, at);
    if (!lanes_any(present)) {
      continue;
    }
    c->first = count == 0 ? at : c->first;
    c->end = at + LANES;
    count += (size_t)__builtin_popcount(lanes_flags(present));
    for (size_t i = 0; c->gradients.values && i < qp->state_size; i++) {
      c->components |=
          (uint32_t)lanes_any(present & (lanes_load(batch_row(c->gradients, i) + at) != 0)) << i;
    }
  }
  return count;
}

// Starts from w = 0 and the caller's duals, moved far enough inside that s y >= tau.
static void start_inside(qp_inequality c, double barrier) {
  const double root = sqrt(barrier);
  for (size_t at = c.first; at < c.end; at += LANES) {
    const lanes dual = lanes_load(c.duals + at);
    const lanes slack =
        lanes_max(c.softness * dual - lanes_load(c.values + at), barrier / (dual + root));
    lanes_store(c.slacks + at, slack);
    lanes_store(c.duals + at,
                lanes_select(is_present(&c, at), lanes_max(dual, barrier / slack), dual));
  }
}

// Adds intercept a to the slopes and, if a has a single entry, weight a a' to the diagonals.
static void weigh(stagewise_qp *qp, qp_inequality c, double barrier) {
  double *diagonal = batch_row(qp->diagonals, c.column), *slope = batch_row(qp->slopes, c.column);
  for (size_t at = c.first; at < c.end; at += LANES) {
    const lanes dual = lanes_load(c.duals + at), slack = lanes_load(c.slacks + at);
    const lanes inverse = 1 / (c.softness * dual + slack), weight = dual * inverse;
    const lanes intercept = weight * (lanes_load(c.values + at) + slack) + barrier * inverse;
    lanes_store(c.weights + at, weight);
    lanes_store(c.intercepts + at, intercept);
    if (!c.gradients.values) {
      add_to(diagonal + at, where_present(&c, at, weight));
      add_to(slope + at, where_present(&c, at, c.sign * intercept));
    }
    for (uint32_t left = c.components; left; left &= left - 1) {
      const lanes gradient = lanes_load(batch_row(c.gradients, lowest_bit(left)) + at);
      add_to(batch_row(qp->slopes, lowest_bit(left)) + at,
             where_present(&c, at, intercept * gradient));
    }
  }
}

// Moves the slacks and the duals, and adds up the duality gap, how much of the Newton step was
// clipped, and the rise of a soft inequality's penalty.
static void follow_solution(stagewise_qp *qp, qp_inequality c) {
  const lanes zero = lanes_of(0);
  const double stiffness = c.softness > 0 ? 1 / (2 * c.softness) : 0;
  const batch sums = qp->sums;
  for (size_t at = c.first; at < c.end; at += LANES) {
    const lanes change = change_at_solution(qp, &c, at), value = lanes_load(c.values + at);
    const lanes newton_dual = lanes_load(c.intercepts + at) + lanes_load(c.weights + at) * change;
    const lanes newton_slack = c.softness * newton_dual - (value + change);
    const lanes slack = lanes_max(newton_slack, LEAST_KEPT * lanes_load(c.slacks + at));
    const lanes old_dual = lanes_load(c.duals + at);
    const lanes dual = lanes_max(newton_dual, LEAST_KEPT * old_dual);
    const lanes clipped = lanes_max(-newton_slack, zero) * lanes_abs(newton_dual) +
                          lanes_max(-newton_dual, zero) * lanes_abs(newton_slack);
    const lanes before = lanes_max(value, zero), after = lanes_max(value + change, zero);
    lanes_store(c.slacks + at, slack);
    lanes_store(c.duals + at, lanes_select(is_present(&c, at), dual, old_dual));
    add_to(batch_row(sums, QP_GAP) + at, where_present(&c, at, slack * dual));
    add_to(batch_row(sums, QP_CLIPPED) + at, where_present(&c, at, clipped));
    add_to(batch_row(sums, QP_RISE) + at,
           where_present(&c, at, stiffness * (after * after - before * before)));
  }
}

// A hard inequality bounds one variable, so projecting on to it is clipping.
static void project(stagewise_qp *qp, qp_inequality c) {
  double *solution = batch_row(qp->solution, c.column);
  for (size_t at = c.first; at < c.end; at += LANES) {
    const lanes excess = lanes_load(c.values + at) + c.sign * lanes_load(solution + at);
    add_to(solution + at, -c.sign * lanes_max(excess, lanes_of(0)));
  }
}

// ---- The interior-point iteration ---------------------------------------------------------------

// The usual method shortens the whole step until every slack and dual stays positive, so that one
// awkward inequality holds back all. This takes the full step, and clips each of them by itself.
static void take_newton_step(stagewise_qp *qp, double barrier) {
  const qp_inequality *const end = qp->inequalities + qp->inequality_count;
  const size_t bytes = qp->stage_count * sizeof(double);
  for (size_t i = 0; i < qp->own; i++) {
    memcpy(batch_row(qp->diagonals, i), batch_row(qp->curvatures, i), bytes);
    memcpy(batch_row(qp->slopes, i), batch_row(qp->gradients, i), bytes);
  }
  for (const qp_inequality *c = qp->inequalities; c < end; c++) {
    weigh(qp, *c, barrier);
  }

  LANES_NAME(sweep_stages)(qp);

  for (size_t row = 0; row < QP_SUMS; row++) {
    memset(batch_row(qp->sums, row), 0, bytes);
  }
  for (const qp_inequality *c = qp->inequalities; c < end; c++) {
    follow_solution(qp, *c);
  }
  for (const qp_inequality *c = qp->inequalities; c < end; c++) {
    if (c->softness == 0) {
      project(qp, *c);
    }
  }
}

// The objective at 0, less that at the solution. `sums` has the soft inequalities' part already.
static double decrease_of_objective(stagewise_qp *qp) {
  const size_t n = qp->state_size, own = qp->own, next_column = n * qp->residuals.stride;
  const size_t time = stagewise_qp_time_column(qp), one = stagewise_qp_constant_column(qp);
  const double t = qp->time;
  for (size_t at = 0; at < qp->stage_count; at += LANES) {
    // The gradient and the diagonal.
    lanes z[3 * MABRRT_MAX_DIMENSIONS + 1], rise = lanes_of(0);
    for (size_t i = 0; i < own; i++) {
      z[i] = lanes_load(batch_row(qp->solution, i) + at);
      rise += z[i] * (lanes_load(batch_row(qp->gradients, i) + at) +
                      lanes_load(batch_row(qp->curvatures, i) + at) * z[i] / 2);
    }
    for (size_t i = 0; i < n; i++) {
      z[own + i] = lanes_load(batch_row(qp->solution, i) + at - 1);
    }
    z[time] = lanes_of(t);

    // The residuals, two rows at a time.
    for (size_t i = 0; i < n; i += 2) {
      const size_t other = min_size(i + 1, n - 1), apart = (other - i) * qp->residuals.stride;
      const double *entry = stagewise_qp_residual(qp, i, n) + at;
      lanes first = -qp->next_state_factor * z[i], second = -qp->next_state_factor * z[other];
      for (size_t j = n; j < one; j++, entry += next_column) {
        first = lanes_fma(lanes_load(entry), z[j], first);
        second = lanes_fma(lanes_load(entry + apart), z[j], second);
      }
      rise += qp->penalty * first * (lanes_load(entry) + first / 2);
      if (other > i) {
        rise += qp->penalty * second * (lanes_load(entry + apart) + second / 2);
      }
    }
    add_to(batch_row(qp->sums, QP_RISE) + at, rise);
  }
  return -total(qp, QP_RISE) - (t == 0 ? 0 : t * (qp->time_gradient + qp->time_curvature * t / 2));
}

double LANES_NAME(interior_point)(stagewise_qp *qp, double tolerance) {
  size_t present = 0;
  for (size_t i = 0; i < qp->inequality_count; i++) {
    present += survey(qp, &qp->inequalities[i]);
  }
  const double count = (double)max_size(present, 1);
  double barrier = FIRST_GAP * tolerance / count, decrease = NAN;
  for (size_t i = 0; i < qp->inequality_count; i++) {
    start_inside(qp->inequalities[i], barrier);
  }

  for (qp->iterations = 0; qp->iterations < MAX_ITERATIONS && !charge(qp, 0);) {
    take_newton_step(qp, barrier);
    decrease = decrease_of_objective(qp);

    charge(qp,
           (qp->iterations++ == 0 ? FIRST_PASSES : 1) * work_of_pass(qp) + INEQUALITY_WORK * count);

    // Stop if what may still be gained is less than what has been.
    const double remaining = barrier * count + total(qp, QP_CLIPPED);
    if (!isfinite(decrease) || (decrease > 0 && remaining < greater(decrease, tolerance))) {
      break;
    }

    barrier = greater(lesser(barrier, total(qp, QP_GAP) / count) * BARRIER_FALL,
                      LEAST_GAP * greater(decrease, LEAST_GAP * tolerance) / count);
  }
  return decrease;
}
