// Testing one register of an arm's states for contacts, and for what comes within a margin of one.
#ifndef ARM_PROBE_H
#define ARM_PROBE_H

#include "lanes/arm/frames.h"
#include "lanes/kernels.h"
#include "model/arm/arm_model.h"

// Some spheres of a bunch, which may meet an obstacle or some spheres of an earlier bunch.
typedef struct {
  uint64_t members;  // a bit for each sphere; or for each pair of them, as in a `bunch_pair`
  double rate;       // the most that any of their gaps changes in a tick of the motion
  uint32_t other;
  uint16_t bunch;
  bool is_self;
  uint8_t near;  // the lanes in which a gap was within the margin
} suspect;

#define MAX_SUSPECTS 128

// Sets of lanes are bits.
typedef struct {
  const inspection *rules;
  double ticks;  // a suspect's margin is this many times its rate
  double doubt;  // a gap this much too wide still counts as a contact
  uint32_t live;
  bool in_order;  // the lanes follow one motion, so those after a contact no longer matter

  uint32_t hit, sure;  // the lanes with a contact, and those where it is beyond doubt
  size_t culprit;      // of the last contact found
  size_t work;         // in a watch's units
  size_t suspect_count;
  suspect suspects[MAX_SUSPECTS];  // kept only if `ticks` is above 0

  frame3 limbs[MAX_LIMBS];
} probe;

// Takes states that are not yet tested. The rest of the probe's settings are the caller's to make.
LANES_INLINE void probe_start(probe *p, const inspection *rules, batch states, uint32_t live) {
  p->rules = rules;
  p->live = live;
  p->hit = p->sure = 0;
  p->work = p->suspect_count = 0;
  LANES_NAME(place_limbs)(&rules->robot->arm->chain, states, p->limbs);
}

// Tests everything, where each joint moves by `speeds` in a tick. Whenever the probe is full of
// suspects it calls `make_room`, which must take them. Both may be NULL if `ticks` is 0.
void LANES_NAME(probe_all)(probe *p, const double *speeds, void (*make_room)(void *context),
                           void *context);

// Tests only those of an earlier probe's suspects that were near in some of these lanes.
void LANES_NAME(probe_again)(probe *p, const probe *earlier, uint32_t earlier_lanes);

#endif
