#include "planners/trajopt/solver.h"

#include "support/numbers.h"

// The values in this file were found by trial. Most weigh the work that is spent on a poor run
// against the chance of dropping a good one.

enum {
  MAX_ROUND_ITERATIONS = 10,   // the multipliers then move, even if the merit is still falling
  SHORT_ROUND_ITERATIONS = 4,  // the same, if the owner asks for short rounds
  MAX_ROUNDS = 16,             // in a phase
  MAX_STALLS = 4,              // rounds in a row that do not halve the violation
  MOST_LENGTHENINGS = 1,       // in restoring after the feasibility phase; it then counts as stuck
};

// ---- When a round ends, and how the penalty follows

// A round has settled when a step predicts, for each interval, less than this decrease of the merit
// (about a share of the cost), plus a share of penalty x violation^2. The second is about what the
// next update of the multipliers will change the merit by, so finer steps would be wasted.
static const double SETTLED_DECREASE = 1.5e-4, SETTLED_SHARE = 0.02;

// Factors on the penalty. It rises after a stall, to force the violation down. It falls if a round
// has not settled although its predicted cost is within CREEP_RATIO of the present one: the steps
// are then creeping along the constraints, and a lower penalty lets them be longer.
static const double PENALTY_RISE = 2.5, PENALTY_FALL = 0.4, CREEP_RATIO = 1.003;

// The rise after a round that stalled within two iterations, which shows a penalty far too low.
static const double STEEP_PENALTY_RISE = 6;

// The penalty of a coarse phase that follows a failed attempt at feasibility alone.
static const double TIGHT_PENALTY = 1000;

// ---- When a phase ends

// Violations, in units, below which a run goes on: straight to a first solution, from the coarse
// phase, and from the fine one. From higher ones the next phase fails more often.
static const double FIRST_VIOLATION = 0.02, COARSE_VIOLATION = 0.015, FINE_VIOLATION = 0.002;

// The predicted cost must also have changed by less than these shares in the last round.
static const double COARSE_CHANGE = 0.004, FINE_CHANGE = 0.005;

// Predicted costs, over the present cost. Below the first the constraints are cheap to meet; above
// the second the multipliers are growing without bound, as they do where no feasible point is near.
static const double NEARLY_FEASIBLE_RATIO = 1.1, INFEASIBLE_RATIO = 5;

// A first solution is given this factor more time than it needs, which makes it easy to restore.
static const double FIRST_DURATION_FACTOR = 1.05;

// A coarse phase that converges below this share of the aim is restored on its own grid, if the
// owner is in a hurry. Such a gain should not wait for a fine phase, nor be lost if that fails.
static const double LARGE_GAIN_SHARE = 0.8;

// A run is promising if it predicts less than this share of the aim. It may stall for twice as
// long. If it then has to give up while nearly feasible, it is restored as it is, with a little
// more time.
static const double PROMISING_SHARE = 0.9, SPARE_TIME_FACTOR = 1.02;

// A fine phase is expensive, and most would only find the best solution again. Those that promise
// less than SLIGHT_GAIN, a share of the cost, begin only while all fine phases have taken less than
// FINE_WORK_SHARE of the work of the coarse ones.
static const double SLIGHT_GAIN = 0.005, FINE_WORK_SHARE = 0.3;

// A predicted duration that misses the aim is restored at the aim, but at no less than this share
// of itself. The margins may give that much.
static const double SHORTEST_DURATION_SHARE = 0.998;

// If time is not the cost the goal may still set a deadline, so a duration is mostly rounded down:
// this many steps are taken off before it is rounded up.
static const double ROUNDING_BIAS = 0.75;

// ---- When a run cannot beat the bound

// The predicted cost may exceed the aim by these shares: in the coarse phase, after a round that
// has not settled, and for each share by which it fell in the last round.
static const double COARSE_LEEWAY = 0.02, UNSETTLED_LEEWAY = 0.03, FALL_LEEWAY = 3;

// How a round has left things.
typedef struct {
  lagrangian_progress progress;
  double fall;  // of the predicted cost in this round, as a share
  double aim;   // the highest J that would improve on the bound
  bool is_settled;
  bool is_brief;  // it had one or two iterations
  bool is_promising;
} round_summary;

void trajopt_reserve(trajopt_solver *s, arena *a, simulator *sim, size_t max_intervals) {
  *s = (trajopt_solver){.usual_multiplier = 1};
  lagrangian_reserve(&s->lagrangian, a, sim, max_intervals);
  levenberg_marquardt_reserve(&s->stepper, a, &s->lagrangian);
}

// ---- Beginning runs and phases ------------------------------------------------------------------

static void enter_phase(trajopt_solver *s, trajopt_phase phase) {
  s->history.converged += s->phase <= TRAJOPT_COARSE && phase > TRAJOPT_COARSE && !s->is_tight;
  s->phase = phase;
  s->rounds = s->round_iterations = 0;
  s->last_round.violation = INFINITY;
}

static void begin_run(trajopt_solver *s, const knots *guess, const nlp_scaling *scaling,
                      double penalty, trajopt_phase phase) {
  lagrangian_begin(&s->lagrangian, guess, scaling, penalty);
  levenberg_marquardt_begin(&s->stepper, &s->lagrangian);
  s->runs++;
  s->outcome = TRAJOPT_RUNNING;
  s->phase = phase;
  s->only_restores = phase == TRAJOPT_RESTORATION;
  s->feasibility_count = 0;
  s->is_tight = false;
  s->iterations = 0;
  s->stalls = 0;
  s->last_round.predicted_cost = INFINITY;
  enter_phase(s, phase);
}

static trajopt_outcome begin_restoration(trajopt_solver *s, double steps, size_t intervals,
                                         double bound) {
  const trajopt_outcome outcome =
      restoration_begin(&s->restoration, &s->lagrangian, &s->stepper, steps, intervals, bound);
  if (outcome == TRAJOPT_RUNNING) {
    enter_phase(s, TRAJOPT_RESTORATION);
  }
  return outcome;
}

void trajopt_begin(trajopt_solver *s, const knots *guess, const nlp_scaling *scaling,
                   double relative_penalty, bool is_thorough) {
  begin_run(s, guess, scaling, relative_penalty * s->usual_multiplier, TRAJOPT_COARSE);
  s->history.begun++;
  s->is_thorough = is_thorough;
}

void trajopt_begin_feasibility(trajopt_solver *s, const knots *guess, const nlp_scaling *scaling) {
  begin_run(s, guess, scaling, 1, TRAJOPT_FEASIBILITY);
  feasibility_begin(&s->feasibility, &s->lagrangian, &s->stepper);
  s->history.begun++;
  s->is_thorough = false;
  s->feasibility_count = guess->count;
}

// Where the feasible motions are few, they are all near the best one, and the objective is a better
// guide to them than the violation is.
static trajopt_outcome return_to_coarse_phase(trajopt_solver *s) {
  lagrangian_regrid(&s->lagrangian, s->feasibility_count);
  s->lagrangian.penalty = TIGHT_PENALTY;
  levenberg_marquardt_begin(&s->stepper, &s->lagrangian);
  s->is_tight = s->is_thorough = true;
  enter_phase(s, TRAJOPT_COARSE);
  return TRAJOPT_RUNNING;
}

void trajopt_begin_restoration(trajopt_solver *s, const knots *guess, const nlp_scaling *scaling) {
  begin_run(s, guess, scaling, 1, TRAJOPT_RESTORATION);
  s->is_thorough = false;
  s->outcome = begin_restoration(s, guess->steps, SIZE_MAX, INFINITY);
}

static trajopt_outcome restore_as_it_is(trajopt_solver *s, double bound) {
  const knots *k = &s->lagrangian.current.knots;
  const double factor =
      transcription_minimises_time(&s->lagrangian.transcription) ? SPARE_TIME_FACTOR : 1;
  return begin_restoration(s, factor * k->steps, k->count, bound);
}

trajopt_outcome trajopt_restore_now(trajopt_solver *s, double bound) {
  return s->outcome = restore_as_it_is(s, bound);
}

static trajopt_outcome begin_fine_phase(trajopt_solver *s, const round_summary *r) {
  augmented_lagrangian *al = &s->lagrangian;
  s->usual_multiplier = sqrt(s->usual_multiplier * greater(r->progress.multiplier_size, 1));
  if (!s->is_thorough && r->progress.predicted_cost > (1 - SLIGHT_GAIN) * r->aim &&
      s->work[TRAJOPT_FINE] > FINE_WORK_SHARE * s->work[TRAJOPT_COARSE]) {
    s->history.converged++;
    return TRAJOPT_GAIN_TOO_SMALL;
  }
  enter_phase(s, TRAJOPT_FINE);
  lagrangian_regrid(al, (size_t)clamp(ceil(al->current.knots.steps), 2, (double)al->max_count));
  levenberg_marquardt_forget_duals(&s->stepper, al);
  return TRAJOPT_RUNNING;
}

// ---- Ending a round -----------------------------------------------------------------------------

static round_summary close_round(trajopt_solver *s, lagrangian_progress progress, bool is_settled,
                                 double bound) {
  const transcription *t = &s->lagrangian.transcription;
  const double aim = transcription_minimises_time(t) ? bound - 1 : bound + t->scaling.cost_offset;
  const round_summary summary = {.progress = progress,
                                 .fall = s->last_round.predicted_cost / progress.predicted_cost - 1,
                                 .aim = aim,
                                 .is_settled = is_settled,
                                 .is_brief = s->round_iterations <= 1,
                                 .is_promising = (aim < INFINITY || s->is_tight) &&
                                                 progress.predicted_cost < PROMISING_SHARE * aim};
  const bool stalled = progress.violation > greater(s->last_round.violation, FINE_VIOLATION) / 2;
  s->stalls = stalled ? s->stalls + 1 : 0;
  s->last_round = progress;
  s->round_iterations = 0;
  s->rounds++;
  return summary;
}

// TRAJOPT_RUNNING if there is none.
static trajopt_outcome reason_to_give_up(const trajopt_solver *s, const round_summary *r) {
  // The prediction is only an estimate. So only half of the rise that it predicts is believed, up
  // to half of the present cost, and there is some leeway.
  const double present = s->lagrangian.current.cost, predicted = r->progress.predicted_cost;
  const double optimistic = lesser(predicted, present + lesser(predicted - present, present) / 2);
  const double leeway = (s->phase == TRAJOPT_COARSE ? COARSE_LEEWAY : 0) +
                        (r->is_settled ? 0 : UNSETTLED_LEEWAY) + FALL_LEEWAY * clamp(r->fall, 0, 1);
  return predicted > INFEASIBLE_RATIO * present               ? TRAJOPT_LOCALLY_INFEASIBLE
         : optimistic > r->aim * (1 + leeway)                 ? TRAJOPT_CANNOT_BEAT_BOUND
         : s->stalls > (r->is_promising ? 2 : 1) * MAX_STALLS ? TRAJOPT_STALLED
         : s->rounds > MAX_ROUNDS                             ? TRAJOPT_OUT_OF_ROUNDS
                                                              : TRAJOPT_RUNNING;
}

static void prepare_next_round(trajopt_solver *s, const round_summary *r) {
  augmented_lagrangian *al = &s->lagrangian;
  const bool creeps = !r->is_settled && r->progress.predicted_cost < CREEP_RATIO * al->current.cost;
  lagrangian_update_multipliers(al);
  lagrangian_refit(al, r->progress.violation);
  const double rise = r->is_brief ? STEEP_PENALTY_RISE : PENALTY_RISE;
  al->penalty *= s->stalls > 0 ? rise : creeps ? PENALTY_FALL : 1;
}

static trajopt_outcome end_round(trajopt_solver *s, const round_summary *r, double bound) {
  const transcription *t = &s->lagrangian.transcription;
  const double steps = s->lagrangian.current.knots.steps;
  const size_t intervals = s->lagrangian.current.knots.count;
  const double violation = r->progress.violation, predicted = r->progress.predicted_cost;
  const bool is_nearly_feasible = predicted < NEARLY_FEASIBLE_RATIO * s->lagrangian.current.cost;
  s->history.refuted += s->phase == TRAJOPT_FINE && s->rounds == 1 && !is_nearly_feasible;

  const trajopt_outcome reason = reason_to_give_up(s, r);
  if (reason != TRAJOPT_RUNNING) {
    return r->is_promising && violation < FIRST_VIOLATION ? restore_as_it_is(s, bound) : reason;
  }

  // Hurry to a first solution, unless stretched steps are in doubt.
  if (bound == INFINITY && !s->is_tight && !t->scaling.avoids_stretching && is_nearly_feasible &&
      violation < FIRST_VIOLATION) {
    s->usual_multiplier = greater(r->progress.multiplier_size, 1);
    return begin_restoration(s, FIRST_DURATION_FACTOR * steps, intervals, bound);
  }

  // The fine phase has converged.
  if (s->phase == TRAJOPT_FINE && violation < FINE_VIOLATION && fabs(r->fall) < FINE_CHANGE) {
    const double duration = transcription_minimises_time(t)
                                ? clamp(r->aim, SHORTEST_DURATION_SHARE * predicted, predicted)
                                : steps - ROUNDING_BIAS;
    return begin_restoration(s, duration, SIZE_MAX, bound);
  }

  // There is another round, on a finer grid if the coarse phase has converged.
  prepare_next_round(s, r);
  if (s->phase == TRAJOPT_COARSE && is_nearly_feasible && violation < COARSE_VIOLATION &&
      fabs(r->fall) < COARSE_CHANGE) {
    const bool hurries = s->hurries_large_gains && predicted < LARGE_GAIN_SHARE * r->aim;
    return hurries ? restore_as_it_is(s, bound) : begin_fine_phase(s, r);
  }
  return TRAJOPT_RUNNING;
}

// ---- One iteration ------------------------------------------------------------------------------

// Decides what follows a step.
static trajopt_outcome review_step(trajopt_solver *s, const trajopt_iteration *it, double bound,
                                   control_path *out) {
  const double violation = it->progress.violation;
  if (isnan(it->step.predicted_decrease)) {
    return TRAJOPT_NUMERICAL_BREAKDOWN;
  }
  if (s->phase == TRAJOPT_RESTORATION) {
    const trajopt_outcome outcome =
        restoration_review(&s->restoration, &s->lagrangian, &s->stepper, violation, bound, out);
    const bool is_stuck =
        outcome == TRAJOPT_RESTORATION_FAILED ||
        (outcome == TRAJOPT_RUNNING && s->restoration.lengthenings > MOST_LENGTHENINGS);
    if (is_stuck && s->feasibility_count > 0 && !s->is_tight) {
      return return_to_coarse_phase(s);
    }
    s->history.refuted += outcome == TRAJOPT_RESTORATION_FAILED && !s->only_restores;
    return outcome;
  }
  const bool is_settled =
      !it->step.may_grow &&
      fabs(it->step.predicted_decrease) / (double)it->intervals <
          SETTLED_DECREASE + SETTLED_SHARE * it->penalty * violation * violation;
  if (s->phase == TRAJOPT_FEASIBILITY) {
    const feasibility_outcome outcome =
        feasibility_review(&s->feasibility, &s->lagrangian, &s->stepper, violation, is_settled);
    return outcome == FEASIBILITY_IS_NEAR   ? begin_restoration(s, it->steps, it->intervals, bound)
           : outcome == FEASIBILITY_GOES_ON ? TRAJOPT_RUNNING
           : violation < COARSE_VIOLATION   ? return_to_coarse_phase(s)
                                            : TRAJOPT_STALLED;
  }
  const int most = s->has_short_rounds ? SHORT_ROUND_ITERATIONS : MAX_ROUND_ITERATIONS;
  if (!is_settled && ++s->round_iterations < most) {
    return TRAJOPT_RUNNING;
  }
  const round_summary summary = close_round(s, it->progress, is_settled, bound);
  return end_round(s, &summary, bound);
}

trajopt_outcome trajopt_iterate(trajopt_solver *s, double bound, control_path *out) {
  augmented_lagrangian *al = &s->lagrangian;
  const simulator *sim = al->transcription.sim;
  const double work_before = sim->work;
  keep_outs *known = al->transcription.keep_outs;
  if (known && keep_outs_learn(known, &al->current.knots)) {
    transcription_evaluate(&al->transcription, &al->current);
  }
  const step_report step = levenberg_marquardt_step(&s->stepper, al);
  s->work[s->phase] += sim->work - work_before;

  trajopt_iteration it = {.run = s->runs,
                          .iteration = ++s->iterations,
                          .phase = s->phase,
                          .round =
                              s->phase == TRAJOPT_FEASIBILITY ? s->feasibility.rounds : s->rounds,
                          .penalty = al->penalty,
                          .step = step,
                          .intervals = al->current.knots.count,
                          .steps = al->current.knots.steps,
                          .cost = al->current.cost,
                          .progress = lagrangian_measure(al)};
  const trajopt_outcome outcome = review_step(s, &it, bound, out);

  // Once the meter has stopped, nothing that was computed under it can be trusted.
  s->outcome = it.outcome = simulator_stopped(sim) ? TRAJOPT_INTERRUPTED : outcome;
  if (s->observer.on_iteration) {
    s->observer.on_iteration(s->observer.context, &it);
  }
  return s->outcome;
}
