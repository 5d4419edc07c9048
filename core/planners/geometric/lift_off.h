// Straight lines for a manipulator whose part rests on an obstacle (world/resting_contact.h). Few
// random lines leave such a place without pressing a corner in, so a route begins by lifting it.
#ifndef PLANNERS_GEOMETRIC_LIFT_OFF_H
#define PLANNERS_GEOMETRIC_LIFT_OFF_H

#include "simulation/simulator.h"

// If a part is near its rest, this moves the state to raise it by a share of the way that clears
// it, with no turn. Returns whether it did.
bool lift_off(simulator *sim, double share, double *state);

// Whether a line presses no part in. The screen leaves that out. If it does, `gradient` gets a
// direction that lifts the part, or all zeros, unless it is NULL.
bool line_spares_rests(simulator *sim, const double *from, const double *to, double *gradient);

#endif
