// Makes wished-for speeds into a profile that keeps the limits on speed and acceleration, and ends
// in a given state after a given number of ticks. profile_fit.simd.c explains how.
#ifndef PLANNERS_PARABOLIC_PROFILE_FIT_H
#define PLANNERS_PARABOLIC_PROFILE_FIT_H

#include "planners/parabolic/profile.h"

// For each joint. Those past the last are 0.
typedef struct {
  double end_position[PROFILE_JOINTS], end_speed[PROFILE_JOINTS];
  double most_speed[PROFILE_JOINTS], most_acceleration[PROFILE_JOINTS];
} profile_target;

// Takes the profile's first state and its `ticks`, and a row of `wishes` for each of its rows.
// Writes its other speeds, or returns false if there are none that meet the target.
typedef bool profile_fit_kernel(profile *p, const double *wishes, const profile_target *target);
SIMD_KERNEL(profile_fit);

#endif
