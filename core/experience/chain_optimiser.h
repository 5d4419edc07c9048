// Runs the trajectory optimiser from a chain of stored motions, gaps and all. Multiple shooting
// takes a gap as one more defect. The rest of the guess is optimal already, so the cost settles
// within a few steps. The run is then restored at once, and its last percent left to `optimise`.
#ifndef EXPERIENCE_CHAIN_OPTIMISER_H
#define EXPERIENCE_CHAIN_OPTIMISER_H

#include "planners/trajopt/solver.h"

typedef struct {
  simulator *sim;
  trajopt_solver solver;
  knots guess;
  double last_cost;  // after the previous step
} chain_optimiser;

void chain_optimiser_reserve(chain_optimiser *o, arena *a, simulator *sim);

// Begins a run, unless the guess is too long for one. `bound` is the cost to beat, or infinite.
void chain_optimiser_begin(chain_optimiser *o, const control_path *guess, double bound,
                           rng *random);

// As `trajopt_iterate`.
trajopt_outcome chain_optimiser_iterate(chain_optimiser *o, double bound, control_path *out);

#endif
