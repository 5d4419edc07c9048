// A robot with its actuators left out. An *actuator* here is a bounded component of the state that
// does not move the body, and that one control alone drives:
//
//   change in one step = gain x control + drift(component).
//
// A car's speed and steering angle are two, if it is told their rates. The kinematic model takes
// such components as its controls, so it has far fewer states to search. If it then has speeds
// (manoeuvre_scales.h), the robot can follow any of its paths by going slowly enough, and stopping
// wherever the control changes (lifting.h). See Bullo and Lynch, "Kinematic Controllability for
// Decoupled Trajectory Planning in Underactuated Mechanical Systems", 2001.
//
// All this is found by trying the robot's step. The model's states have the robot's layout, with 0
// for each actuator. It has none of the robot's constraints, which only a lifted path is held to.
#ifndef PLANNERS_MANOEUVRE_KINEMATIC_MODEL_H
#define PLANNERS_MANOEUVRE_KINEMATIC_MODEL_H

#include "planners/manoeuvre/manoeuvre_scales.h"

// The drift, which may be drag or a lag, is taken to be linear between so many even values.
#define DRIFT_POINTS 17

typedef struct {
  bool exists;  // if not, the control is the model's too
  size_t component;
  double gain;
  bool has_drift;  // most have none, and are then quicker to hold
  double lowest, spacing, drifts[DRIFT_POINTS];
} actuator;

typedef struct {
  const robot *full;
  actuator actuators[MANOEUVRE_CONTROLS];  // by control
} kinematic_model;

// Returns false if the robot has no actuator.
bool kinematic_model_find(kinematic_model *m, simulator *sim, rng *random);

// Turns a copy of the robot into the model, which must outlast it; and the same for a goal.
void kinematic_model_reduce_robot(kinematic_model *m, robot *r);
void kinematic_model_reduce_goal(const kinematic_model *m, goal *g);
void kinematic_model_reduce_state(const kinematic_model *m, double *state);

double actuator_drift(const actuator *a, double value);

// About the control that changes an actuator from one value to another in a step. It may be out of
// bounds.
static inline double actuator_control(const actuator *a, double from, double to) {
  return (to - from - actuator_drift(a, from)) / a->gain;
}

#define DECLARE_KINEMATIC_SYSTEM(name, suffix, isa) extern const system_type name##_##suffix;
EACH_ISA(DECLARE_KINEMATIC_SYSTEM, kinematic_system)

#endif
