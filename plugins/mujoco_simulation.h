// Calls of MuJoCo that return after an engine error, which would otherwise end the process.
#ifndef MUJOCO_SIMULATION_H
#define MUJOCO_SIMULATION_H

#include <mujoco/mujoco.h>
#include <stdbool.h>

// Each is NULL after a failure.
mjModel *simulation_load_file(const char *path, char *message, int size);
mjData *simulation_create(const mjModel *physics);

void simulation_reset(const mjModel *physics, mjData *d);

// As `contacts_depth`, or NaN if the simulation failed.
double simulation_forbidden_depth(const bool *forbidden, const mjModel *physics, mjData *d);

// Returns false if the simulation failed. It stops early at a forbidden contact, so that `validate`
// sees even one that would be over by the end of the step.
bool simulation_run(const mjModel *physics, mjData *d, int substeps, const bool *forbidden);

#endif
