#include "planners/mending/window_solver.h"

// The values in this file were found by trial.

enum {
  FEWEST_INTERVALS = 8,
  MOST_INTERVALS = 160,
  MOST_ITERATIONS = 60,
  MOST_LENGTHENINGS = 2,  // in restoration
  MOST_STALLS = 4,        // steps in a row that leave more than STALL_RATIO of the least violation
};

static const double STALL_RATIO = 0.9;

// Of the first phase. With more damping one step no longer wins back the time that there is to
// spare. The decrease is for each interval.
static const double PENALTY = 1500, FIRST_DAMPING = 1.5, FIRST_DECREASE = 3e-3;

// The same for a rough guess, whose penalty then rises in each step. At the full penalty it would
// pay to shrink its defects by taking many times as long.
static const double ROUGH_PENALTY = 60, ROUGH_DAMPING = 3, PENALTY_RISE = 2;

// That phase ends below this violation, in units, if the duration changed by less than so many
// steps.
static const double SMALL_VIOLATION = 0.005, SMALL_CHANGE = 1.5;

// The goal is larger than the terminal box. So a window that ends there is worth restoring even if
// it stalls, below this violation.
static const double GOAL_VIOLATION = 0.03;

static const double NARROWING = 0.1;  // the factor on the margins, at each stall

// The violation that is left needs about so many steps more.
static const double SPARE_STEPS = 0.15;

// Rounding the duration up leaves time to spare. It is kept out of this first share of the window,
// which is all that a robot drives before it plans again.
static const double STIFF_SHARE = 0.25;

void window_solver_reserve(window_solver *s, arena *a, simulator *sim) {
  s->sim = sim;
  lagrangian_reserve(&s->lagrangian, a, sim, MOST_INTERVALS);
  levenberg_marquardt_reserve(&s->stepper, a, &s->lagrangian);
  knots_reserve(&s->guess, a, sim->robot, MOST_INTERVALS);
}

void window_solver_begin(window_solver *s, const control_path *guess, window_kind kind,
                         rng *random) {
  const robot *r = s->sim->robot;
  const double intervals =
      clamp((double)control_path_steps(guess), FEWEST_INTERVALS, MOST_INTERVALS);
  knots_from_control_path(&s->guess, r, guess, (size_t)intervals);
  measured_rates rates = measured_rates_create(r);
  measured_rates_update(&rates, r, &s->guess, kind.fits_rates);
  const nlp_scaling scaling =
      scaling_draw(&s->guess, &rates, s->sim, (run_history){0}, INFINITY, random);
  lagrangian_begin(&s->lagrangian, &s->guess, &scaling, kind.is_rough ? ROUGH_PENALTY : PENALTY);

  terminal_box *box = &s->lagrangian.transcription.terminal_box;
  if (kind.joins) {
    terminal_box_pin(box);
  } else {
    terminal_box_reach_to(box, s->sim->problem, control_path_end(guess));
  }

  levenberg_marquardt_begin(&s->stepper, &s->lagrangian);
  s->stepper.damping = kind.is_rough ? ROUGH_DAMPING : FIRST_DAMPING;
  s->stepper.expected_decrease = FIRST_DECREASE * intervals;
  s->stepper.stiff_intervals = 0;
  s->is_restoring = false;
  s->iterations = s->stalls = 0;
  s->least_violation = INFINITY;
}

static bool joins(const window_solver *s) {
  return s->lagrangian.transcription.terminal_box.is_pinned;
}

static trajopt_outcome review_free_step(window_solver *s, double violation, double change) {
  if (s->lagrangian.penalty < PENALTY) {
    s->lagrangian.penalty = lesser(PENALTY_RISE * s->lagrangian.penalty, PENALTY);
    return TRAJOPT_RUNNING;
  }
  s->stalls = violation > STALL_RATIO * s->least_violation ? s->stalls + 1 : 0;
  s->least_violation = lesser(violation, s->least_violation);
  const bool has_stalled = s->stalls >= MOST_STALLS;
  if (violation < SMALL_VIOLATION ? has_stalled || fabs(change) < SMALL_CHANGE
                                  : has_stalled && !joins(s) && violation < GOAL_VIOLATION) {
    s->is_restoring = true;
    s->stepper.stiff_intervals = (size_t)(STIFF_SHARE * (double)s->guess.count);
    return restoration_begin(&s->restoration, &s->lagrangian, &s->stepper,
                             s->lagrangian.current.knots.steps + SPARE_STEPS, SIZE_MAX, INFINITY);
  }
  return has_stalled ? TRAJOPT_STALLED : TRAJOPT_RUNNING;
}

// A robot that is committed to a close pass cannot keep the optimiser's own margins. What it lacks
// is shared with the defects, and then no rollout ends exactly where it should.
static void narrow_margins(window_solver *s) {
  for (size_t at = 0; at < s->lagrangian.current.knots.count; at++) {
    s->lagrangian.transcription.margins[at] *= NARROWING;
  }
}

// A rollout may arrive in the goal though the knots cannot reach the terminal box.
static trajopt_outcome review_restoring_step(window_solver *s, double violation,
                                             control_path *out) {
  if (!joins(s)) {
    feedback_rollout(&s->lagrangian, &s->stepper.qp, out);
    if (out->arrives) {
      return TRAJOPT_SOLVED;
    }
  }
  const trajopt_outcome outcome =
      restoration_review(&s->restoration, &s->lagrangian, &s->stepper, violation, INFINITY, out);
  if (outcome == TRAJOPT_RUNNING && s->restoration.stalls == 1) {
    narrow_margins(s);
  }
  return s->restoration.lengthenings > MOST_LENGTHENINGS ? TRAJOPT_RESTORATION_FAILED : outcome;
}

trajopt_outcome window_solver_iterate(window_solver *s, control_path *out) {
  augmented_lagrangian *al = &s->lagrangian;
  const double steps = al->current.knots.steps;
  if (s->iterations++ == MOST_ITERATIONS) {
    return TRAJOPT_OUT_OF_ROUNDS;
  }
  if (isnan(levenberg_marquardt_step(&s->stepper, al).predicted_decrease)) {
    return TRAJOPT_NUMERICAL_BREAKDOWN;
  }
  const double violation = lagrangian_measure(al).violation;
  const trajopt_outcome outcome =
      s->is_restoring ? review_restoring_step(s, violation, out)
                      : review_free_step(s, violation, al->current.knots.steps - steps);
  return simulator_stopped(s->sim) ? TRAJOPT_INTERRUPTED : outcome;
}
