#include "planners/manoeuvre/kinematic_model.h"

enum {
  BISECTIONS = 24,
  TRIALS = 8,  // random steps, each of which an actuator's equation has to predict
};

// As shares of the component's rate: what that prediction may be off by, and the least that the
// control's whole range must change it by.
static const double PREDICTION_ERROR = 0.03, LEAST_EFFECT = 0.1;

// The same share below which a drift is only rounding.
static const double LEAST_DRIFT = 1e-9;

// The share of a control's range, at each end, that holding an actuator still may not use. That
// leaves some for moving it.
static const double SPARE_CONTROL = 0.05;

// The share of each of an actuator's bounds that is left unused so that rounding breaks no
// bound.
static const double SPARE_RANGE = 1e-4;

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

double actuator_drift(const actuator *a, double value) {
  const double place = clamp((value - a->lowest) / a->spacing, 0, DRIFT_POINTS - 1);
  const size_t below = min_size((size_t)place, DRIFT_POINTS - 2);
  return a->drifts[below] + (place - (double)below) * (a->drifts[below + 1] - a->drifts[below]);
}

// Measures the equation of component `i` under control `j`, and tests it on random steps.
static actuator try_actuator(simulator *sim, size_t i, size_t j, rng *random) {
  const robot *r = sim->robot;
  double state[MABRRT_MAX_DIMENSIONS], control[MANOEUVRE_CONTROLS];
  draw_step(r, random, state, control);
  state[i] = (r->state_min[i] + r->state_max[i]) / 2;
  control[j] = r->control_max[j];
  const double pushed = change_of(sim, state, control, i);
  control[j] = r->control_min[j];
  const double effect = pushed - change_of(sim, state, control, i);
  actuator a = {.exists = fabs(effect) > LEAST_EFFECT * r->rates[i],
                .component = i,
                .gain = effect / (r->control_max[j] - r->control_min[j]),
                .lowest = r->state_min[i],
                .spacing = (r->state_max[i] - r->state_min[i]) / (DRIFT_POINTS - 1)};

  control[j] = (r->control_min[j] + r->control_max[j]) / 2;
  for (size_t n = 0; n < DRIFT_POINTS && a.exists; n++) {
    state[i] = a.lowest + (double)n * a.spacing;
    a.drifts[n] = change_of(sim, state, control, i) - a.gain * control[j];
    a.has_drift |= fabs(a.drifts[n]) > LEAST_DRIFT * r->rates[i];
  }
  for (int n = 0; n < TRIALS && a.exists; n++) {
    draw_step(r, random, state, control);
    const double predicted = a.gain * control[j] + actuator_drift(&a, state[i]);
    a.exists = fabs(change_of(sim, state, control, i) - predicted) < PREDICTION_ERROR * r->rates[i];
  }
  return a;
}

static bool can_hold(const robot *r, const actuator *a, size_t j, double value) {
  const double spare = SPARE_CONTROL * (r->control_max[j] - r->control_min[j]);
  const double control = actuator_control(a, value, value);
  return control >= r->control_min[j] + spare && control <= r->control_max[j] - spare;
}

// The farthest value towards a bound at which the robot can hold an actuator, by bisection from the
// one nearest 0.
static double farthest_held(const robot *r, const actuator *a, size_t j, double bound) {
  double held = clamp(0, r->state_min[a->component], r->state_max[a->component]);
  bound += SPARE_RANGE * (held - bound);
  for (int n = 0; n < BISECTIONS && !can_hold(r, a, j, bound); n++) {
    const double middle = (held + bound) / 2;
    *(can_hold(r, a, j, middle) ? &held : &bound) = middle;
  }
  return can_hold(r, a, j, bound) ? bound : held;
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
      if (a.exists &&
          farthest_held(r, &a, j, r->state_min[i]) < farthest_held(r, &a, j, r->state_max[i])) {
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
      r->control_min[j] = farthest_held(m->full, a, j, r->state_min[a->component]);
      r->control_max[j] = farthest_held(m->full, a, j, r->state_max[a->component]);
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
