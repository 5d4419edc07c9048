// Fits a random sequence of extreme controls from a state straight to the goal, as if there were no
// obstacles. Different draws turn different ways round, so in the open the best of a few dozen is
// the quickest motion there is. For a car, that is the path of Dubins, or of Reeds and Shepp.
#ifndef PLANNERS_MANOEUVRE_DIRECT_SHOT_H
#define PLANNERS_MANOEUVRE_DIRECT_SHOT_H

#include "planners/manoeuvre/sequence_fit.h"

// Returns false if the rough fit misses, or takes over `most_steps`.
bool direct_shot(sequence_shooting *s, const double *from, double most_steps, rng *random,
                 hold_sequence *q);

#endif
