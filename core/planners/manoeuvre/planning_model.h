// The robot that manoeuvres are planned for: its kinematic model (kinematic_model.h) if it has one
// that it can follow, and otherwise itself. The cost is always the duration.
#ifndef PLANNERS_MANOEUVRE_PLANNING_MODEL_H
#define PLANNERS_MANOEUVRE_PLANNING_MODEL_H

#include "planners/manoeuvre/lifting.h"

// It points into itself, so it may not be moved.
typedef struct {
  simulator *real;  // of the worker's own problem
  mabrrt_problem problem;
  simulator sim;
  manoeuvre_scales scales;
  bool is_kinematic;

  // Only if it is.
  kinematic_model kinematic;
  manoeuvre_scales real_scales;
  control_path lifted;
} planning_model;

void planning_model_reserve(planning_model *m, arena *a, simulator *real, size_t max_edges);

// Chooses the model, and finds its scales.
void planning_model_find(planning_model *m, rng *random);

// Charges the worker for what the model has done, and follows any change of the worker's goal.
void planning_model_catch_up(planning_model *m);

// Readies a valid path of the robot for a path of the model to be added, and writes the state at
// which that has to begin. A robot may have to stop first. Returns false if it cannot.
bool planning_model_hand_over(planning_model *m, control_path *lead_in, double *state);

// Makes `out` the lead-in and then the model's solution, as far as that is valid for the robot.
// Returns `out` if it arrives; otherwise a guess for the optimiser, or NULL.
const control_path *planning_model_realise(planning_model *m, const control_path *lead_in,
                                           const control_path *solution, control_path *out);

#endif
