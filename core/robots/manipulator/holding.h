// Where a manipulator can hold still against gravity. A route through such places can be followed
// within the efforts, if it is taken slowly enough.
#ifndef ROBOTS_MANIPULATOR_HOLDING_H
#define ROBOTS_MANIPULATOR_HOLDING_H

#include "robots/manipulator/manipulator.h"

// The share of a straight line between positions, from its start, on which it seems able to with a
// little to spare: exactly 1 if it does all the way.
double holding_share(const manipulator_model *manipulator, instruction_set isa, const double *from,
                     const double *to, work_meter *w);

// The first joint that cannot hold these positions, or SIZE_MAX. Writes the effort that it needs.
size_t holding_find_weak_joint(const manipulator_model *manipulator, const double *positions,
                               double *effort);

#endif
