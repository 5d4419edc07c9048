#include "planners/trajopt/restoration.h"

#include "simulation/foresight.h"
#include "support/numbers.h"

// The values in this file were found by trial.

// With no objective only the ratio of these two matters. It is small, so the first step is nearly a
// Gauss-Newton step, which converges quickly from knots that are almost feasible.
// Where the steps before it needed more damping, it keeps some of that.
static const double PENALTY = 1e4, FIRST_DAMPING[] = {3, 100};

// The error that long steps are allowed, in units, which feedback mostly absorbs. If a rollout
// fails below the second violation, the robot's own steps take their place.
static const double LONG_STEP_ERROR = 1e-3, EXACT_VIOLATION = 1e-4;

// Violations, in units. Below the first, feedback may absorb the defects, so a rollout is worth its
// work. Below the second, they are too small to explain a fault. A stall above the third shows that
// the duration is well short of feasible.
static const double ROLLOUT_VIOLATION = 1e-3, NEGLIGIBLE_VIOLATION = 1e-5, LARGE_VIOLATION = 5e-3;

// An iteration stalls if it leaves more than this share of the violation. Where a feasible point is
// near, it falls much faster. A first solution is worth more patience.
static const double STALL_RATIO = 0.8, FIRST_STALL_RATIO = 0.92;

enum {
  // A duration is given up after so many iterations, or so many stalls in a row.
  MAX_ITERATIONS = 30,
  MAX_STALLS = 3,

  // Setbacks are counted in points, which bound the work that a hopeless run can take.
  WIDENING_POINTS = 1,
  STALL_POINTS = 3,
  LARGE_STALL_POINTS = 8,
  MAX_POINTS_TO_WIDEN = 12,
  MAX_POINTS = 16,

  FORESEEN_STEPS = 24,  // in a call of a simulator
  WIDENED_KNOTS = 3,    // on each side of a fault; with fewer it tends to move to the next interval
};

// The share by which the duration grows, for each squared point. So the first lengthening costs
// little, and the later ones are bolder.
static const double LENGTHENING = 0.0005;

// A widened margin is doubled, and gets this many units more since it may have been near 0.
static const double WIDENING = 0.02;

// A component that changes by the same in every interval, to within this share, is a clock.
static const double CLOCK_TOLERANCE = 1e-9;

// The most whole steps after which every clock is still within its bounds and the goal's.
static double find_deadline(const transcription *t, const shooting_iterate *it) {
  const mabrrt_problem *p = t->sim->problem;
  const knots *k = &it->knots;
  double deadline = INFINITY;
  for (size_t i = 0; i < p->robot.state_size; i++) {
    const double *from = batch_row(k->states, i), *to = batch_row(it->ends, i);
    const double tick = to[0] - from[0];
    bool is_clock = tick != 0 && !p->robot.metric.is_angle[i];
    for (size_t at = 1; at < k->count && is_clock; at++) {
      is_clock = fabs(to[at] - from[at] - tick) < CLOCK_TOLERANCE * fabs(tick);
    }
    if (is_clock) {
      const double limit =
          tick > 0 ? lesser(t->high[i], p->goal.max[i]) : greater(t->low[i], p->goal.min[i]);
      const double steps = (limit - from[0]) / tick * k->steps / (double)k->count;
      deadline = lesser(deadline, greater(floor(steps * (1 - CLOCK_TOLERANCE)), 1));
    }
  }
  return deadline;
}

static trajopt_outcome fix_duration(restoration *rs, augmented_lagrangian *al,
                                    levenberg_marquardt *lm, double wanted, double bound) {
  wanted = lesser(wanted, rs->deadline);
  if (!(wanted <= MABRRT_MAX_TRAJECTORY_STEPS)) {
    return TRAJOPT_TOO_MANY_STEPS;
  }
  if (transcription_minimises_time(&al->transcription) && ceil(wanted) >= bound) {
    return TRAJOPT_CANNOT_BEAT_BOUND;
  }
  const size_t steps = (size_t)ceil(wanted);
  lagrangian_fix_duration(al, min_size(steps, rs->intervals), steps,
                          rs->is_exact ? 0 : LONG_STEP_ERROR);
  levenberg_marquardt_set_penalty(lm, al, PENALTY);
  levenberg_marquardt_forget_duals(lm, al);
  lm->damping = clamp(lm->damping, FIRST_DAMPING[0], FIRST_DAMPING[1]);
  lm->expected_decrease = rs->violation = INFINITY;
  rs->iterations = rs->stalls = 0;
  return TRAJOPT_RUNNING;
}

trajopt_outcome restoration_begin(restoration *rs, augmented_lagrangian *al,
                                  levenberg_marquardt *lm, double steps, size_t intervals,
                                  double bound) {
  *rs = (restoration){.intervals = min_size(intervals, al->max_count),
                      .deadline = find_deadline(&al->transcription, &al->current),
                      .is_exact = simulator_wants_batches(al->transcription.sim)};
  return fix_duration(rs, al, lm, steps, bound);
}

// The control to hold for an interval, corrected for the state at its start.
static void correct_control(const augmented_lagrangian *al, const stagewise_qp *qp, size_t at,
                            const double *state, double *control) {
  const transcription *t = &al->transcription;
  const knots *k = &al->current.knots;
  const robot *r = t->sim->robot;

  // The error x - x_k, in units.
  double error[MABRRT_MAX_DIMENSIONS];
  batch_get(k->states, at, error, r->state_size);
  metric_difference(&r->metric, error, state, error);
  for (size_t i = 0; i < r->state_size; i++) {
    error[i] /= t->units[i];
  }
  stagewise_qp_feedback(qp, at, error, control);
  for (size_t i = 0; i < r->control_size; i++) {
    control[i] = clamp(batch_row(k->controls, i)[at] + control[i] * control_unit(r, i),
                       r->control_min[i], r->control_max[i]);
  }
}

// Takes the rollout's next steps beforehand, from the start of an interval, so that a simulator can
// judge them in one call. It remembers the steps too. Returns the interval after the last.
static size_t foresee_rollout(const augmented_lagrangian *al, const stagewise_qp *qp, size_t at,
                              const double *from) {
  simulator *sim = al->transcription.sim;
  const robot *r = sim->robot;
  const knots *k = &al->current.knots;
  double numbers[2][MABRRT_MAX_DIMENSIONS * (FORESEEN_STEPS + 1)];
  const batch states = {numbers[0], FORESEEN_STEPS + 1}, controls = {numbers[1], FORESEEN_STEPS};
  double state[MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS];
  copy_numbers(state, from, r->state_size);
  batch_set(states, 0, state, r->state_size);
  size_t count = 0;
  for (; at < k->count && count + knots_whole_steps_in(k, at) <= FORESEEN_STEPS; at++) {
    correct_control(al, qp, at, state, control);
    for (size_t left = knots_whole_steps_in(k, at); left > 0; left--) {
      robot_advance(r, state, control, state);
      batch_set(controls, count, control, r->control_size);
      batch_set(states, ++count, state, r->state_size);
    }
  }
  simulator_foresee(sim, states, controls, batch_from(states, 1), count);
  return at;
}

size_t feedback_rollout(const augmented_lagrangian *al, const stagewise_qp *qp, control_path *out) {
  simulator *sim = al->transcription.sim;
  const knots *k = &al->current.knots;
  control_path_begin(out, sim->problem->start);
  size_t foreseen = simulator_foresees(sim) ? 0 : SIZE_MAX;
  for (size_t at = 0; at < k->count && !out->arrives; at++) {
    if (at >= foreseen) {
      foreseen = foresee_rollout(al, qp, at, control_path_end(out));
    }
    double control[MABRRT_MAX_DIMENSIONS];
    correct_control(al, qp, at, control_path_end(out), control);
    if (!control_path_drive(out, sim, control, knots_whole_steps_in(k, at))) {
      return at;
    }
  }
  return k->count;
}

// The last knot is left alone, since the goal may touch a constraint.
static void widen_margins(transcription *t, size_t count, size_t interval) {
  const size_t end = min_size(interval + WIDENED_KNOTS, count - 1);
  for (size_t at = interval - min_size(interval, WIDENED_KNOTS); at < end; at++) {
    t->margins[at] = 2 * t->margins[at] + WIDENING / greater(t->scaling.obstacle_margin, 1);
  }
}

// A simulator's rollout is a call for each step, and takes as long as many iterations. So it waits
// until those have done what they can.
static bool is_worth_a_rollout(const restoration *rs, const augmented_lagrangian *al,
                               double violation) {
  const bool can_wait = simulator_wants_batches(al->transcription.sim) &&
                        violation >= NEGLIGIBLE_VIOLATION &&
                        violation < STALL_RATIO * rs->violation;
  return violation < ROLLOUT_VIOLATION && !can_wait;
}

trajopt_outcome restoration_review(restoration *rs, augmented_lagrangian *al,
                                   levenberg_marquardt *lm, double violation, double bound,
                                   control_path *out) {
  const knots *k = &al->current.knots;

  // Try a rollout. If it fails between feasible knots, they need more room there.
  if (is_worth_a_rollout(rs, al, violation)) {
    const size_t reached = feedback_rollout(al, &lm->qp, out);
    if (out->arrives) {
      return TRAJOPT_SOLVED;
    }
    if (al->transcription.long_step_count > 0 && violation < EXACT_VIOLATION) {
      al->transcription.long_step_count = 0;
      transcription_evaluate(&al->transcription, &al->current);
      rs->is_exact = true;
      lm->expected_decrease = rs->violation = INFINITY;
      return TRAJOPT_RUNNING;
    }
    if (reached < k->count && violation < NEGLIGIBLE_VIOLATION) {
      rs->setbacks += WIDENING_POINTS;
      if (rs->setbacks <= MAX_POINTS_TO_WIDEN) {
        widen_margins(&al->transcription, k->count, reached);
        lm->expected_decrease = rs->violation = INFINITY;
        rs->iterations = 0;
        return TRAJOPT_RUNNING;
      }
    }
  }

  // Go on while the violation falls.
  const double stall_ratio = bound == INFINITY ? FIRST_STALL_RATIO : STALL_RATIO;
  rs->stalls = violation > stall_ratio * rs->violation ? rs->stalls + 1 : 0;
  rs->violation = violation;
  if (rs->stalls < MAX_STALLS && ++rs->iterations <= MAX_ITERATIONS) {
    return TRAJOPT_RUNNING;
  }

  // Allow more time and more knots, or give up.
  rs->setbacks += violation > LARGE_VIOLATION ? LARGE_STALL_POINTS : STALL_POINTS;
  if (rs->setbacks >= MAX_POINTS) {
    return TRAJOPT_RESTORATION_FAILED;
  }
  rs->lengthenings++;
  rs->intervals = min_size(2 * rs->intervals, al->max_count);
  const double longer = k->steps * (1 + LENGTHENING * rs->setbacks * rs->setbacks);
  return fix_duration(rs, al, lm, longer, bound);
}
