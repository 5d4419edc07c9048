// The hooks of a kinematic model (kinematic_model.h). Each sets the actuators, and calls the
// robot's own with the controls that hold them there.
#include "planners/manoeuvre/kinematic_model.h"
#include "simd/lanes.h"

LANES_INLINE lanes holding_controls(const actuator *a, lanes held) {
  double values[LANES];
  lanes_store(values, held);
  for (size_t lane = 0; lane < LANES; lane++) {
    values[lane] = actuator_control(a, values[lane], values[lane]);
  }
  return lanes_load(values);
}

// One register of states, through a step; or through `seconds`, unless that is NULL.
LANES_INLINE void move(const robot *r, batch from, batch controls, const double *seconds, batch to,
                       size_t count) {
  const kinematic_model *m = r->model;
  lanes state[MANOEUVRE_STATES], control[MANOEUVRE_CONTROLS];
  for (size_t i = 0; i < r->state_size; i++) {
    state[i] = lanes_row(from, i);
  }
  for (size_t i = 0; i < r->control_size; i++) {
    const actuator *a = &m->actuators[i];
    control[i] = lanes_row(controls, i);
    if (a->exists) {
      state[a->component] = control[i];
      control[i] = a->has_drift ? holding_controls(a, control[i]) : lanes_of(0);
    }
  }
  const system_type *full = m->full->system[LANES_ISA];
  if (seconds) {
    full->flow(m->full, batch_of_lanes(state), batch_of_lanes(control), seconds, to);
  } else {
    full->advance(m->full, batch_of_lanes(state), batch_of_lanes(control), to, count);
  }
  for (size_t i = 0; i < r->control_size; i++) {
    if (m->actuators[i].exists) {
      lanes_store(batch_row(to, m->actuators[i].component), lanes_of(0));
    }
  }
}

static void advance(const robot *r, batch from, batch controls, batch to, size_t count) {
  for (size_t at = 0; at < count; at += LANES) {
    move(r, batch_from(from, at), batch_from(controls, at), NULL, batch_from(to, at),
         min_size(count - at, LANES));
  }
}

static void flow(const robot *r, batch from, batch controls, const double *seconds, batch to) {
  move(r, from, controls, seconds, to, LANES);
}

static void place(const robot *r, batch states, batch poses) {
  const kinematic_model *m = r->model;
  m->full->system[LANES_ISA]->place(m->full, states, poses);
}

const system_type LANES_NAME(kinematic_system) = {.advance = advance, .flow = flow, .place = place};
