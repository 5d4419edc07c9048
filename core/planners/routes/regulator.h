// A linear-quadratic regulator, which holds a robot at rest at any position.
//
// The robot's motion under one held control is linearised by differences about a state in which it
// can stay still,
//
//   e' = A e + B v,    with e = (x - still) / scale and v = (u - rest) / scale,
//
// and v = -K e minimises the sum of |e|^2 + |v|^2 over all time. Each scale is as large an error as
// seems tolerable, which is Bryson's rule. The Riccati equation is solved by doubling the horizon
// (Anderson, "Second-order convergent algorithms for the steady-state Riccati equation", 1978).
//
// A rotorcraft or a satellite has such a regulator. A car has none: at rest, no small control moves
// it sideways.
#ifndef PLANNERS_ROUTES_REGULATOR_H
#define PLANNERS_ROUTES_REGULATOR_H

#include "simulation/simulator.h"

typedef struct {
  const robot *robot;
  size_t hold;      // the steps for which each control is held
  size_t settling;  // the holds in which an error dies away
  double still[MABRRT_MAX_DIMENSIONS];
  double gains[MABRRT_MAX_DIMENSIONS][MABRRT_MAX_DIMENSIONS];  // K, in the problem's own units
} regulator;

// `length` is the scale of the position. Returns false if the robot cannot stay in the state
// `still`, or cannot be steered back there.
bool regulator_design(regulator *g, simulator *sim, const double *still, double length,
                      size_t hold);

// The control, within its bounds, that brings a state to rest at a position.
void regulator_control(const regulator *g, const double *state, const double *position,
                       double *control);

#endif
