#include "planners/trajopt/levenberg_marquardt.h"

#include "maths/arrays.h"
#include "maths/elementary.h"
#include "planners/trajopt/control_curvature.h"
#include "planners/trajopt/leeway.h"
#include "robots/rollouts.h"
#include "support/numbers.h"

// The values in this file were found by trial.

// An inequality enters the QP if it is within this many units of being active. A step may break one
// that was left out, and each one that is kept costs work.
static const double ACTIVE_RANGE = 4;

// The weights W. A state's is the square of its unit over its half range, so that the damping
// limits a step by shares of that range. An angle's half range is taken to be ANGLE_RANGE radians.
// No half range counts for more than N / LEAST_CROSSINGS units, since a state with a very wide one
// would hardly be damped. A control has CONTROL_WEIGHT, times the square of its bend (scaling.h) if
// that is above 1; and log T has N.
static const double ANGLE_RANGE = 2, LEAST_CROSSINGS = 3, CONTROL_WEIGHT = 0.3;

// The QP's tolerance is a share of the expected decrease, but above 0. A tighter one buys accuracy
// that the model does not have.
static const double QP_TOLERANCE = 0.1, LEAST_QP_TOLERANCE = 1e-20;

// The decrease that is expected of a run's first step, for each interval: about a tenth of the
// cost. After a QP that found no decrease, the expectation is divided by TIGHTENING.
static const double FIRST_DECREASE = 0.1, TIGHTENING = 10;

// The most that one step changes log T. The model is linear in it, but the stretch is not.
static const double MOST_TIME_CHANGE = 1;

// The line search halves the step until it gives this share of the decrease that was predicted for
// its length (Armijo's rule). After MAX_TRIALS the direction itself is taken to be poor.
static const double SUFFICIENT_DECREASE = 0.05;
enum {
  MAX_TRIALS = 4
};

// A whole step that gives less than this share of its predicted decrease is corrected, unless the
// merit rose by so many times that decrease that the model is no guide.
static const double POOR_AGREEMENT = 0.25, HOPELESS_RISE = 1e3;

// The damping is multiplied by DAMPING_FALL after a full step that gave GOOD_AGREEMENT of its
// predicted decrease. After a shortened one it is multiplied by DAMPING_RISE over the step's share,
// so that the next comes out a little shorter still.
static const double FIRST_DAMPING = 1, GOOD_AGREEMENT = 0.6, DAMPING_FALL = 0.3, DAMPING_RISE = 1.5;

static const double CORRECTED_FALL = 0.5;  // in place of DAMPING_FALL, after a corrected step

// Its range, over the penalty. With less the QP is nearly singular, and with more no step moves.
static const double LEAST_DAMPING = 1e-9, MOST_DAMPING = 1e3;

// The curvature that holds a pinned last knot still, over the penalty.
static const double PINNING = 1e9;

// The factor on the damping of the controls in the `stiff_intervals`.
static const double STIFFENING = 100;

static bool charge_simulator(void *sim, double work) {
  simulator_charge(sim, work);
  return simulator_stopped(sim);
}

void levenberg_marquardt_reserve(levenberg_marquardt *lm, arena *a,
                                 const augmented_lagrangian *al) {
  const transcription *t = &al->transcription;
  const robot *r = t->sim->robot;
  linearisation_reserve(&lm->linearisation, a, t, al->max_count);
  cost_kinks_reserve(&lm->kinks, a, r, al->max_count);
  step_correction_reserve(&lm->correction, a, r, al->max_count);
  lm->rough_costs = arena_take(a, al->max_count, sizeof *lm->rough_costs);

  // Each stage has an inequality for each entry of g, then two for each control, and then the
  // leeway's.
  stagewise_qp_reserve(&lm->qp, a,
                       (qp_dimensions){r->state_size, r->control_size, al->max_count,
                                       t->inequality_count + 2 * r->control_size + leeway_rows(t)},
                       t->sim->isa, (qp_meter){charge_simulator, t->sim});
}

void levenberg_marquardt_forget_duals(levenberg_marquardt *lm, const augmented_lagrangian *al) {
  stagewise_qp_reset(&lm->qp, al->current.knots.count);
}

void levenberg_marquardt_begin(levenberg_marquardt *lm, const augmented_lagrangian *al) {
  lm->damping = FIRST_DAMPING;
  lm->expected_decrease = FIRST_DECREASE * (double)al->current.knots.count;
  levenberg_marquardt_forget_duals(lm, al);
}

void levenberg_marquardt_set_penalty(levenberg_marquardt *lm, augmented_lagrangian *al,
                                     double penalty) {
  lm->damping *= penalty / al->penalty;
  lm->expected_decrease *= penalty / al->penalty;
  al->penalty = penalty;
}

// ---- Building the QP ----------------------------------------------------------------------------

// These are soft. The last stage gets all that it has, since the goal may pull it from far away.
static void set_state_inequalities(levenberg_marquardt *lm, const augmented_lagrangian *al) {
  const transcription *t = &al->transcription;
  const size_t bounds = 2 * lm->qp.state_size, last = lm->qp.stage_count - 1;
  for (size_t i = 0; i < t->inequality_count; i++) {
    qp_inequality *c = &lm->qp.inequalities[i];
    c->softness = 1 / al->penalty;
    if (i < bounds) {
      c->column = i / 2;
      c->sign = i % 2 ? 1 : -1;
    } else {
      c->gradients = linearisation_path_gradients(&lm->linearisation, t, i - bounds);
    }
    const double *g = batch_row(al->inequality_values, i);
    const double *mu = batch_row(al->inequality_multipliers, i);
    const double range = ACTIVE_RANGE * (i < bounds ? 1 : t->scaling.obstacle_weight);
    KERNEL(add_scaled, t->sim->isa, g, mu, c->softness, last, c->values);
    KERNEL(drop_below, t->sim->isa, c->values, last, -range);
    c->values[last] = g[last] + c->softness * mu[last];
  }
}

// These are hard. A scaled control lies between -1 and 1.
static void set_control_bounds(levenberg_marquardt *lm, const augmented_lagrangian *al) {
  const robot *r = al->transcription.sim->robot;
  for (size_t i = 0; i < r->control_size; i++) {
    qp_inequality *lower = &lm->qp.inequalities[al->transcription.inequality_count + 2 * i];
    qp_inequality *upper = lower + 1;
    lower->column = upper->column = r->state_size + i;
    lower->sign = -1;
    upper->sign = 1;
    const double *controls = batch_row(al->current.knots.controls, i), unit = control_unit(r, i);
    for (size_t k = 0; k < lm->qp.stage_count; k++) {
      const double above_min = unit > 0 ? (controls[k] - r->control_min[i]) / unit : 1;
      lower->values[k] = -above_min;
      upper->values[k] = above_min - 2;
    }
  }
}

// The diagonal of damping W, for the variables that a stage owns.
static void weigh_damping(const levenberg_marquardt *lm, const transcription *t, double *diagonal) {
  const robot *r = t->sim->robot;
  for (size_t i = 0; i < r->state_size; i++) {
    const double range =
        r->metric.is_angle[i] ? ANGLE_RANGE : (r->sample_max[i] - r->sample_min[i]) / 2;
    const double share = greater(LEAST_CROSSINGS / (double)lm->qp.stage_count,
                                 range > 0 ? lesser(t->units[i] / range, 1) : 0);
    diagonal[i] = lm->damping * share * share;
  }
  for (size_t i = 0; i < r->control_size; i++) {
    const double bend = greater(t->scaling.control_bends[i], 1);
    diagonal[r->state_size + i] = lm->damping * CONTROL_WEIGHT * bend * bend;
  }
}

// Completes the QP that `linearise` has begun at `it`. `inequality_values` must hold the current g.
static void build_qp(levenberg_marquardt *lm, augmented_lagrangian *al,
                     const shooting_iterate *it) {
  transcription *t = &al->transcription;
  stagewise_qp *qp = &lm->qp;
  const size_t constant = stagewise_qp_constant_column(qp);
  set_state_inequalities(lm, al);
  set_control_bounds(lm, al);
  leeway_model(t, it, &lm->linearisation, qp);
  cost_kinks_model(&lm->kinks, t, it, lm->damping * CONTROL_WEIGHT, qp);

  double damping[2 * MABRRT_MAX_DIMENSIONS] = {0};
  weigh_damping(lm, t, damping);
  for (size_t i = 0; i < qp->own; i++) {
    double *curvatures = batch_row(qp->curvatures, i);
    for (size_t k = 0; k < qp->stage_count; k++) {
      const bool is_stiff = i >= qp->state_size && k < lm->stiff_intervals;
      curvatures[k] += is_stiff ? STIFFENING * damping[i] : damping[i];
    }
  }
  for (size_t i = 0; i < qp->state_size && t->terminal_box.is_pinned; i++) {
    batch_row(qp->curvatures, i)[qp->stage_count - 1] += PINNING * al->penalty;
  }
  qp->time_curvature = t->time_is_fixed ? INFINITY : lm->damping * (double)qp->stage_count;

  // The residual is d + lambda / rho + Jd p.
  qp->penalty = al->penalty;
  for (size_t i = 0; i < qp->state_size; i++) {
    KERNEL(add_scaled, qp->isa, batch_row(al->current.defects, i),
           batch_row(al->defect_multipliers, i), 1 / al->penalty, qp->stage_count,
           stagewise_qp_residual(qp, i, constant));
  }
  control_curvature_add(al, it->ends, qp);
}

// Returns M. Derivatives are found with fewer long steps than values are, where that saves work.
static double build_model(levenberg_marquardt *lm, augmented_lagrangian *al) {
  transcription *t = &al->transcription;
  const size_t exact_count = t->long_step_count;
  shooting_iterate it = al->current;
  if (t->rough_step_count > 0 && t->rough_step_count != exact_count) {
    t->long_step_count = t->rough_step_count;
    it.ends = t->compared_ends[0];
    it.costs = lm->rough_costs;
    transcription_shoot(t, &it.knots, it.ends);
    it.cost = transcription_cost(t, &it.knots, it.ends, it.costs);
  }
  linearise(&lm->linearisation, t, &it, &lm->qp);
  const double merit = lagrangian_merit(al, &al->current);
  if (isfinite(merit)) {
    build_qp(lm, al, &it);
  }
  t->long_step_count = exact_count;
  return merit;
}

// ---- Taking the step ----------------------------------------------------------------------------

// Makes the trial iterate from a share of the QP's solution, in the problem's own units, and
// returns its merit.
static double try_step(augmented_lagrangian *al, const stagewise_qp *qp, double length) {
  transcription *t = &al->transcription;
  const robot *r = t->sim->robot;
  const knots *from = &al->current.knots;
  knots *to = &al->trial.knots;
  const double time_change = length * clamp(qp->time, -MOST_TIME_CHANGE, MOST_TIME_CHANGE);
  to->count = from->count;
  to->steps = clamp(from->steps * portable_exp(time_change), 1, MABRRT_MAX_TRAJECTORY_STEPS);
  batch_set(to->states, 0, t->sim->problem->start, r->state_size);
  const batch before = batch_from(from->states, 1), after = batch_from(to->states, 1);
  for (size_t i = 0; i < r->state_size; i++) {
    KERNEL(add_scaled, qp->isa, batch_row(before, i), batch_row(qp->solution, i),
           length * t->units[i], from->count, batch_row(after, i));
  }
  KERNEL(stretch, qp->isa, &r->metric, before, after, from->count, 1);  // which only wraps them
  for (size_t i = 0; i < r->control_size; i++) {
    double *controls = batch_row(to->controls, i);
    KERNEL(add_scaled, qp->isa, batch_row(from->controls, i),
           batch_row(qp->solution, r->state_size + i), length * control_unit(r, i), from->count,
           controls);
    for (size_t k = 0; k < from->count; k++) {
      controls[k] = clamp(controls[k], r->control_min[i], r->control_max[i]);
    }
  }
  transcription_evaluate(t, &al->trial);
  return lagrangian_merit(al, &al->trial);
}

step_report levenberg_marquardt_step(levenberg_marquardt *lm, augmented_lagrangian *al) {
  stagewise_qp *qp = &lm->qp;
  step_report report = {.damping = lm->damping, .predicted_decrease = NAN};

  const double merit = build_model(lm, al);
  if (!isfinite(merit)) {
    return report;
  }

  // With a fixed time M is a sum of squares, so it cannot fall by more than itself.
  const double expected = al->transcription.time_is_fixed ? lesser(merit, lm->expected_decrease)
                                                          : lm->expected_decrease;
  const double predicted = stagewise_qp_solve(qp, QP_TOLERANCE * expected + LEAST_QP_TOLERANCE);
  report.qp_iterations = qp->iterations;
  if (!isfinite(predicted)) {
    return report;
  }
  report.predicted_decrease = predicted;
  report.may_grow = lm->kinks.has_any && predicted > lm->expected_decrease;
  lm->expected_decrease = predicted > 0 ? predicted : lm->expected_decrease / TIGHTENING;

  // Try the whole step, and correct it if it does poorly.
  double length = 1, decrease = merit - try_step(al, qp, length);
  const bool is_corrected = decrease < POOR_AGREEMENT * predicted &&
                            decrease > -HOPELESS_RISE * predicted &&
                            fabs(qp->time) < MOST_TIME_CHANGE;
  if (is_corrected) {
    if (!step_correction_solve(&lm->correction, al, qp, QP_TOLERANCE * predicted)) {
      report.predicted_decrease = NAN;
      return report;
    }
    decrease = merit - try_step(al, qp, length);
  }

  // Backtrack until M itself falls.
  for (int trial = 1; trial <= MAX_TRIALS; trial++) {
    if (decrease > SUFFICIENT_DECREASE * length * greater(predicted, 0)) {
      lagrangian_accept_trial(al);
      report.length = length;
      report.decrease = decrease;
      break;
    }
    length /= 2;
    if (is_corrected) {
      step_correction_halve(&lm->correction, qp);
    }
    decrease = trial < MAX_TRIALS ? merit - try_step(al, qp, length) : 0;
  }

  // Adapt the damping to how well the model did.
  const double fall = is_corrected ? CORRECTED_FALL : DAMPING_FALL;
  const double factor = length < 1                                     ? DAMPING_RISE / length
                        : report.decrease > GOOD_AGREEMENT * predicted ? fall
                                                                       : 1;
  lm->damping =
      clamp(lm->damping * factor, LEAST_DAMPING * al->penalty, MOST_DAMPING * al->penalty);
  return report;
}
