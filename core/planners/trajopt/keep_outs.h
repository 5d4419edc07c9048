// A picture of what a simulator's `valid` refuses, for the optimiser to steer by. A yes or no has
// no gradient, so without one the optimiser would pull every path through the refused states.
//
// From a refused state, a scan along each component finds the chord that is refused. The chords'
// middles give a centre c, and the chords through that give radii r. The keep-out is
//
//   || (x - c) / r ||_p < 1,
//
// with the least p of 2, 4, 8 and so on that holds the first state. A component along which all is
// refused has no part in it. That is exact for a ball or a limit on one component, and nearly so
// for a box along the axes. Other regions get several. They only guide: `valid` alone judges a
// path.
#ifndef PLANNERS_TRAJOPT_KEEP_OUTS_H
#define PLANNERS_TRAJOPT_KEEP_OUTS_H

#include "planners/trajopt/knots.h"

typedef struct keep_outs keep_outs;

// Whether the robot has such a test.
bool keep_outs_suit(const robot *r);

keep_outs *keep_outs_reserve(arena *a, simulator *sim);

// Looks along the knots for a refused state that no keep-out holds. Returns whether that has
// changed them.
bool keep_outs_learn(keep_outs *all, const knots *k);

// How deep each state is in the keep-out that it is deepest in; negative outside them all.
void keep_outs_measure(keep_outs *all, batch states, size_t count, double *depths);

// A row for each component: the change of that depth over its entry of `steps`, times `scale`.
void keep_outs_differentiate(keep_outs *all, batch states, size_t count, const double *steps,
                             double scale, batch out);

#endif
