// Follows a cost field's route under feedback, for a robot that has a regulator. This suits one
// whose controls reach its position only through several integrations, as a rotorcraft's do. Random
// controls would tumble it.
//
// The regulator pulls the robot towards a target. That moves on along an elastic band, but leads
// the robot only in proportion to the room around it. So the robot slows where there is little
// room. This is a reference governor (Arslan and Koditschek, "Smooth extensions of feedback motion
// planners via reference governors", 2017). Theirs is sure to be safe. Ours is bolder, and after a
// fault it goes back a little and shortens the lead.
//
// The result takes a few times as long as the best, but comes at once and is a feasible guess.
#ifndef PLANNERS_ROUTES_PURSUIT_H
#define PLANNERS_ROUTES_PURSUIT_H

#include "planners/routes/elastic_band.h"
#include "planners/routes/regulator.h"
#include "simulation/control_path.h"

typedef struct {
  const cost_field *field;
  elastic_band band;
  regulator regulator;
  double *targets;  // for each vertex: how far along the band the target was, in points
} pursuit;

void pursuit_reserve(pursuit *p, arena *a, const cost_field *field, size_t max_edges);

typedef enum {
  PURSUIT_HAS_NO_REGULATOR,
  PURSUIT_LOST_CONTROL,  // in the open, as from a start upside down; no other route would help
  PURSUIT_BLOCKED,
  PURSUIT_SOLVED,
} pursuit_outcome;

// The field must have a route. `out` has room for `max_edges`, and is as far as the robot got.
pursuit_outcome pursuit_follow(pursuit *p, control_path *out);

#endif
