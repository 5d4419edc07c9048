// Where a sequence of holds ends, and how that depends on its controls and durations. Each hold is
// cut into a few equal strides (strides.h). The derivatives are forward differences, rolled out
// side by side.
#ifndef PLANNERS_MANOEUVRE_SEQUENCE_SHOOTING_H
#define PLANNERS_MANOEUVRE_SEQUENCE_SHOOTING_H

#include "planners/manoeuvre/contacts.h"
#include "planners/manoeuvre/hold_sequence.h"

// The variables are, for each hold in turn, its controls and then its duration if that is free.
_Static_assert((MANOEUVRE_CONTROLS + 1) * MOST_FREE_HOLDS <= QP_VARIABLES &&
                   MANOEUVRE_CONTROLS * MOST_HOLDS <= QP_VARIABLES,
               "every sequence's variables fit");

// A row for each component of the end, which has to be in the target, and for each bounded one
// between the holds; and perhaps some for obstacles. Rows are in steps at the component's rate.
// Their slopes are for a step more, or for a control's whole range.
typedef struct {
  qp_rows rows;
  double miss;  // the norm of what the rows are out of their ranges by; NaN if it diverges
  double end[MANOEUVRE_STATES];
} shot;

typedef struct {
  simulator *sim;
  const manoeuvre_scales *scales;
  batch states, controls;  // the sequence itself, and then one for each variable

  contact_finder contacts;

  // The owner sets these.
  double from[MANOEUVRE_STATES];
  target_box target;
  bool time_is_free;
  bool avoids_obstacles;                // only with a free time; `contacts` must have been prepared
  double correction[MANOEUVRE_STATES];  // what the strides are known to miss the true end by
} sequence_shooting;

void sequence_shooting_reserve(sequence_shooting *s, arena *a, simulator *sim,
                               const manoeuvre_scales *scales);

// One for another robot of the same sizes, which shares its memory.
sequence_shooting sequence_shooting_borrow(const sequence_shooting *s, simulator *sim,
                                           const manoeuvre_scales *scales);

static inline size_t variables_per_hold(const sequence_shooting *s) {
  return s->sim->robot->control_size + s->time_is_free;
}

void sequence_shoot(sequence_shooting *s, const hold_sequence *q, shot *out);

#endif
