// What stands in the way of a profile that keeps its limits on speed and acceleration. For a robot
// that has a screen this proves nothing, and the replay has the last word.
#ifndef PLANNERS_PARABOLIC_OBSTRUCTION_H
#define PLANNERS_PARABOLIC_OBSTRUCTION_H

#include "planners/parabolic/profile.h"

// A collision, a joint beyond its range, or a frame beyond its orientation constraint.
typedef struct {
  double place;                 // in ticks from the start
  double away[PROFILE_JOINTS];  // a direction in joint space, or all zeros
  double depth;                 // how far to go that way, or 0 if that is not known
  bool is_exact;                // going farther than that may do harm
} obstruction;

// These return whether they find one. The first is quick, and misses some collisions. It begins at
// the tick `suspect`.
bool obstruction_at_a_glance(const profile *p, simulator *sim, size_t suspect, obstruction *found);
bool obstruction_on_a_close_look(const profile *p, simulator *sim, obstruction *found);

// Returns the number of ticks in which the profile asks too much effort of some joint. `relief` is
// NULL, or gets a row for each tick: the least change in its accelerations that would mend that.
size_t count_overloads(const profile *p, simulator *sim, double *relief);

#endif
