// Shapes a profile between two states until nothing stands in its way:
//
//   repeat
//     fit the wished-for speeds to the limits and the ends (profile_fit.h)
//     if that touches something, wish for a smooth bulge away from the contact
//     if it overloads a joint, wish for accelerations that would not
//
// This is projection onto each constraint in turn. The bulge plays the part of the covariant
// gradient in Ratliff, Zucker, Bagnell and Srinivasa, "CHOMP", 2009. The duration stays as it is,
// so the joints that have time to spare take the arm round what it meets.
#ifndef PLANNERS_PARABOLIC_SHAPER_H
#define PLANNERS_PARABOLIC_SHAPER_H

#include "planners/parabolic/profile_fit.h"

typedef struct {
  simulator *sim;
  profile part;    // the result
  double *wishes;  // a row for each of its rows
  profile_target target;
  double *relief;  // scratch space
} shaper;

void shaper_reserve(shaper *s, arena *a, simulator *sim, size_t capacity);

// Sets the ends, and the robot's own limits. An angle goes the shorter way round.
void shaper_begin(shaper *s, size_t tick_steps, const double *from, const double *to);

// The same for the ticks of a profile from `first` up to `end`.
void shaper_begin_within(shaper *s, const profile *p, size_t first, size_t end);

// No profile between the ends has fewer. It may be more than there is room for.
size_t shaper_least_ticks(const shaper *s);

// Sets the number of ticks, and wishes for the smoothest way. Returns false if there is no room.
bool shaper_wish_smoothest(shaper *s, size_t ticks);

// Adds a bulge to the wishes, which moves the joints by `offset` at a place, and by less and less
// up to `width` to either side. Both are in ticks.
void shaper_wish_bulge(shaper *s, double place, double width, const double *offset);

// Returns whether any profile keeps the limits on speed and acceleration.
bool shaper_fit(shaper *s);

// Goes on from a fit, for at most so many `rounds`. Returns whether the profile then seems valid.
bool shaper_mend(shaper *s, rng *random, int rounds);

#endif
