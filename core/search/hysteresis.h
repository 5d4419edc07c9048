// Keeps a job on the route of its warm start, unless another is cheaper by a share. Otherwise a
// robot that plans again and again would swing between routes that cost about the same.
//
// The route is that of the mended warm start. A solution follows it if it never strays from it by
// more than the robot's width. Any other has to beat the cheapest that does by the share.
//
// A job's workers share it without a lock. The route is set once, and the score only falls.
#ifndef SEARCH_HYSTERESIS_H
#define SEARCH_HYSTERESIS_H

#include "robots/roughness.h"

#include <stdatomic.h>

typedef struct {
  double share;
  _Atomic(struct kept_route *) route;  // NULL until the warm start is mended
  _Atomic double score_to_beat;        // for a solution that leaves it
} hysteresis;

void hysteresis_init(hysteresis *h, double share);
void hysteresis_free(hysteresis *h);

// Takes note of a solution that is about to be offered to the job. Returns false if there is no
// memory.
bool hysteresis_note(hysteresis *h, const robot *r, const mabrrt_trajectory *solution,
                     bool is_mended);

// Whether a solution with these `edges` + 1 states may become the best. A score is a cost plus a
// risk, in the user's unit.
bool hysteresis_allows(const hysteresis *h, const robot *r, vector_list states, size_t edges,
                       double score);

#endif
