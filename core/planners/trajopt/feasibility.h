// The first phase of a run that looks for any solution, and hardly minds its cost.
//
// This is the quadratic penalty method (Nocedal and Wright, "Numerical Optimization", 2006): the
// multipliers stay 0, and the penalty rises as the violation falls. So the objective soon counts
// for next to nothing, and the steps become those of Gauss-Newton on the constraints alone. Near a
// feasible point those converge quadratically, where a run that also lowers the cost has to creep
// along the constraints that stop it. The duration stays free, and grows if the robot needs it to.
#ifndef PLANNERS_TRAJOPT_FEASIBILITY_H
#define PLANNERS_TRAJOPT_FEASIBILITY_H

#include "planners/trajopt/levenberg_marquardt.h"

// After each round of a few iterations, the units are fitted to the duration again.
typedef struct {
  int rounds, round_iterations;
  int stalls;              // rounds in a row in which the violation hardly fell
  double violation;        // after the last iteration
  double least_violation;  // at the end of any round
} feasibility;

typedef enum {
  FEASIBILITY_GOES_ON,
  FEASIBILITY_IS_NEAR,  // restoration can do the rest
  FEASIBILITY_STALLED,
} feasibility_outcome;

// Call this when the Lagrangian and the stepper have begun. It sets the penalty.
void feasibility_begin(feasibility *f, augmented_lagrangian *al, levenberg_marquardt *lm);

// Call this after each step, with the violation that it left, and whether it had little to gain.
feasibility_outcome feasibility_review(feasibility *f, augmented_lagrangian *al,
                                       levenberg_marquardt *lm, double violation, bool is_settled);

#endif
