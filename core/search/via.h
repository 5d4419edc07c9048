// Places for a route to pass through: where the clusters say that motion pays, or at random.
#ifndef SEARCH_VIA_H
#define SEARCH_VIA_H

#include "search/route.h"
#include "search/search.h"

// Draws a flat and valid state, or returns false. `trust` is the chance that it comes from a
// cluster. If not, it is often near the line between `from` and `to`, which may both be NULL.
bool via_draw(search *s, const route *rt, const double *from, const double *to, double trust,
              double *via);

#endif
