// Reading a MuJoCo model, and judging whether it is fit to plan with.
//
// A plan is true only if that state is all that a step depends on, and if a hinge that we wrap acts
// the same after a whole turn. Each is judged twice, so that a MuJoCo which is newer than this file
// errs towards caution: by reading the model, where what we do not know counts against it, and by
// trying it.
#ifndef MUJOCO_MODEL_H
#define MUJOCO_MODEL_H

#include "mujoco_state.h"

typedef struct {
  mjModel *physics;
  int substeps;
  variable_list list;
  bool *forbidden;  // see mujoco_contacts.h
} model;

// NULL after filling in the error, as the plug-in's `create` does.
model *model_create(const mabrrt_plugin_request *request, mabrrt_error *error);
void model_destroy(model *m);

#endif
