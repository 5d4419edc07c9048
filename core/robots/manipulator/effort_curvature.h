// How sharply a manipulator's efforts can bend while its joints hold their accelerations.
#ifndef ROBOTS_MANIPULATOR_EFFORT_CURVATURE_H
#define ROBOTS_MANIPULATOR_EFFORT_CURVATURE_H

#include "robots/manipulator/kinematic_chain.h"

// For each planned joint, a bound on the magnitude of its effort's second derivative by time, which
// holds for `seconds` from a state of positions and speeds. The load is included.
void effort_curvatures(const kinematic_chain *chain, const double *state,
                       const double *accelerations, double seconds, double *curvatures);

#endif
