// Groups observations into regions.
//
// HDBSCAN clusters them by their place and by how far they strayed, or that they stopped. So a gust
// is told from the calm beside it, and a manipulator's hand from its elbow. A cluster may be as
// long as a route, and is then halved until each part is a small ball. Observations in no cluster
// are not dropped, since one failure is evidence enough: they are halved in the same way.
#ifndef RISK_REGIONS_H
#define RISK_REGIONS_H

#include "risk/observations.h"
#include "support/order.h"

#define MAX_OBSERVED_REGIONS 254

typedef struct {
  observation_kind kind;
  const ranked *members;  // their items number the observations
  size_t count;
  double center[MABRRT_MAX_DIMENSIONS], radius;  // of a ball around their places
  double deviation;                              // the greatest
} observed_region;

typedef struct {
  size_t count;
  observed_region *items;  // the stops first, and then by falling deviation
  ranked *members;
} observed_regions;

// Returns false if there is no memory. Free them even then.
bool regions_find(observed_regions *found, const observations *all);
void regions_free(observed_regions *found);

#endif
