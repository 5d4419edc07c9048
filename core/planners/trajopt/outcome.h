// The phases of a run of the optimiser, and the ways in which it can end. solver.h describes a run.
#ifndef PLANNERS_TRAJOPT_OUTCOME_H
#define PLANNERS_TRAJOPT_OUTCOME_H

typedef enum {
  TRAJOPT_FEASIBILITY,
  TRAJOPT_COARSE,
  TRAJOPT_FINE,
  TRAJOPT_RESTORATION,
  TRAJOPT_PHASES,
} trajopt_phase;

typedef enum {
  TRAJOPT_NOT_BEGUN,
  TRAJOPT_RUNNING,
  TRAJOPT_SOLVED,               // the rollout was valid and reached the goal
  TRAJOPT_CANNOT_BEAT_BOUND,    // the predicted cost, or the duration in whole steps, is too high
  TRAJOPT_GAIN_TOO_SMALL,       // the coarse phase converged, but a fine one is not worth its work
  TRAJOPT_LOCALLY_INFEASIBLE,   // the predicted cost is many times the present one
  TRAJOPT_STALLED,              // the violation hardly fell for several rounds
  TRAJOPT_OUT_OF_ROUNDS,        // in one phase
  TRAJOPT_RESTORATION_FAILED,   // even with wider margins and more time
  TRAJOPT_TOO_MANY_STEPS,       // for a trajectory to hold
  TRAJOPT_NUMERICAL_BREAKDOWN,  // the merit function or the QP's solution was not finite
  TRAJOPT_INTERRUPTED,          // by the work meter
  TRAJOPT_OUTCOMES,
} trajopt_outcome;

const char *trajopt_phase_name(trajopt_phase phase);
const char *trajopt_outcome_name(trajopt_outcome outcome);

#endif
