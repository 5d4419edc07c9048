// Steers a robot from a state into a box, by adjusting the controls and the durations of a short
// sequence of holds. This is single shooting with free switching times, as in Kaya and Noakes,
// "Computational Method for Time-Optimal Switching Control", 2003.
//
// With r the miss (sequence_shooting.h) and T the duration, it minimises
//
//   r^2 / 2 + w T
//
// by the method of Levenberg and Marquardt, within the bounds on the controls. The weight w falls
// to 0 in stages, so the sequence first becomes quick, and then exact. It has so few variables that
// a fit takes a hundredth of the work of a run of the trajectory optimiser. It is as local as that,
// so the owner tries many.
#ifndef PLANNERS_MANOEUVRE_SEQUENCE_FIT_H
#define PLANNERS_MANOEUVRE_SEQUENCE_FIT_H

#include "planners/manoeuvre/sequence_shooting.h"

// Says where the next fits begin and end.
void sequence_fit_aim(sequence_shooting *s, const double *from, const target_box *target);

// Makes the next rough fit keep clear of obstacles, if it can. That takes a few times the work.
void sequence_fit_avoid_obstacles(sequence_shooting *s, rng *random);

// Fits controls and durations, roughly, from a first weight w in steps. Returns false if the
// sequence misses the target, or is not on its way to taking fewer than `most_steps`.
bool sequence_fit_roughly(sequence_shooting *s, hold_sequence *q, double weight, double most_steps);

// How a rough fit's durations become whole steps.
typedef enum {
  ROUND_TOTAL,      // in the fewest steps, with a mean control in those that hold a switch
  ROUND_EACH_HOLD,  // with no more switches, by slowing each hold; only if the robot has speeds
} rounding;

// Turns a rough fit into one of whole steps that ends in the target when it is simulated step by
// step. That may take a few more steps. Returns false if it fails, or would exceed `most_steps`.
bool sequence_fit_exactly(sequence_shooting *s, hold_sequence *q, double most_steps, rounding how);

#endif
