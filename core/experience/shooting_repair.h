// Makes a chain of stored motions into a motion of any robot. It replays the stored controls, and
// bridges each gap by fitting a window of them around it (plan_fit.h):
//
//   start                                                       goal
//     \.....                        ..........                 .../
//   ---+----+----- a part ---------+---   ----+--- the next --+------
//      window                        window                    window
//
// A window ends exactly on the next part, so the controls that follow it work as they once did, and
// only the windows take any search. Where a replay drifts, as it does at another step, or is
// blocked, that place is one more gap.
#ifndef EXPERIENCE_SHOOTING_REPAIR_H
#define EXPERIENCE_SHOOTING_REPAIR_H

#include "experience/chain_search.h"
#include "experience/plan_fit.h"

typedef struct {
  simulator *sim;
  plan_fit fit;
  control_path guess;             // the parts in a row, at the job's step, with their gaps
  size_t firsts[MOST_PARTS + 1];  // each part's first vertex in that, and then its last
  size_t *reached;                // for each of its vertices so far, about that of the result
} shooting_repair;

void shooting_repair_reserve(shooting_repair *repair, arena *a, simulator *sim, size_t max_edges);

// Makes `guess`, and returns false if it is too long.
bool shooting_repair_load(shooting_repair *repair, const motion_chain *chain);

// Leaves a valid path in `out`. If that does not arrive, it writes where it failed. `haste` is as
// for `plan_fit_run`.
void shooting_repair_run(shooting_repair *repair, const motion_chain *chain, double haste,
                         rng *random, control_path *out, chain_fault *failure);

#endif
