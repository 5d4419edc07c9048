// Shortens a path that a search has left with needless turns, reversals and stops. It replaces a
// random part by a short sequence that is fitted to the same ends (sequence_fit.h), if that is
// valid and quicker. This is the usual random shortcutting, with the fit in place of a steering
// function.
#ifndef PLANNERS_MANOEUVRE_HOLD_SHORTCUTS_H
#define PLANNERS_MANOEUVRE_HOLD_SHORTCUTS_H

#include "planners/manoeuvre/sequence_fit.h"

// A path's steps; or for a kinematic model, about those that the robot would need for it.
double path_effort(const manoeuvre_scales *scales, const robot *r, const control_path *c);

// Tries one shortcut on a solution, from its edge `first` on, and returns whether it was taken.
// `spare` is scratch space.
bool try_shortcut(sequence_shooting *s, control_path *c, size_t first, control_path *spare,
                  rng *random);

#endif
