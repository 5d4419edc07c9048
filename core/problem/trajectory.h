// Making and copying trajectories. Each is one block of memory.
#ifndef PROBLEM_TRAJECTORY_H
#define PROBLEM_TRAJECTORY_H

#include "robots/robot.h"
#include "support/work_meter.h"

// A duration may be this share of a step off a whole multiple, as one that was printed and read is.
#define STEP_TOLERANCE 1e-6

// Both return NULL if there is no memory.
mabrrt_trajectory *trajectory_create(const robot *r, size_t edge_count);
mabrrt_trajectory *trajectory_copy(const mabrrt_trajectory *trajectory);

// The steps in a duration, or 0 if it is not a positive whole multiple of the robot's step.
double trajectory_steps(const robot *r, double duration);

// Refuses a trajectory of another robot's sizes, or one that is too long to replay.
bool trajectory_check_shape(const robot *r, const mabrrt_trajectory *trajectory, const char *field,
                            mabrrt_error *error);

bool trajectory_is_finite(const mabrrt_trajectory *t);

// Replaces the states after the first with those that the controls give, one step at a time.
void trajectory_retrace(const robot *r, mabrrt_trajectory *t, work_meter *w);

#endif
