// Repairs a chain of stored motions for a manipulator under `acceleration`: the speeds of its
// parts, one after another, are what the shaper wishes for between the new start and goal.
#ifndef EXPERIENCE_IMITATION_H
#define EXPERIENCE_IMITATION_H

#include "experience/chain_search.h"
#include "planners/parabolic/drafter.h"

// Returns whether `out` then leads into the goal. For a robot that has a screen, it is unproven.
bool imitation_run(drafter *d, const motion_chain *chain, rng *random, control_path *out);

#endif
