// Finding joint positions that put a manipulator's tip in its goal.
#ifndef GOALS_INVERSE_KINEMATICS_H
#define GOALS_INVERSE_KINEMATICS_H

#include "goals/tip_goal.h"

// Writes a state within the joints' limits: one inside the goal if a bounded search finds any, and
// otherwise the nearest that it saw. Collisions play no part.
void inverse_kinematics(const tip_goal *g, const robot *r, rng *random, double *state);

#define MOST_IK_SOLUTIONS 8

typedef struct {
  size_t count;
  double states[MOST_IK_SOLUTIONS][MABRRT_MAX_DIMENSIONS];
  double distances[MOST_IK_SOLUTIONS];  // rising
} ik_solutions;

// Different states inside the goal: the nearest to `start` that a bounded search finds.
void inverse_kinematics_near(const tip_goal *g, const robot *r, const double *start,
                             ik_solutions *out);

// Moves a state into the goal by the same steps, and so not far. Returns whether it gets there.
bool inverse_kinematics_from(const tip_goal *g, const robot *r, double *state);

// The same into a share of the tolerances of the orientation constraints, which all the others here
// keep too. `steps` gets the number of times that it placed the arm.
bool inverse_kinematics_project(const robot *r, double share, double *state, int *steps);

// For a state that breaks those or nearly does: the direction in which the joints mend that most.
void inverse_kinematics_way_back(const robot *r, const double *state, double *direction);

#endif
