#include "planners/manoeuvre/kinematic_model.h"

enum {
  TRIALS = 4,  // random steps, each of which an actuator's equation has to predict
};

// As shares of the component's rate: what that prediction may be off by, and the least that the
// control's whole range must change it by.
static const double PREDICTION_ERROR = 1e-6, LEAST_EFFECT = 0.1;

// The share of a control's range, at each end, that holding an actuator still may not use. That
// leaves some for moving it.
static const double SPARE_CONTROL = 0.05;

// The share of an actuator's range, at each end, that is left unused so that rounding breaks no
// bound.
static const double SPARE_RANGE = 1e-6;

static double change_of(simulator *sim, const double *state, const double *control, size_t i) {
  simulator_hold(sim, state, control, 1);
  return batch_row(sim->path, i)[1] - state[i];
}

static void draw_step(const robot *r, rng *random, double *state, double *control) {
  robot_sample(r, random, state);
  for (size_t i = 0; i < r->control_size; i++) {
    control[i] = rng_between(random, r->control_min[i], r->control_max[i]);
  }
}

// Fits the equation of component `i` under control `j` to three steps, and tests it on others.
static actuator try_actuator(simulator *sim, size_t i, size_t j, rng *random) {
  const robot *r = sim->robot;
  double state[MABRRT_MAX_DIMENSIONS], control[MANOEUVRE_CONTROLS];
  draw_step(r, random, state, control);
  state[i] = r->state_min[i];
  control[j] = r->control_max[j];
  const double pushed = change_of(sim, state, control, i);
  control[j] = r->control_min[j];
  const double base = change_of(sim, state, control, i);
  state[i] = r->state_max[i];
  const double raised = change_of(sim, state, control, i);

  actuator a = {.exists = fabs(pushed - base) > LEAST_EFFECT * r->rates[i],
                .component = i,
                .gain = (pushed - base) / (r->control_max[j] - r->control_min[j]),
                .leak = (raised - base) / (r->state_max[i] - r->state_min[i])};
  a.drift = base - a.gain * r->control_min[j] - a.leak * r->state_min[i];
  for (int n = 0; n < TRIALS && a.exists; n++) {
    draw_step(r, random, state, control);
    const double predicted = a.gain * control[j] + a.leak * state[i] + a.drift;
    a.exists = fabs(change_of(sim, state, control, i) - predicted) < PREDICTION_ERROR * r->rates[i];
  }
  return a;
}

// The values at which the robot can hold an actuator. `low` is above `high` if there are none.
static void find_range(const robot *r, const actuator *a, size_t j, double *low, double *high) {
  const size_t i = a->component;
  const double spare = SPARE_CONTROL * (r->control_max[j] - r->control_min[j]);
  const double inset = SPARE_RANGE * (r->state_max[i] - r->state_min[i]);
  *low = r->state_min[i] == 0 ? 0 : r->state_min[i] + inset;
  *high = r->state_max[i] == 0 ? 0 : r->state_max[i] - inset;
  const double first = actuator_control(a, *low, *low), last = actuator_control(a, *high, *high);
  const double least = r->control_min[j] + spare, most = r->control_max[j] - spare;
  if (greater(first, last) < least || lesser(first, last) > most) {
    *low = INFINITY;
  } else if (lesser(first, last) < least || greater(first, last) > most) {
    const double slope = (*high - *low) / (last - first);
    *low += slope * (clamp(first, least, most) - first);
    *high += slope * (clamp(last, least, most) - last);
  }
}

bool kinematic_model_find(kinematic_model *m, simulator *sim, rng *random) {
  const robot *r = sim->robot;
  *m = (kinematic_model){.full = r};
  bool has_any = false;
  for (size_t i = 0; i < r->state_size; i++) {
    const bool may_be = !robot_is_position(r, i) && r->lipschitz[i] == 0 &&
                        robot_is_bounded(r, i) &&
                        r->state_max[i] - r->state_min[i] < FREE_BOUND / 2;
    for (size_t j = 0; j < r->control_size && may_be; j++) {
      const actuator a = m->actuators[j].exists ? (actuator){0} : try_actuator(sim, i, j, random);
      double low = 0, high = 0;
      if (a.exists) {
        find_range(r, &a, j, &low, &high);
      }
      if (low < high) {
        m->actuators[j] = a;
        has_any = true;
      }
    }
  }
  return has_any;
}

void kinematic_model_reduce_robot(kinematic_model *m, robot *r) {
  static const system_type *const variants[ISA_COUNT] = SIMD_VARIANTS(kinematic_system);
  r->system = variants;
  r->model = m;
  r->constraint_count = 0;
  r->constraints = NULL;
  for (size_t j = 0; j < r->control_size; j++) {
    const actuator *a = &m->actuators[j];
    if (a->exists) {
      find_range(m->full, a, j, &r->control_min[j], &r->control_max[j]);
      r->rest[j] = clamp(0, r->control_min[j], r->control_max[j]);
      r->state_min[a->component] = -FREE_BOUND;
      r->state_max[a->component] = FREE_BOUND;
      r->sample_min[a->component] = r->sample_max[a->component] = 0;
    }
  }
}

void kinematic_model_reduce_goal(const kinematic_model *m, goal *g) {
  for (const actuator *a = m->actuators; a < m->actuators + m->full->control_size; a++) {
    if (a->exists) {
      g->center[a->component] = 0;
      g->max[a->component] = g->is_ball ? 0 : 1;
      g->min[a->component] = -g->max[a->component];
    }
  }
}

void kinematic_model_reduce_state(const kinematic_model *m, double *state) {
  for (const actuator *a = m->actuators; a < m->actuators + m->full->control_size; a++) {
    if (a->exists) {
      state[a->component] = 0;
    }
  }
}
