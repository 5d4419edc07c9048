// A motion as the optimiser holds it: states x_0 .. x_N at even times, which are called knots, and
// a control u_k that is held from x_k to x_{k+1}. The controls need not yet lead from one state to
// the next.
#ifndef PLANNERS_TRAJOPT_KNOTS_H
#define PLANNERS_TRAJOPT_KNOTS_H

#include "simulation/control_path.h"
#include "support/numbers.h"

typedef struct {
  size_t count;  // N, the intervals
  double steps;  // T, the duration in the robot's steps; not always a whole number
  batch states, controls;
} knots;

void knots_reserve(knots *k, arena *a, const robot *r, size_t max_count);

void knots_copy(knots *k, const robot *r, const knots *from);

// Both give the same motion in `count` intervals, each with the mean of the controls that it
// covers.

// States are on straight lines. The path must have an edge.
void knots_from_control_path(knots *k, const robot *r, const control_path *from, size_t count);

// States are on parabolas. `bends` has the state's second derivative in each old interval, with
// that interval as the unit of time. Unless `whole_steps` is 0 it is the new duration, and every
// knot is on a whole step.
void knots_resample(knots *k, const robot *r, const knots *from, batch bends, size_t count,
                    size_t whole_steps);

// Shares whole steps among `count` intervals as evenly as can be.
static inline size_t steps_before_knot(size_t knot, size_t count, size_t steps) {
  return knot * steps / count;
}

static inline size_t knots_whole_steps_in(const knots *k, size_t interval) {
  return steps_before_knot(interval + 1, k->count, (size_t)k->steps) -
         steps_before_knot(interval, k->count, (size_t)k->steps);
}

// to - from for component i of a state, which for an angle is the short way round.
static inline double component_change(const metric *m, size_t i, double from, double to) {
  const double plain = to - from;
  return m->is_angle[i] ? wrap_angle(plain) : plain;
}

#endif
