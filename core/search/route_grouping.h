// Groups routes that go the same way, by HDBSCAN on their outlines. It works on a copy of those, so
// it can run on another thread.
//
// HDBSCAN has no scale: it splits even routes that nearly coincide, and may join a few that are far
// apart. So a link of its spanning tree always joins two routes if it is very short, as in Malzer
// and Baum, "A Hybrid Approach To Hierarchical Density-based Cluster Selection", 2020, and never if
// it is long. A route that is noise is a group by itself.
#ifndef SEARCH_ROUTE_GROUPING_H
#define SEARCH_ROUTE_GROUPING_H

#include "clustering/hdbscan.h"
#include "search/route_outline.h"

// Routes that differ by less than this go the same way. Found by trial.
#define SAME_WAY_DIFFERENCE 0.015

typedef struct {
  size_t count;
  route_outline *outlines;
  uint64_t *serials;  // the owner's name for each route
  uint32_t *groups;   // the result: for each route, one that stands for its group
  hdbscan workspace;
} route_grouping;

void route_grouping_reserve(route_grouping *g, arena *a, instruction_set isa, size_t capacity);

// There must be a route.
void route_grouping_run(route_grouping *g);

// Roughly what that takes, in the simulator's units.
double route_grouping_work(size_t count);

#endif
