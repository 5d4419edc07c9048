// Finding joint positions that put a manipulator's tip in its goal.
#ifndef GOALS_INVERSE_KINEMATICS_H
#define GOALS_INVERSE_KINEMATICS_H

#include "goals/tip_goal.h"

// Writes a state within the joints' limits: one inside the goal if a bounded search finds any, and
// otherwise the nearest that it saw. Collisions play no part.
void inverse_kinematics(const tip_goal *g, const robot *r, rng *random, double *state);

// Moves a state into the goal by the same steps, and so not far. Returns whether it gets there.
bool inverse_kinematics_from(const tip_goal *g, const robot *r, double *state);

#endif
