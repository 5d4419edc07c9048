#include "planners/trajopt/outcome.h"

const char *trajopt_phase_name(trajopt_phase phase) {
  static const char *const names[TRAJOPT_PHASES] = {
      [TRAJOPT_FEASIBILITY] = "feasibility",
      [TRAJOPT_COARSE] = "coarse",
      [TRAJOPT_FINE] = "fine",
      [TRAJOPT_RESTORATION] = "restoration",
  };
  return names[phase];
}

const char *trajopt_outcome_name(trajopt_outcome outcome) {
  static const char *const names[TRAJOPT_OUTCOMES] = {
      [TRAJOPT_NOT_BEGUN] = "not begun",
      [TRAJOPT_RUNNING] = "running",
      [TRAJOPT_SOLVED] = "solved",
      [TRAJOPT_CANNOT_BEAT_BOUND] = "cannot beat the bound",
      [TRAJOPT_GAIN_TOO_SMALL] = "gain too small",
      [TRAJOPT_LOCALLY_INFEASIBLE] = "locally infeasible",
      [TRAJOPT_STALLED] = "stalled",
      [TRAJOPT_OUT_OF_ROUNDS] = "out of rounds",
      [TRAJOPT_RESTORATION_FAILED] = "restoration failed",
      [TRAJOPT_TOO_MANY_STEPS] = "too many steps",
      [TRAJOPT_NUMERICAL_BREAKDOWN] = "numerical breakdown",
      [TRAJOPT_INTERRUPTED] = "interrupted",
  };
  return names[outcome];
}
