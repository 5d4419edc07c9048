// Trajectories as JSON.
#ifndef SERVER_IMPORT_TRAJECTORY_H
#define SERVER_IMPORT_TRAJECTORY_H

#include "syntax/field.h"

// Null for NULL.
json_t *trajectory_to_json(const mabrrt_trajectory *trajectory);

// The same in two parts, which is several times quicker for a long one. The second takes over the
// figures, which may have gained members.
json_t *trajectory_figures_to_json(const mabrrt_trajectory *trajectory);
void trajectory_print(struct text *out, const mabrrt_trajectory *trajectory, json_t *figures);

// JSON has no infinity, so that becomes the largest number. Null for NaN.
json_t *trajectory_error_to_json(double integration_error);

#define TRAJECTORY_MAX_NUMBERS 1000000

// The same motion with an edge for each step. NULL if its states and controls would hold more than
// TRAJECTORY_MAX_NUMBERS, or there is no memory for them. NULL too if the robot's plug-in or
// simulator fails, which adds a fault to `faults` unless that is NULL.
mabrrt_trajectory *trajectory_to_steps(const mabrrt_problem *problem,
                                       const mabrrt_trajectory *trajectory, struct faults *faults);

// A trajectory that a client sent, and where its parts were.
struct trajectory_input {
  mabrrt_trajectory trajectory;
  struct field states, controls, durations, step;
  double spacing;  // Dynobench's has no step, but may show that its states are this far apart; or 0
};

// Reads ours (`states`, `controls`, `durations`) or Dynobench's (`states`, `actions`), with the
// sizes that `info` gives. The numbers go into `arena`. Sound only if no fault was added.
void trajectory_read(struct field field, const mabrrt_problem_info *info, struct arena *arena,
                     struct trajectory_input *input);

// Holds each control for `spacing`. False, with no change, if there is none.
bool trajectory_input_space_evenly(struct trajectory_input *input);

// The library's paths have our names, which a Dynobench solution does not use. If the error is in a
// part of the trajectory that the library has at `path`, adds it as a fault and returns true.
bool trajectory_input_fault(const struct trajectory_input *input, const char *path,
                            const mabrrt_error *error);

#endif
