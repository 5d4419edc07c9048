// Turns a region of observations into keep-outs.
//
// A body that strays by an offset meets an obstacle just where its plan would meet that obstacle
// moved by minus the offset. So the part of each obstacle that is near the region is grown in the
// directions that the body came from, and only a little in the others. In a side wind a plan then
// keeps to the windward side of a door, which the same room on both sides would close.
#ifndef RISK_KEEP_OUTS_H
#define RISK_KEEP_OUTS_H

#include "risk/model.h"

// The room that plans keep, over the deviation that was seen.
#define ROOM_FACTOR 1.15

// Adds to the model as many as it has room for. `index` is the region's in the model.
void keep_outs_add(mabrrt_risk *model, size_t index, const observed_region *region,
                   const observations *all, const mabrrt_problem *problem, work_meter *w);

#endif
