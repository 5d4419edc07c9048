// The planners work in these scales, so that no setting has a unit:
//
//   stride   the most distance d(x, x') that one step covers
//   reach    the same for one held control
//   sweep    the most that any point of the body moves in one step
//   rates    the most that each component changes in one step (robots/rates.h)
//
// They are the maxima over a few seeded rollouts from the start, called probes.
#include "problem/scales.h"

#include "maths/elementary.h"
#include "problem/default_step.h"
#include "problem/trajectory.h"
#include "robots/declared/caller.h"
#include "robots/probes.h"
#include "robots/rates.h"
#include "support/error.h"
#include "support/numbers.h"
#include "support/order.h"
#include "validity/faults.h"

#include <string.h>

enum {
  PROBES = 32,  // enough to meet the quickest corner of a few controls' bounds
  PROBE_WORK =
      20000000,  // in units of the work meter, for each thing that is measured: about 50 ms
  CONTROLS_IN_PROBE = 3,  // so that a robot with momentum gathers some

  // Steps in the longest control. The usual is for a step that we choose, and a system that is too
  // slow to try. The most keeps an edge of the tree quick to test where the robot crawls.
  USUAL_STEPS = 15,
  MOST_MEASURED_STEPS = 100,

  CELLS_IN_DETOUR = 64,  // the length that a way round something on a grid is taken to have
};

// The longest control covers this share of the problem, unless the system knows better. Longer ones
// mostly end in collision, and shorter ones make a deep tree.
static const double CONTROL_SHARE = 1.0 / 6;

// A component that covers less than this share of a length is taken to stand still.
static const double STILL_SHARE = 1e-9;

// An angle has to be swung to its goal if no probe takes it this share of the way.
static const double SWUNG_SHARE = 0.5;

// An angle or a quaternion's component gets bounds at this multiple of its natural range. It never
// meets them, but they tell the later steps that it is not free.
static const double NATURAL_BOUND = 1.5;

// The first probes hold controls at corners of their bounds, where most robots are quickest. Every
// fourth is anywhere inside them, for those that are not.
static void draw_control(const robot *r, size_t index, rng *random, double *control) {
  for (size_t i = 0; i < r->control_size; i++) {
    double corner = rng_below(random, 2) ? r->control_min[i] : r->control_max[i];
    control[i] =
        index % 4 == 3 ? rng_between(random, r->control_min[i], r->control_max[i]) : corner;
  }
}

// The steps that each probe can afford.
static size_t affordable_steps(const robot *r) {
  return max_size(PROBE_WORK / (PROBES * r->step_work + r->call_work), 2);
}

// The world's bounds are left out: what the robot can do does not depend on where it starts.
static bool is_sound(const robot *r, const double *state) {
  for (size_t i = 0; i < r->state_size; i++) {
    bool bounded = !robot_is_position(r, i);
    if (!(state[i] >= (bounded ? r->state_min[i] : -FREE_BOUND) &&
          state[i] <= (bounded ? r->state_max[i] : FREE_BOUND))) {
      return false;
    }
  }
  return true;
}

// The goal's centre; or, in a box, the state that is nearest to the start.
static void find_end(const mabrrt_problem *p, double *end) {
  const robot *r = &p->robot;
  for (size_t i = 0; i < r->state_size; i++) {
    end[i] =
        p->goal.is_ball ? p->goal.center[i] : clamp(p->start[i], p->goal.min[i], p->goal.max[i]);
    end[i] = clamp(end[i], r->state_min[i], r->state_max[i]);
  }
}

// ---- Timing -------------------------------------------------------------------------------------

// The diagonal of the box that holds all that is known of the problem.
static double known_extent(const robot *r) {
  double squared = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    double side = r->metric.weights[i] * (r->sample_max[i] - r->sample_min[i]);
    squared += side * side;
  }
  return squared > 0 ? sqrt(squared) : 1;
}

// The median of some counts, leaving out those of 0; or 0.
static size_t median_count(ranked *counts, size_t size) {
  size_t kept = 0;
  for (uint32_t i = 0; i < size; i++) {
    counts[kept] = (ranked){counts[i].key, i};
    kept += counts[kept].key > 0;
  }
  if (kept == 0) {
    return 0;
  }
  order_split(counts, kept, kept / 2);
  return (size_t)counts[kept / 2].key;
}

// After a step of a held control, counts the steps in which it covers each of some lengths, or the
// most that were tried; or 0 if it does not move. With one length it is in the robot's distance,
// and otherwise in a component. Returns whether any is still to be covered.
static bool count_step(const robot *r, const probe *p, size_t taken, const double *lengths,
                       size_t length_count, double *covered, double *steps) {
  double change[MABRRT_MAX_DIMENSIONS];
  metric_difference(&r->metric, p->state, p->next, change);
  change[0] = r->declared ? change[0] : metric_distance(&r->metric, p->state, p->next);
  bool goes_on = false;
  for (size_t i = 0; i < length_count; i++) {
    if (covered[i] < lengths[i]) {
      covered[i] += fabs(change[i]);
      steps[i] = covered[i] > STILL_SHARE * lengths[i] ? (double)taken : 0;
      goes_on |= covered[i] < lengths[i];
    }
  }
  return goes_on;
}

// A component's range says something if it has bounds, or has to change to get to the goal.
static double telling_range(const mabrrt_problem *p, size_t i) {
  const robot *r = &p->robot;
  const bool is_bounded = r->state_max[i] - r->state_min[i] < FREE_BOUND / 2;
  const bool is_there = p->start[i] >= p->goal.min[i] && p->start[i] <= p->goal.max[i];
  return is_bounded || !is_there ? r->sample_max[i] - r->sample_min[i] : 0;
}

// The usual steps in which a held control covers its share of the problem. A declared system's
// components are in any units, so each is timed by itself, and the middle one counts.
static size_t measure_control_steps(const mabrrt_problem *p) {
  const robot *r = &p->robot;
  const size_t count = r->declared ? r->state_size : 1;
  double lengths[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < count; i++) {
    lengths[i] = CONTROL_SHARE * (r->declared ? telling_range(p, i) : known_extent(r));
  }

  // A few controls have few corners, so most probes would repeat an earlier one.
  probe probes[PROBES];
  size_t same[PROBES], distinct = 0;
  rng random = rng_create(0, 0);
  for (size_t n = 0; n < PROBES; n++) {
    const double *control = probes[distinct].control;
    probe_begin(&probes[distinct], r, p->start);
    draw_control(r, n, &random, probes[distinct].control);
    same[n] = 0;
    while (memcmp(probes[same[n]].control, control, r->control_size * sizeof *control) != 0) {
      same[n]++;
    }
    distinct += same[n] == distinct;
  }

  double covered[PROBES][MABRRT_MAX_DIMENSIONS] = {0}, steps[PROBES][MABRRT_MAX_DIMENSIONS] = {0};
  const size_t most = min_size(MOST_MEASURED_STEPS, affordable_steps(r));
  for (size_t taken = 1, going = distinct; taken <= most && going > 0; taken++) {
    probes_advance(probes, distinct, r);
    for (size_t n = 0; n < distinct; n++) {
      if (probes[n].goes_on &&
          !count_step(r, &probes[n], taken, lengths, count, covered[n], steps[n])) {
        probes[n].goes_on = false;
        going--;
      }
    }
  }
  ranked by_probe[PROBES], by_length[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < count; i++) {
    for (size_t n = 0; n < PROBES; n++) {
      by_probe[n].key = steps[same[n]][i];
    }
    by_length[i].key = (double)median_count(by_probe, PROBES);
  }
  // A system that is too slow to try for so long, or does not move, gets the usual.
  const size_t found = median_count(by_length, count);
  return found == 0 || found == affordable_steps(r) ? max_size(found, USUAL_STEPS) : found;
}

// For a robot that steers: the straight way to the goal and, if that is blocked, round the
// obstacle.
static double estimate_way(const mabrrt_problem *p, work_meter *w) {
  const robot *r = &p->robot;
  const world *environment = &p->world;
  double end[MABRRT_MAX_DIMENSIONS];
  find_end(p, end);
  double way = metric_distance(&r->metric, p->start, end);
  const validity_rules rules = {.robot = r, .world = environment, .meter = w};
  const fault found =
      KERNEL(first_fault, isa_for_one(), &rules, batch_of_one(p->start), batch_of_one(end), 1);
  if (found.kind == FAULT_COLLISION && found.cause < environment->obstacles.count) {
    double extent = 0;
    for (size_t axis = 0; axis < r->state_size; axis++) {
      const shape *s = shape_at(&environment->obstacles, found.cause);
      extent = greater(extent, lesser(2 * shape_extent(s, r->state_size, axis),
                                      r->state_max[axis] - r->state_min[axis]));
    }
    way = greater(way, extent);
  } else if (found.kind == FAULT_COLLISION) {
    way = greater(way, CELLS_IN_DETOUR * environment->grid->frame.resolution);
  }
  return way > 0 ? way : 1;
}

// The user's longest control is a whole number of steps, and no fewer than the usual.
static double choose_step(const mabrrt_problem *p, double max_duration) {
  const double step = default_step_of(&p->robot, p->start, &p->goal);
  const double steps =
      clamp(ceil(max_duration / step - STEP_TOLERANCE), USUAL_STEPS, MAX_STEPS_PER_CONTROL);
  return max_duration > 0 ? max_duration / steps : step;
}

static bool set_timing(mabrrt_problem *p, double world_diagonal, work_meter *w,
                       mabrrt_error *error) {
  robot *r = &p->robot;
  const system_type *type = r->system[ISA_SCALAR];
  const double given = p->scene->max_duration;
  const timing_input input = {world_diagonal, r->steers && !r->manipulator ? estimate_way(p, w) : 0,
                              given};
  const timing usual = type->suggest_timing ? type->suggest_timing(r, &input) : (timing){0};
  const double duration = given != 0 ? given : usual.max_duration;
  r->step = r->step != 0 ? r->step : usual.step != 0 ? usual.step : choose_step(p, duration);

  const double steps =
      duration == 0 ? (double)measure_control_steps(p) : floor(duration / r->step + STEP_TOLERANCE);
  if (given != 0 && (steps < 1 || steps > MAX_STEPS_PER_CONTROL)) {
    return error_invalid(error, "/system/max_duration",
                         "must be 1 to %d steps of %g s, but %g s is %g of them",
                         MAX_STEPS_PER_CONTROL, r->step, duration, duration / r->step);
  }
  r->max_steps = (size_t)clamp(steps, 1, MAX_STEPS_PER_CONTROL);
  return true;
}

void scales_change_step(robot *r, double step) {
  const double ratio = step / r->step;
  const double steps = clamp(round((double)r->max_steps / ratio), 1, MAX_STEPS_PER_CONTROL);
  r->reach *= steps * ratio / (double)r->max_steps;
  r->stride *= ratio;
  r->sweep *= ratio;
  for (size_t i = 0; i < r->state_size; i++) {
    r->rates[i] *= ratio;
  }
  r->step = step;
  r->max_steps = (size_t)steps;
}

// ---- Motion -------------------------------------------------------------------------------------

static void include(robot *r, size_t component, double value) {
  if (isfinite(value)) {
    value = clamp(value, r->state_min[component], r->state_max[component]);
    r->sample_min[component] = lesser(r->sample_min[component], value);
    r->sample_max[component] = greater(r->sample_max[component], value);
  }
}

// Raises the stride, reach, sweep and rates to a probe's last step, and widens the range of samples
// to hold it. Its control began at `first`.
static void note_step(robot *r, const probe *p, const double *start, const double *first,
                      double *excursions) {
  r->stride = greater(metric_distance(&r->metric, p->state, p->next), r->stride);
  r->reach = greater(metric_distance(&r->metric, first, p->next), r->reach);
  r->sweep = greater(robot_travel(r, p->state, p->next), r->sweep);
  double change[MABRRT_MAX_DIMENSIONS], away[MABRRT_MAX_DIMENSIONS];
  metric_difference(&r->metric, p->state, p->next, change);
  metric_difference(&r->metric, start, p->next, away);
  for (size_t i = 0; i < r->state_size; i++) {
    excursions[i] = greater(fabs(away[i]), excursions[i]);
    r->rates[i] = greater(fabs(change[i]), r->rates[i]);
    include(r, i, clamp(p->next[i], -LARGEST_NUMBER, LARGEST_NUMBER));
  }
}

// `excursions` are raised to how far each component gets from where it began. A simulator's probes
// go side by side, to share its calls.
static void probe_motion(robot *r, const double *start, size_t count, double *excursions) {
  rng random = rng_create(0, 0);
  const bool takes_like_steps = r->manipulator && r->steers;
  const size_t steps =
      takes_like_steps ? 1 : min_size(CONTROLS_IN_PROBE * r->max_steps, affordable_steps(r));
  const size_t width = robot_is_simulator(r) ? count : 1;
  for (size_t done = 0; done < count; done += width) {
    probe probes[PROBES];
    double firsts[PROBES][MABRRT_MAX_DIMENSIONS];
    for (size_t n = 0; n < width; n++) {
      probe_begin(&probes[n], r, start);
    }
    for (size_t step = 0, going = width; step < steps && going > 0; step++) {
      for (size_t n = 0; n < width && step % r->max_steps == 0; n++) {
        draw_control(r, done + n, &random, probes[n].control);
        copy_numbers(firsts[n], probes[n].next, r->state_size);
      }
      probes_advance(probes, width, r);
      going = 0;
      for (size_t n = 0; n < width; n++) {
        probes[n].goes_on = probes[n].goes_on && is_sound(r, probes[n].next);
        if (probes[n].goes_on) {
          note_step(r, &probes[n], start, firsts[n], excursions);
          going++;
        }
      }
    }
  }
  // Where the steps under one control are all alike, the probes took only the first.
  r->reach *= takes_like_steps ? (double)r->max_steps : 1;
}

// A pendulum that has to be swung up shows its speeds only when it falls, so it is probed from its
// goal too.
static void probe_problem(mabrrt_problem *p, size_t probes) {
  robot *r = &p->robot;
  double excursions[MABRRT_MAX_DIMENSIONS] = {0}, end[MABRRT_MAX_DIMENSIONS];
  r->stride = r->reach = 1 / LARGEST_NUMBER;  // never 0, even if it cannot move
  probe_motion(r, p->start, probes, excursions);

  bool is_swung = false;
  find_end(p, end);
  for (size_t i = 0; i < r->state_size; i++) {
    is_swung |= r->metric.is_angle[i] && !robot_is_bounded(r, i) &&
                excursions[i] < SWUNG_SHARE * fabs(wrap_angle(end[i] - p->start[i]));
  }
  if (r->declared && r->position_size == 0 && is_swung) {
    probe_motion(r, end, probes / 4, excursions);
  }
}

// Where a side has no bound, states are drawn from twice the range that is known.
static void widen_free_sides(robot *r) {
  for (size_t i = 0; i < r->state_size; i++) {
    double margin = (r->sample_max[i] - r->sample_min[i]) / 2;
    r->sample_min[i] -= r->state_min[i] == -FREE_BOUND ? margin : 0;
    r->sample_max[i] += r->state_max[i] == FREE_BOUND ? margin : 0;
  }
}

static void weigh_by_ranges(robot *r) {
  for (size_t i = 0; i < r->state_size; i++) {
    const double range = r->sample_max[i] - r->sample_min[i];
    r->metric.weights[i] = range > 0 ? 1 / range : 1;
  }
}

// Returns the diagonal of the box that is left.
static double bound_position(robot *r, const world_bounds *bounds) {
  double diagonal = 0;
  for (size_t axis = 0; axis < r->position_size; axis++) {
    size_t i = r->position[axis];
    r->min_is_worlds[i] = bounds->min[axis] >= r->state_min[i];
    r->max_is_worlds[i] = bounds->max[axis] <= r->state_max[i];
    r->state_min[i] = greater(r->state_min[i], bounds->min[axis]);
    r->state_max[i] = lesser(r->state_max[i], bounds->max[axis]);
    diagonal = hypotenuse(diagonal, r->state_max[i] - r->state_min[i]);
  }
  return diagonal;
}

// Makes the range of samples hold the start, the goals, the bounds, and all of an angle's circle.
static void include_known_states(robot *r, const double *start, goal_list goals) {
  for (size_t i = 0; i < r->state_size; i++) {
    double natural = r->metric.is_angle[i] ? M_PI : metric_in_rotation(&r->metric, i) ? 1 : NAN;
    r->sample_min[i] = r->sample_max[i] = start[i];
    for (const goal *g = goals.items; g < goals.items + goals.count; g++) {
      const double known[] = {-natural,  natural,         g->min[i],
                              g->max[i], r->state_min[i], r->state_max[i]};
      for (size_t n = 0; n < COUNT_OF(known); n++) {
        include(r, i, fabs(known[n]) >= FREE_BOUND || fabs(known[n]) > natural ? NAN : known[n]);
      }
    }
    if (!isnan(natural)) {
      r->state_min[i] = greater(r->state_min[i], -NATURAL_BOUND * natural);
      r->state_max[i] = lesser(r->state_max[i], NATURAL_BOUND * natural);
    }
  }
}

// A ball is measured in the metric, which then has to stay as the user gave it.
static bool has_ball(goal_list goals) {
  bool found = false;
  for (size_t i = 0; i < goals.count; i++) {
    found |= goals.items[i].is_ball;
  }
  return found;
}

bool scales_find(mabrrt_problem *p, work_meter *w, mabrrt_error *error) {
  robot *r = &p->robot;
  const double *start = p->start;
  const goal *g = &p->goal;
  const double world_diagonal = bound_position(r, &p->scene->bounds);
  include_known_states(r, start, problem_goals(p));
  if (!set_timing(p, world_diagonal, w, error)) {
    return false;
  }
  probe_problem(p, PROBES);
  if (r->declared && !has_ball(problem_goals(p)) && p->cost.type != &cost_length) {
    weigh_by_ranges(r);
    probe_problem(p, PROBES / 4);  // for its stride and reach in the new distance
  }
  widen_free_sides(r);
  rates_find(r, g->is_ball ? g->center : start, PROBES * affordable_steps(r) / 4);
  return true;
}
