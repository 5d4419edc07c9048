// Trajectory optimisation by multiple shooting. Start reading here.
//
// A run takes a guess, which may break the dynamics and pass through obstacles, and looks for a
// valid trajectory near it that is locally the cheapest. It needs no derivatives from the robot.
// The caller makes many runs from different guesses, one iteration at a time, so a run gives up as
// soon as it seems unable to beat the best solution so far.
//
//   solver                  phases, rounds, the penalty, and when to give up
//     augmented_lagrangian  a round: the merit function, and the update of the multipliers
//       transcription       the NLP, with its knots, scaling, terminal_box, constraint_peaks
//                           and keep_outs
//     levenberg_marquardt   an iteration: one damped step on the merit function
//       linearisation       Jacobians by forward differences
//       stagewise_qp        the step's QP, by an interior-point method
//         stage_sweeps      its linear systems, by a Riccati recursion
//     feasibility           a quick way to a first solution
//     restoration           exact feasibility, and the rollout that gives the result
//
// Guesses come from initial_guess, policy_search and smoothing_moves. A run has three phases:
// 1. Coarse: the guess's few knots, and a free duration. Most runs end here.
// 2. Fine: a knot for each step, as far as there is room, so that steps are hardly stretched. A run
//    usually skips this if there is no solution yet, since a quick one is then worth more.
// 3. Restoration: the duration is fixed, and the last violation removed.
//
// A run that only needs some solution has the phase of feasibility.h in place of the first two, and
// keeps its few knots. It falls back on them if it comes near a solution and cannot reach one.
//
// To watch it work on a problem, run `make trajopt-log PROBLEM=file.json`.
#ifndef PLANNERS_TRAJOPT_SOLVER_H
#define PLANNERS_TRAJOPT_SOLVER_H

#include "planners/trajopt/feasibility.h"
#include "planners/trajopt/restoration.h"

// What one iteration did. Costs are in the cost's unit, and include the scaling's offset.
typedef struct {
  size_t run, iteration;  // each counts from 1
  trajopt_phase phase;
  int round;  // in this phase, from 0
  double penalty;
  step_report step;

  // The iterate after the step.
  size_t intervals;
  double steps, cost;
  lagrangian_progress progress;  // its predicted cost means nothing during restoration

  trajopt_outcome outcome;  // TRAJOPT_RUNNING, unless this iteration has ended the run
} trajopt_iteration;

// Is told of every iteration. It has no effect on results, or on the work that is charged.
typedef struct {
  void (*on_iteration)(void *context, const trajopt_iteration *iteration);  // may be NULL
  void *context;
} trajopt_observer;

typedef struct {
  augmented_lagrangian lagrangian;
  levenberg_marquardt stepper;
  feasibility feasibility;
  restoration restoration;

  // The owner may set these.
  trajopt_observer observer;
  bool has_short_rounds;     // so that the terminal box is reshaped more often
  bool hurries_large_gains;  // it skips their fine phase, since the owner will polish the result

  // Of the present run, or the last.
  trajopt_outcome outcome;
  trajopt_phase phase;
  bool is_thorough;          // it goes through the fine phase even for a slight gain
  bool only_restores;        // it began in the last phase
  size_t feasibility_count;  // the intervals of its feasibility phase; 0 if it has had none
  bool is_tight;             // that phase came near a solution and could not reach one
  size_t iterations;
  int rounds;                      // in this phase
  int round_iterations;            // in this round
  int stalls;                      // rounds in a row in which the violation hardly fell
  lagrangian_progress last_round;  // as that left it

  // Of all runs so far.
  size_t runs;
  run_history history;
  double usual_multiplier;  // the size of the defects' multipliers, in runs that converged
  double work[TRAJOPT_PHASES];
} trajopt_solver;

void trajopt_reserve(trajopt_solver *s, arena *a, simulator *sim, size_t max_intervals);

// Begins a run. `relative_penalty` is the first penalty over the usual size of the multipliers, so
// the first round leaves defects of about its inverse. A high one keeps the run near its guess.
void trajopt_begin(trajopt_solver *s, const knots *guess, const nlp_scaling *scaling,
                   double relative_penalty, bool is_thorough);

// Begins a run that looks for any solution, and hardly minds its cost.
void trajopt_begin_feasibility(trajopt_solver *s, const knots *guess, const nlp_scaling *scaling);

// Begins a run at its last phase, for a guess that has the wanted duration already.
void trajopt_begin_restoration(trajopt_solver *s, const knots *guess, const nlp_scaling *scaling);

// Takes a run that is in its coarse phase straight to its last, with a little time to spare.
trajopt_outcome trajopt_restore_now(trajopt_solver *s, double bound);

static inline bool trajopt_is_running(const trajopt_solver *s) {
  return s->outcome == TRAJOPT_RUNNING;
}

// Takes one step of a run that is under way. `bound` is the cost to beat, or infinite. On
// TRAJOPT_SOLVED, `out` is a valid trajectory to the goal; the caller should still compare its
// cost, which the run has only estimated. Otherwise `out` is scratch space.
trajopt_outcome trajopt_iterate(trajopt_solver *s, double bound, control_path *out);

#endif
