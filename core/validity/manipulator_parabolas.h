// The steps of a manipulator under `acceleration`, for the kernels of faults.h.
#ifndef VALIDITY_MANIPULATOR_PARABOLAS_H
#define VALIDITY_MANIPULATOR_PARABOLAS_H

#include "simd/lanes.h"
#include "validity/faults.h"

// As `first_fault`, for steps that keep their bounds: finds collisions, and too much effort.
first_fault_kernel LANES_NAME(manipulator_first_fault_on_parabolas);

#endif
