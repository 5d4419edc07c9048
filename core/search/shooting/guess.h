// First knots for the optimiser. They decide more than anything else where it ends up.
#ifndef SHOOTING_GUESS_H
#define SHOOTING_GUESS_H

#include "search/route.h"
#include "search/shooting/knots.h"

// Moves evenly along a route, whose points are flat, and from the start to `end` in the components
// that a route leaves alone. The robot is at rest throughout. Returns the fewest steps that such a
// motion could take, and leaves the duration to the caller.
double guess_least_steps(const robot *r, const polyline *line);
void guess_along(knots *k, const route *rt, const polyline *line, const double *end, size_t count);

// Adds a smooth random wave to each component, which is 0 at both ends. `size` is a share of the
// component's range; those that place the body get `pose_size` instead.
void guess_shake(knots *k, const robot *r, const double *rates, rng *random, double size,
                 double pose_size);

// Rates to suit the knots themselves. The robot's own are far too high where its bounds are loose.
void guess_rates(const knots *k, const robot *r, double *rates);

// What as long a motion would cost under a firm control, roughly.
double guess_cost(const knots *k, simulator *sim);

#endif
