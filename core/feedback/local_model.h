// A robot's step near one state and control, as a linear map that is found by central differences:
//
//   e' = A e + B v,    with e = (x - state) / scale and v = (u - control) / scale.
#ifndef FEEDBACK_LOCAL_MODEL_H
#define FEEDBACK_LOCAL_MODEL_H

#include "maths/square_matrix.h"
#include "robots/robot.h"

// For each component, as large a change as seems tolerable.
typedef struct {
  double state[MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS];
} feedback_scales;

// Both are padded with zeros to the size of the state or of the control, whichever is greater.
typedef struct {
  square_matrix a, b;
} local_model;

// Takes the differences about many points at once, since a simulator is quickest on large batches.
typedef struct {
  const robot *robot;
  const feedback_scales *scales;
  size_t capacity;  // points
  batch from, controls, to;
} lineariser;

// The robot must be open. Returns false if there is no memory.
bool lineariser_init(lineariser *l, const robot *r, const feedback_scales *scales);
void lineariser_free(lineariser *l);

// The steps that it takes for each point.
size_t lineariser_trials(const robot *r);

// Tries up to `capacity` points, which are rows of `states` and `controls`.
void lineariser_try(lineariser *l, const double *states, const double *controls, size_t count);

// The model at one of those. A component neither of whose trials is finite is taken to have no
// effect.
void lineariser_model(const lineariser *l, size_t point, local_model *model);

// How far `state` is from `reference`, with angles and quaternions going the short way round.
void deviation_from(const metric *m, const double *reference, const double *state, double *error);

#endif
