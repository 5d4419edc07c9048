// How far a manipulator is from the obstacles and from itself, in plain scalar code.
#ifndef WORLD_MANIPULATOR_GAPS_H
#define WORLD_MANIPULATOR_GAPS_H

#include "robots/manipulator/manipulator.h"
#include "support/work_meter.h"
#include "world/world.h"

// For the rigid bodies from `first` up to `end`, at these frames. It looks no farther than `limit`.
mabrrt_gap gap_to_world(const manipulator_model *manipulator, const world *environment,
                        const transform *bodies, size_t first, size_t end, double limit,
                        work_meter *w);

mabrrt_gap gap_to_self(const manipulator_model *manipulator, const transform *bodies,
                       work_meter *w);

// The most by which two spheres that may not touch are nearer at the second frames than at the
// first, among those that are within `near` at the second.
double gap_lost_to_self(const manipulator_model *manipulator, const transform *first,
                        const transform *second, double near);

#endif
