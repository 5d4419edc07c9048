#include "planners/manoeuvre/lifting.h"

// In steps at the actuator's rate. It stops this short of a bound, which rounding could break.
static const double BOUND_MARGIN = 1e-7;

// Controls that differ by less than this share of their range are the same.
static const double SAME_CONTROL = 1e-9;

enum {
  LONGEST_EDGE = 8,   // in steps, since the optimiser takes an edge to be straight
  AIMING_ROUNDS = 2,  // each after the first leaves about a hundredth of the error
};

// The values of the model's controls that the robot has in a state. Those with no actuator are 0.
static void read_actuators(const lifter *l, const double *state, double *values) {
  for (size_t j = 0; j < l->sim->robot->control_size; j++) {
    const actuator *a = &l->model->actuators[j];
    values[j] = a->exists ? state[a->component] : 0;
  }
}

// The fewest steps in which all actuators can go evenly between two values.
static double least_steps(const lifter *l, const double *from, const double *to) {
  const robot *r = l->sim->robot;
  double steps = 0;
  for (size_t j = 0; j < r->control_size; j++) {
    const actuator *a = &l->model->actuators[j];
    if (a->exists && fabs(to[j] - from[j]) > 2 * BOUND_MARGIN * r->rates[a->component]) {
      const double push =
          (to[j] > from[j]) == (a->gain > 0) ? r->control_max[j] : r->control_min[j];
      const double slowest = a->gain * push + actuator_drift(a, to[j]);
      steps = greater(steps, fabs((to[j] - from[j]) / slowest));
    }
  }
  return steps;
}

// Adds a step, to the last edge if that has the same control.
static bool add_step(const lifter *l, double *control, control_path *c) {
  const robot *r = l->sim->robot;
  bool goes_on =
      c->count > 0 && control_path_hold(c, c->count - 1) < min_size(LONGEST_EDGE, r->max_steps);
  for (size_t j = 0; j < r->control_size && goes_on; j++) {
    goes_on = fabs(control[j] - control_path_control(c, c->count - 1)[j]) <=
              SAME_CONTROL * (r->control_max[j] - r->control_min[j]);
  }
  if (goes_on) {
    copy_numbers(control, control_path_control(c, c->count - 1), r->control_size);
  }
  double end[MANOEUVRE_STATES];
  simulator_hold(l->sim, control_path_end(c), control, 1);
  batch_get(l->sim->path, 1, end, r->state_size);
  const size_t steps = goes_on ? control_path_hold(c, --c->count) + 1 : 1;
  return !simulator_stopped(l->sim) &&
         control_path_append(c, control, steps, end, (edge_score){.cost = (double)steps});
}

// Sets the controls that bring the actuators from a state to some values in one step. Their
// equations are only nearly right, so the step is tried and its error taken off.
static void aim_actuators(const lifter *l, const double *state, const double *values,
                          double *control) {
  const robot *r = l->sim->robot;
  for (int round = 0; round < AIMING_ROUNDS; round++) {
    if (round > 0) {
      simulator_hold(l->sim, state, control, 1);
    }
    for (size_t j = 0; j < r->control_size; j++) {
      const actuator *a = &l->model->actuators[j];
      if (a->exists) {
        const size_t i = a->component;
        const double margin = BOUND_MARGIN * r->rates[i];
        const double next = clamp(values[j], r->state_min[i] + margin, r->state_max[i] - margin);
        control[j] = round == 0 ? actuator_control(a, state[i], next)
                                : control[j] + (next - batch_row(l->sim->path, i)[1]) / a->gain;
      }
      control[j] = clamp(control[j], r->control_min[j], r->control_max[j]);
    }
  }
}

// Takes the model's controls evenly from one value to another. One that has no actuator gets its
// mean over each step.
static bool ramp(const lifter *l, const double *from, const double *to, double steps,
                 control_path *c) {
  bool has_room = steps <= MABRRT_MAX_TRAJECTORY_STEPS;
  for (size_t n = 1; has_room && n <= (size_t)steps; n++) {
    double values[MANOEUVRE_CONTROLS] = {0}, control[MANOEUVRE_CONTROLS] = {0};
    for (size_t j = 0; j < l->sim->robot->control_size; j++) {
      const double slope = (to[j] - from[j]) / steps;
      values[j] = from[j] + slope * (double)n;
      control[j] = values[j] - slope / 2;
    }
    aim_actuators(l, control_path_end(c), values, control);
    has_room = add_step(l, control, c);
  }
  return has_room;
}

// Ramps from the values that the path ends with, as quickly as may be.
static bool set_actuators(const lifter *l, const double *to, control_path *c) {
  double from[MANOEUVRE_CONTROLS] = {0};
  read_actuators(l, control_path_end(c), from);
  return ramp(l, from, to, ceil(least_steps(l, from, to) - BOUND_MARGIN), c);
}

static void scale_speeds(const lifter *l, const double *control, double share, double *scaled) {
  for (size_t j = 0; j < l->sim->robot->control_size; j++) {
    scaled[j] = l->scales->is_speed[j] ? share * control[j] : control[j];
  }
}

bool lift_stop(const lifter *l, control_path *c) {
  double values[MANOEUVRE_CONTROLS] = {0};
  read_actuators(l, control_path_end(c), values);
  scale_speeds(l, values, 0, values);
  return set_actuators(l, values, c);
}

// Follows a control at top speed for `length` steps of the model, from a standstill to the next.
static bool follow(const lifter *l, const double *control, double length, control_path *c) {
  double still[MANOEUVRE_CONTROLS] = {0}, peak[MANOEUVRE_CONTROLS] = {0};
  scale_speeds(l, control, 0, still);
  const double slowest = greater(least_steps(l, still, control), least_steps(l, control, still));
  const double rising = ceil(lesser(slowest, sqrt(length * slowest)));
  const double level = greater(ceil(length - rising), 0);
  scale_speeds(l, control, length / (rising + level), peak);
  return set_actuators(l, still, c) && ramp(l, still, peak, rising, c) &&
         ramp(l, peak, peak, level, c) && ramp(l, peak, still, rising, c);
}

bool lift_path(const lifter *l, const control_path *kinematic, const target_box *end,
               control_path *c) {
  const robot *model = l->reduced;
  bool has_room = true;
  for (size_t edge = 0; edge < kinematic->count && has_room;) {
    hold whole = hold_at_top_speed(hold_of_edge(kinematic, model, edge), model, l->scales);
    while (++edge < kinematic->count) {
      const hold next = hold_at_top_speed(hold_of_edge(kinematic, model, edge), model, l->scales);
      if (!holds_have_same_control(&whole, &next, model)) {
        break;
      }
      whole.steps += next.steps;
    }
    has_room = whole.steps == 0 || follow(l, whole.control, whole.steps, c);
  }

  // A goal in motion is then missed, but only just.
  double last[MANOEUVRE_CONTROLS] = {0};
  for (size_t j = 0; j < model->control_size; j++) {
    const size_t i = l->model->actuators[j].component;
    if (l->model->actuators[j].exists) {
      last[j] = clamp(control_path_end(c)[i], end->center[i] - end->half_widths[i],
                      end->center[i] + end->half_widths[i]);
    }
  }
  return has_room && set_actuators(l, last, c);
}
