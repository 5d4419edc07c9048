// Straight lines for a manipulator that has orientation constraints. A line between two states that
// keep them strays by about the square of its length. So routes are made of short lines between
// states that are projected well inside, as in Berenson, Srinivasa, Ferguson and Kuffner,
// "Manipulation Planning on Constraint Manifolds", 2009.
#ifndef PLANNERS_GEOMETRIC_KEPT_ORIENTATIONS_H
#define PLANNERS_GEOMETRIC_KEPT_ORIENTATIONS_H

#include "simulation/simulator.h"
#include "validity/orientation_limits.h"

// The share of the tolerances within which a route's states are, so that its lines have the rest.
#define ROUTE_SHARE 0.4

// The length of a line between projected states that mostly keeps the constraints.
double kept_orientations_stride(const robot *r);

// Moves a state the least that brings it within a share of every tolerance. Returns whether it has.
bool kept_orientations_project(simulator *sim, double share, double *state);

// The share of a line, from its start, that keeps the constraints: exactly 1 if all of it does. A
// glance tests only some states. Where there is a fault, `contact` gets its place and the way back.
double kept_orientations_share(simulator *sim, const double *from, const double *to, bool is_glance,
                               screen_contact *contact);

#endif
