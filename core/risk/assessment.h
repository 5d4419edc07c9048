// How deep trajectories go into a model's keep-outs, and the risk that this stands for.
//
// Depths are counted in *levels*, from 0 to ALL_LEVELS of a keep-out's thickness. A start or a goal
// may lie in a keep-out. That much of it is its *floor*, which every plan is granted. Then
//
//   risk = the price of the floors + the sum over regions of price * (level / ALL_LEVELS)^3,
//
// where a region's level is the deepest in any of its keep-outs, among those beyond their floors.
// The outer levels are cheap, since they are mostly an allowance for what was not seen.
#ifndef RISK_ASSESSMENT_H
#define RISK_ASSESSMENT_H

#include "risk/model.h"

#define ALL_LEVELS 16

typedef struct {
  uint8_t of[MAX_RISK_REGIONS];
} region_levels;

typedef struct {
  const mabrrt_risk *model;
  uint8_t floors[MAX_KEEP_OUTS];
  double least_risk;  // the price of the floors: that of the dearest
} assessment;

// The problem is the user's, and must be open. The results mean nothing if the work meter stops.
void assessment_init(assessment *a, const mabrrt_risk *model, const mabrrt_problem *problem,
                     work_meter *w);

// The trajectory must have been replayed.
region_levels assessment_measure(const assessment *a, const mabrrt_problem *problem,
                                 const mabrrt_trajectory *t, work_meter *w);

double assessment_risk(const assessment *a, const region_levels *levels);

// How far a keep-out's surface moves inwards for plans that may go to these levels. Infinite if
// nothing is left of it.
double assessment_erosion(const assessment *a, const region_levels *allowed, size_t index);

#endif
