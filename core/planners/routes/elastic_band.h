// A line of positions from the start to the goal, which keeps clear of the obstacles where it can.
//
// It is found by going down a cost field from node to node, and is then relaxed as an elastic band
// (Quinlan and Khatib, "Elastic Bands: Connecting Path Planning and Control", 1993): each point
// moves towards its neighbours, and away from what is too near.
#ifndef PLANNERS_ROUTES_ELASTIC_BAND_H
#define PLANNERS_ROUTES_ELASTIC_BAND_H

#include "planners/cost_field/cost_field.h"

typedef struct {
  double position[MOST_AXES];
  double room;  // between the field's ball and the nearest obstacle, up to a few spacings
} band_point;

typedef struct {
  size_t count, capacity;
  band_point *points;
} elastic_band;

void elastic_band_reserve(elastic_band *band, arena *a, size_t capacity);

// The field must have a route. `end` is a position in the goal. Returns false if the band would
// need more points than its capacity.
bool elastic_band_find(elastic_band *band, const cost_field *f, const double *end);

#endif
