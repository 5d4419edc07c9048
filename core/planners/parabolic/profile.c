#include "planners/parabolic/profile.h"

#include "problem/problem.h"

#include <string.h>

void profile_reserve(profile *p, arena *a, const robot *r, size_t capacity) {
  const size_t joints = robot_joint_count(r), width = round_up(joints, MAX_LANES);
  *p = (profile){.capacity = capacity, .joints = joints, .width = width};
  p->positions = arena_take(a, (capacity + 1) * width, sizeof *p->positions);
  p->speeds = arena_take(a, (capacity + 1) * width, sizeof *p->speeds);
}

static void set_row(const profile *p, double *row, const double *values) {
  for (size_t j = 0; j < p->width; j++) {
    row[j] = j < p->joints ? values[j] : 0;
  }
}

void profile_begin(profile *p, const robot *r, size_t tick_steps, const double *state) {
  p->ticks = 0;
  p->tick_steps = tick_steps;
  p->tick = (double)tick_steps * r->step;
  set_row(p, p->positions, state);
  set_row(p, p->speeds, state + p->joints);
}

void profile_state(const profile *p, const robot *r, size_t k, double *state) {
  copy_numbers(state, profile_positions(p, k), p->joints);
  copy_numbers(state + p->joints, profile_speeds(p, k), p->joints);
  metric_copy_wrapped(&r->metric, state, state);
}

void profile_integrate(profile *p) {
  const size_t width = p->width;
  const double half = p->tick / 2;
  for (size_t i = 0; i < p->ticks * width; i++) {
    p->positions[i + width] = p->positions[i] + half * (p->speeds[i] + p->speeds[i + width]);
  }
}

bool profile_splice(profile *p, size_t first, size_t end, const profile *part) {
  const size_t ticks = p->ticks - (end - first) + part->ticks, row = p->width * sizeof(double);
  if (ticks > p->capacity) {
    return false;
  }
  memmove(profile_speeds(p, first + part->ticks), profile_speeds(p, end),
          (p->ticks - end + 1) * row);
  memcpy(profile_speeds(p, first), part->speeds, (part->ticks + 1) * row);
  p->ticks = ticks;
  profile_integrate(p);
  return true;
}

bool profile_halve_tick(profile *p) {
  if (p->tick_steps % 2 != 0 || 2 * p->ticks > p->capacity) {
    return false;
  }
  for (size_t k = 2 * p->ticks; k > 0; k--) {
    const double *before = profile_speeds(p, k / 2), *after = profile_speeds(p, (k + 1) / 2);
    for (size_t j = 0; j < p->width; j++) {
      profile_speeds(p, k)[j] = (before[j] + after[j]) / 2;
    }
  }
  p->ticks *= 2;
  p->tick_steps /= 2;
  p->tick /= 2;
  profile_integrate(p);
  return true;
}

void profile_copy(profile *to, const profile *from) {
  const size_t bytes = (from->ticks + 1) * from->width * sizeof(double);
  to->ticks = from->ticks;
  to->tick_steps = from->tick_steps;
  to->tick = from->tick;
  memcpy(to->positions, from->positions, bytes);
  memcpy(to->speeds, from->speeds, bytes);
}

double profile_roughness(const profile *p, const robot *r, size_t first, size_t end) {
  double sum = 0;
  for (size_t j = 0; j < p->joints; j++) {
    const double most = p->tick * robot_control_limit(r, j);
    double squares = 0;
    for (size_t k = first; k < end; k++) {
      const double change = profile_speeds(p, k + 1)[j] - profile_speeds(p, k)[j];
      squares += change * change;
    }
    sum += squares / (most * most);
  }
  return sum;
}

static void profile_control(const profile *p, const robot *r, size_t k, double *control) {
  for (size_t j = 0; j < p->joints; j++) {
    control[j] = clamp(profile_acceleration(p, k, j), r->control_min[j], r->control_max[j]);
  }
}

void profile_hold(const profile *p, simulator *sim, size_t k, double *control) {
  double state[MABRRT_MAX_DIMENSIONS];
  profile_state(p, sim->robot, k, state);
  profile_control(p, sim->robot, k, control);
  simulator_hold(sim, state, control, p->tick_steps);
}

double profile_cost(const profile *p, simulator *sim, size_t first, size_t end) {
  if (sim->problem->cost.type == &cost_duration) {
    return (double)((end - first) * p->tick_steps);
  }
  double total = 0;
  for (size_t k = first; k < end && !simulator_stopped(sim); k++) {
    double control[PROFILE_JOINTS];
    profile_hold(p, sim, k, control);
    total += simulator_score(sim, control, p->tick_steps).cost;
  }
  return simulator_stopped(sim) ? INFINITY : total;
}

static size_t greatest_common_divisor(size_t a, size_t b) {
  return b == 0 ? a : greatest_common_divisor(b, a % b);
}

bool profile_load(profile *p, const robot *r, size_t tick_steps, const control_path *c) {
  for (size_t edge = 0; edge < c->count; edge++) {
    tick_steps = greatest_common_divisor(tick_steps, control_path_hold(c, edge));
  }
  if (control_path_steps(c) > p->capacity * tick_steps) {
    return false;
  }
  profile_begin(p, r, tick_steps, control_path_state(c, 0));
  while (p->ticks * tick_steps < control_path_steps(c)) {
    double state[MABRRT_MAX_DIMENSIONS];
    control_path_state_at(c, r, (double)(++p->ticks * tick_steps), state);
    set_row(p, profile_speeds(p, p->ticks), state + p->joints);
  }
  profile_integrate(p);
  return true;
}

bool profile_drive(const profile *p, simulator *sim, control_path *out) {
  control_path_begin(out, sim->problem->start);
  for (size_t k = 0; k < p->ticks; k++) {
    double control[PROFILE_JOINTS];
    profile_control(p, sim->robot, k, control);
    if (!(sim->has_screen ? control_path_drive_untested : control_path_drive)(out, sim, control,
                                                                              p->tick_steps)) {
      return false;
    }
  }
  return out->arrives;
}
