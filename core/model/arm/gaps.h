// How far an arm is from the obstacles and from itself, in plain scalar code.
#ifndef ARM_GAPS_H
#define ARM_GAPS_H

#include "model/arm/arm_model.h"
#include "support/watch.h"

// For the first `limb_count` limbs, at these frames. It looks no farther than `limit`.
mabrrt_gap gap_to_world(const arm_model *arm, const world *scene, const transform *limbs,
                        size_t limb_count, double limit, watch *w);

mabrrt_gap gap_to_self(const arm_model *arm, const transform *limbs);

#endif
