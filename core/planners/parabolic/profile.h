// A motion of a manipulator under `acceleration`, as its joints' speeds at even times, called
// ticks. Between two ticks each speed changes evenly, so each joint moves on a parabola:
//
//   q[k + 1] = q[k] + tick (v[k] + v[k + 1]) / 2.
//
// A tick is a whole number of the robot's steps, so a profile is a trajectory as it stands. The
// limits on speed and acceleration are linear in v, and no joint's bear on another's.
#ifndef PLANNERS_PARABOLIC_PROFILE_H
#define PLANNERS_PARABOLIC_PROFILE_H

#include "simulation/control_path.h"

// The most joints that a profile has room for: half of a state.
#define PROFILE_JOINTS (MABRRT_MAX_DIMENSIONS / 2)

typedef struct {
  size_t ticks, capacity;
  size_t joints, width;  // a row has room for `width` numbers, and those past the joints are 0
  size_t tick_steps;
  double tick;                 // seconds
  double *positions, *speeds;  // a row for each tick, and one for the end; angles are not wrapped
} profile;

void profile_reserve(profile *p, arena *a, const robot *r, size_t capacity);

static inline double *profile_positions(const profile *p, size_t k) {
  return p->positions + k * p->width;
}

static inline double *profile_speeds(const profile *p, size_t k) {
  return p->speeds + k * p->width;
}

// From tick k to the next.
static inline double profile_acceleration(const profile *p, size_t k, size_t joint) {
  return (profile_speeds(p, k + 1)[joint] - profile_speeds(p, k)[joint]) / p->tick;
}

// Leaves only a first state.
void profile_begin(profile *p, const robot *r, size_t tick_steps, const double *state);

// The robot's state at a tick.
void profile_state(const profile *p, const robot *r, size_t k, double *state);

// Finds the positions from the first of them and the speeds.
void profile_integrate(profile *p);

// Replaces the ticks from `first` up to `end` with the whole of another profile, which must fit
// there. Returns false if there is no room.
bool profile_splice(profile *p, size_t first, size_t end, const profile *part);

// Cuts each tick in two, which leaves the motion as it is. Returns false if that cannot be done.
bool profile_halve_tick(profile *p);

void profile_copy(profile *to, const profile *from);

// The sum of the squared accelerations, each as a share of its limit, from `first` up to `end`.
double profile_roughness(const profile *p, const robot *r, size_t first, size_t end);

// Fills the simulator's path with the steps of one tick, and writes their control.
void profile_hold(const profile *p, simulator *sim, size_t k, double *control);

// What the problem's cost makes of the same ticks, in its own unit.
double profile_cost(const profile *p, simulator *sim, size_t first, size_t end);

// At the longest tick that divides both `tick_steps` and each of the path's edges. Returns false if
// there is no room.
bool profile_load(profile *p, const robot *r, size_t tick_steps, const control_path *c);

// Simulates it from the start, and returns whether that arrives. For a robot that has a screen, it
// tests nothing.
bool profile_drive(const profile *p, simulator *sim, control_path *out);

#endif
