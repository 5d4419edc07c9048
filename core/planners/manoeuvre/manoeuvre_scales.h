// What the planners of manoeuvres measure of a robot. None of it depends on the size of the world.
#ifndef PLANNERS_MANOEUVRE_MANOEUVRE_SCALES_H
#define PLANNERS_MANOEUVRE_MANOEUVRE_SCALES_H

#include "simulation/simulator.h"

// The largest robots that they take. With more components, the cells of a search and the
// combinations of extreme controls outnumber any budget.
#define MANOEUVRE_STATES 5
#define MANOEUVRE_CONTROLS 2
#define MOST_EXTREME_CONTROLS 9  // three values for each component

// The states within some half widths of a centre. A half width may be 0, or infinite.
typedef struct {
  double center[MANOEUVRE_STATES], half_widths[MANOEUVRE_STATES];
} target_box;

typedef struct {
  // The controls whose components are each on a bound or at rest, less those that move nothing. By
  // Pontryagin's principle, the quickest motions are mostly made of these.
  double extremes[MOST_EXTREME_CONTROLS][MANOEUVRE_CONTROLS];
  size_t extreme_count;
  size_t straights[MOST_EXTREME_CONTROLS], straight_count;  // those that change only the position

  // The steps in which the slowest component, the position aside, crosses half of its range. For a
  // car that is a U-turn.
  double turn_steps;

  double longest_stride;  // in steps, that is still accurate (strides.h)

  // The controls that only set the pace: halving them all gives the same path in twice the time.
  // A car has one, a differential drive two, and an aeroplane none.
  bool is_speed[MANOEUVRE_CONTROLS], has_speeds;

  size_t freedoms;  // the components of the state that change

  // A kinematic model's paths are followed at top speed, whatever their own pace. But each switch
  // of control then loses steps: so many, and more for each unit that a component changes by.
  bool is_lifted;
  double switch_steps, steps_per_control[MANOEUVRE_CONTROLS];

  target_box goal;  // well inside the problem's
} manoeuvre_scales;

void manoeuvre_scales_find(manoeuvre_scales *scales, simulator *sim, rng *random);

// What to add to component `i` of a state to bring it to the box's centre.
static inline double target_box_offset(const target_box *box, const robot *r, size_t i,
                                       double value) {
  const double offset = box->center[i] - value;
  return r->metric.is_angle[i] ? wrap_angle(offset) : offset;
}

static inline target_box target_box_at(const robot *r, const double *state) {
  target_box box = {0};
  copy_numbers(box.center, state, r->state_size);
  return box;
}

// A box that is well inside the goal.
target_box target_box_in_goal(const mabrrt_problem *problem);

// The steps from a state to the box, if each component could change by itself.
double target_box_steps(const target_box *box, const robot *r, const double *state);

// The same for the position alone.
double position_steps(const target_box *box, const robot *r, const double *state);

#endif
