// Trial motions that measure a robot before any search. A simulator steps them all in one call.
#ifndef ROBOTS_PROBES_H
#define ROBOTS_PROBES_H

#include "robots/robot.h"

#define MOST_PROBES_AT_ONCE 64

// Its last step led from `state` to `next`.
typedef struct {
  double state[MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS], next[MABRRT_MAX_DIMENSIONS];
  bool goes_on;
} probe;

static inline void probe_begin(probe *p, const robot *r, const double *start) {
  copy_numbers(p->next, start, r->state_size);
  p->goes_on = true;
}

void probes_advance_together(probe *probes, size_t count, const robot *r);

// One more step for each that goes on.
static inline void probes_advance(probe *probes, size_t count, const robot *r) {
  if (r->call_work > 0) {
    probes_advance_together(probes, count, r);
    return;
  }
  for (probe *p = probes; p < probes + count; p++) {
    if (p->goes_on) {
      copy_numbers(p->state, p->next, r->state_size);
      robot_advance(r, p->state, p->control, p->next);
    }
  }
}

#endif
