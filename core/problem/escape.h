// How a robot gets away from what it starts next to, and how much nearer it has to come first. The
// dynamics are a black box, so this is found by a few seeded rollouts from the start.
#ifndef PROBLEM_ESCAPE_H
#define PROBLEM_ESCAPE_H

#include "problem/problem.h"

#define ESCAPE_TRIALS 64

// The polls of the work meter that a round of trials may take: some tens of milliseconds.
#define ESCAPE_INTERVALS 256

// What a rollout is held to until it is out of the margin.
typedef struct {
  clearance_rule clearance;
  bool may_enter;  // and after that too
} escape_rule;

// About how many steps it takes to cancel the start's speeds.
size_t escape_braking_steps(const mabrrt_problem *p);

// Whether every trial would fail in its first step.
bool escape_is_hopeless(const mabrrt_problem *p, escape_rule rule, work_meter *w);

// Whether a robot that starts outside the margin can go well ahead without entering it. That is
// usual, and much quicker to show than an escape.
bool escape_is_open(const mabrrt_problem *p);

// Runs one of the trials. It succeeds if the robot gets out of the margin, and then either reaches
// a goal, or outlasts the momentum that it started with and draws no nearer to the obstacles.
// Returns how far from the start, in the body's travel, it was last in the margin; or infinity.
double escape_margin(const mabrrt_problem *p, size_t trial, escape_rule rule, work_meter *w);

// The least by which a component of the position passes a bound before it turns back or arrives; 0
// if it need not, and infinity if it was seen to do neither. `outwards` is 1 for the upper bound,
// or else -1.
double escape_overshoot(const mabrrt_problem *p, size_t component, double outwards);

#endif
