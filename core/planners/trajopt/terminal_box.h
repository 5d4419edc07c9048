// The terminal constraint: a box inside the goal, in which the last knot must lie.
//
// A goal that is a box is only shrunk a little. One that is a ball in the robot's metric is
//
//   sum over the metric's terms of |W (x - center)| < tolerance,
//
// with weights W. Its surface has edges and corners, where derivatives fail, while a box's sides
// are simple bounds. So a box with its corners just inside the ball stands in for it. Its half
// sides b are free to change, and moving side i out by db_i saves mu_i db_i, where mu_i is that
// side's multiplier. After each round the box takes a step towards the solution of
//
//   maximise mu' b  subject to  sum over the terms of |W b| = tolerance,
//
// so that it comes to reach farthest in the direction from which the motion arrives.
#ifndef PLANNERS_TRAJOPT_TERMINAL_BOX_H
#define PLANNERS_TRAJOPT_TERMINAL_BOX_H

#include "problem/problem.h"

// The share of the goal that the box fills if the problem keeps leeway (leeway.h).
#define LEEWAY_FILL 0.8

typedef struct {
  double center[MABRRT_MAX_DIMENSIONS];
  double below[MABRRT_MAX_DIMENSIONS], above[MABRRT_MAX_DIMENSIONS];  // from it; may be infinite
  bool is_pinned;  // the last knot may not move at all
} terminal_box;

// `end` is where the motion ends so far, which picks the sign of each quaternion.
void terminal_box_init(terminal_box *box, const mabrrt_problem *problem, const double *end);

// In place of a box: the last knot stays where the guess has it. Steps converge on that
// quadratically, and only linearly on a box of no size.
void terminal_box_pin(terminal_box *box);

// Reshapes a new box so that it reaches farthest towards a state.
void terminal_box_reach_to(terminal_box *box, const mabrrt_problem *problem, const double *state);

// `multipliers` are mu, for each component in the problem's own units.
void terminal_box_reshape(terminal_box *box, const mabrrt_problem *problem,
                          const double *multipliers);

// How much more the best box would save than this one, to first order.
double terminal_box_unused_saving(const terminal_box *box, const mabrrt_problem *problem,
                                  const double *multipliers);

#endif
