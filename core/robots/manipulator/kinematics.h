// Kernels for a manipulator's forward kinematics.
#ifndef ROBOTS_MANIPULATOR_KINEMATICS_H
#define ROBOTS_MANIPULATOR_KINEMATICS_H

#include "robots/manipulator/carried_frame.h"
#include "simd/instruction_set.h"
#include "support/batch.h"

// For one register of states, writes the rows of a `transform` for each rigid body.
typedef void manipulator_place_kernel(const kinematic_chain *chain, batch states, batch bodies);
SIMD_KERNEL(manipulator_place);

// Writes the rows of the tip's `transform`, and 6 x N of its Jacobian unless that batch is NULL.
typedef void manipulator_tips_kernel(const kinematic_chain *chain, batch states, size_t count,
                                     batch tips, batch jacobians);
SIMD_KERNEL(manipulator_tips);

// The same for any frame that it carries.
typedef void manipulator_frames_kernel(const kinematic_chain *chain, const carried_frame *frame,
                                       batch states, size_t count, batch tips, batch jacobians);
SIMD_KERNEL(manipulator_frames);

#endif
