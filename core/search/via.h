// Places for a route to pass through, so that routes differ.
#ifndef SEARCH_VIA_H
#define SEARCH_VIA_H

#include "search/route.h"
#include "search/search.h"

// Draws a flat and valid state: from a well-rewarded cluster, from near the line between two
// states, or from anywhere. The two may be NULL. Returns false if it finds none.
bool via_draw(search *s, const route *rt, const double *from, const double *to, double *via);

#endif
