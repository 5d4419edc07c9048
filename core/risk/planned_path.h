// A plan as a line through its states, and the point of it that is nearest to a state.
//
// A robot has strayed by its distance from this line, whatever its clock says. Distances here are a
// weighted Euclidean norm: about how far the body moves or, for a robot that is in no world, about
// the system's distance.
#ifndef RISK_PLANNED_PATH_H
#define RISK_PLANNED_PATH_H

#include "problem/problem.h"

typedef struct {
  metric norm;
  size_t count;     // of points: at least 2
  double *states;   // a row for each
  double *lengths;  // from the start to each
  double *times;
} planned_path;

metric planned_path_norm(const robot *r);

// The farthest that a plan's stored states are from its start.
double planned_path_extent(const metric *norm, const mabrrt_trajectory *plan);

// The plan must have passed `trajectory_check_shape`, and the robot must be open and have the
// plan's step. Returns false if there is no memory.
bool planned_path_init(planned_path *path, const robot *r, const mabrrt_trajectory *plan,
                       work_meter *w);
void planned_path_free(planned_path *path);

static inline double planned_path_length(const planned_path *path) {
  return path->lengths[path->count - 1];
}

// The state at some length from the start, or at the nearer end.
void planned_path_state(const planned_path *path, double along, double *state);

// The length that the plan has covered by some time.
double planned_path_progress(const planned_path *path, double time);

typedef struct {
  double along, distance;
} path_match;

// The nearest point up to `limit` along the path. One near `guess` wins a tie, and is found sooner.
path_match planned_path_match(const planned_path *path, const double *state, double guess,
                              double limit, work_meter *w);

#endif
