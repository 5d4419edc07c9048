// Leeway: clearance beyond the margin, which a plan keeps where that costs little.
//
// A quickest plan grazes the margin at the limits of its controls. The next cycle of a loop starts
// a little off it, and may then have no way past. So if the problem `keeps_leeway`, the objective
// gains
//
//   w max(0, L - (clearance - margin))^2 / 2    for each knot and obstacle row, in units.
//
// L is the leeway. It is no constraint: a narrow passage stays open, and restoration ignores it.
// For the same reason, terminal_box.c then aims deeper into the goal.
#ifndef PLANNERS_TRAJOPT_LEEWAY_H
#define PLANNERS_TRAJOPT_LEEWAY_H

#include "planners/trajopt/linearisation.h"

// The inequalities that it needs in each stage of the QP, after all the others.
size_t leeway_rows(const transcription *t);

// Its part of the objective, at an evaluated iterate.
double leeway_penalty(const transcription *t, const shooting_iterate *it);

// The least share of the leeway that any knot keeps: at most 1, and negative within the margin.
double leeway_least_share(const transcription *t, const shooting_iterate *it);

// Writes those inequalities, which are soft.
void leeway_model(const transcription *t, const shooting_iterate *it, const linearisation *l,
                  stagewise_qp *qp);

#endif
