// The model of a system that is typed as equations.
#ifndef ROBOTS_DECLARED_EQUATIONS_H
#define ROBOTS_DECLARED_EQUATIONS_H

#include "robots/declared/constraints.h"

typedef struct {
  program euler, runge_kutta;  // from a state to the next, integrator and all
  program derivatives;
  constraint_set constraints;
} equations_model;

bool equations_configure(robot *r, const system_input *input, mabrrt_error *error);
void equations_release(robot *r);

#endif
