// Heads for a state in straight lines, and slides along what is in the way. It needs the screen,
// which tells in which direction a contact's gap grows.
//
// Nearly every straight line out of a shelf or a box is blocked, but with its part towards the
// walls taken out it is often free. So after each contact, the rest of the way d is changed as
// little as it can be to keep
//
//   n . d >= a little   for the normal n of each contact so far.
//
// Trees that slide along obstacles are in Zhang and Manocha, "An Efficient Retraction-based RRT
// Planner", 2008.
#ifndef PLANNERS_GEOMETRIC_SLIDING_H
#define PLANNERS_GEOMETRIC_SLIDING_H

#include "planners/geometric/line.h"

// The contacts after which it gives up. Found by trial.
#define MOST_SLIDES 6

// The ends of lines that seemed free at a glance.
typedef struct {
  size_t count;
  double points[2 * MOST_SLIDES + 1][MABRRT_MAX_DIMENSIONS];
} slide_path;

// No slide is longer than `range`. After one that is free it stops, unless it `persists`: then it
// heads for the target again. Returns whether it got there. Both states must keep the bounds.
bool slide_towards(simulator *sim, const double *from, const double *target, double range,
                   bool persists, slide_path *out);

#endif
