// Path constraints between the knots.
//
// A constraint c may hold at two knots and be broken between them, as when a body cuts a corner or
// a point jumps a thin wall. So for each interval this finds the peak of c along the straight line
// between its knots, and how far that rises above both ends:
//
//   rise_k = max over s in [0, 1] of c((1 - s) x_k + s x_{k+1}) - max(c(x_k), c(x_{k+1})).
//
// Each knot's value is raised by the greater rise of its two intervals. For the knot that had the
// higher value already, the sum is c at the peak; so that knot gets the gradient at the peak too.
// The NLP thus needs no more inequalities than the knots have.
#ifndef PLANNERS_TRAJOPT_CONSTRAINT_PEAKS_H
#define PLANNERS_TRAJOPT_CONSTRAINT_PEAKS_H

#include "planners/trajopt/transcription.h"

void peaks_reserve(peak_finder *f, arena *a, const transcription *t, size_t max_count);

// Fills in the iterate's `peak_rises` and `peak_places`, from its knots and `path_values`.
void peaks_find(transcription *t, shooting_iterate *it);

// For each knot that stands for a peak, replaces its gradient in `jacobian` by that at the peak.
// Its rows are by path constraint and then by component; `step` is the difference step in units.
void peaks_differentiate(transcription *t, const shooting_iterate *it, double step, batch jacobian);

#endif
