// Lowers the cost of a profile by random local edits. Each takes a window of its ticks, wishes for
// something else there, and has the shaper make that valid. It wishes for one or more of these:
//
//   the same way in fewer ticks;
//   a way that is nearer to the smoothest between the window's ends, which at the extreme is the
//   shortcut of Hauser and Ng-Thow-Hing, "Fast Smoothing of Manipulator Trajectories using Optimal
//   Bounded-Acceleration Shortcuts", 2010;
//   a bulge at random;
//   another end within the goal.
//
// A duration changes only by whole ticks, so an edit that costs the same is kept if it is smoother.
#ifndef PLANNERS_PARABOLIC_IMPROVER_H
#define PLANNERS_PARABOLIC_IMPROVER_H

#include "planners/parabolic/shaper.h"

// Tries one edit of a valid profile that ends in the goal. Returns whether it has been made.
bool improve_profile(profile *p, shaper *s, rng *random);

#endif
