// Initial guesses from a geometric route. The optimiser is local, so the guess decides more than
// anything else where it ends up: on which side of each obstacle, and with how many swings or
// reversals. A route settles the first, and random perturbations vary the second.
#ifndef PLANNERS_TRAJOPT_INITIAL_GUESS_H
#define PLANNERS_TRAJOPT_INITIAL_GUESS_H

#include "planners/geometric/rrt_connect.h"
#include "planners/trajopt/knots.h"

// The goal's centre; or, in a box, the state that is nearest to the start.
void guess_end(const mabrrt_problem *problem, double *end);

// The steps that a route would take at top speed.
double guess_least_steps(const robot *r, const polyline *line);

// How many times a path crosses its own range, as the median over the components. Each swing of a
// pendulum is about one.
double guess_count_swings(const robot *r, const control_path *c);

// Makes `count` intervals. The components that `rt` moves follow its route at an even pace, and the
// others go straight from the start to `end`. The controls are the robot's `rest`, and the duration
// is left to the caller.
void guess_along(knots *k, const rrt_connect *rt, const polyline *line, const double *end,
                 size_t count);

// Adds to each component a few random waves a sin(pi j k / N), which are 0 at both ends, and then
// restores the state's bounds. |a| is at most size / sqrt(j) times the component's range, or times
// what it could cover at its rate if that is less. Positions get `position_size` instead.
void guess_perturb(knots *k, const robot *r, const double *rates, rng *random, double size,
                   double position_size);

#endif
