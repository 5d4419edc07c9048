#include "planners/parabolic/obstruction.h"

#include "planners/geometric/kept_orientations.h"
#include "problem/problem.h"
#include "robots/manipulator/dynamics.h"
#include "validity/resting_tests.h"

// In radians or metres. A profile keeps this far inside a joint's range, for the rounding of steps.
static const double RANGE_INSET = 1e-9;

// The share of a joint's effort that a profile may use at the ends of a tick. The rest is for a
// peak within the tick, and spares the replay a long proof.
static const double EFFORT_SHARE = 0.995;

// The share of an orientation constraint's tolerance that a profile leaves unused, likewise.
static const double TURN_ROOM = 0.04;

// Units of work: for the range of one joint in one tick, and for its effort and its turn in one
// state.
static const double RANGE_WORK = 2, EFFORT_WORK = 14, TURN_WORK = 6;

enum {
  GLANCE_TICKS = 2 * SCREEN_WIDTH,       // in one glance
  CLOSE_TICKS = 2 * (SCREEN_WIDTH - 1),  // in one close look
};

// ---- Ranges -------------------------------------------------------------------------------------

// The end of the tick, or else the place where the joint turns back within it.
static double farthest_position(const profile *p, size_t k, size_t j) {
  const double speed = profile_speeds(p, k)[j], next = profile_speeds(p, k + 1)[j];
  return speed * next < 0
             ? profile_positions(p, k)[j] + speed * speed * p->tick / (2 * (speed - next))
             : profile_positions(p, k + 1)[j];
}

// Finds the worst of the first joint that does. An end may be on a limit, and so may a joint that
// stays there.
static bool leaves_range(const profile *p, simulator *sim, obstruction *found) {
  const robot *r = sim->robot;
  simulator_charge(sim, RANGE_WORK * (double)(p->ticks * p->joints));
  *found = (obstruction){0};
  for (size_t j = 0; j < p->joints && found->depth == 0; j++) {
    const double first = p->positions[j];
    const double min = lesser(r->state_min[j] + RANGE_INSET, first);
    const double max = greater(r->state_max[j] - RANGE_INSET, first);
    for (size_t k = 0; k < p->ticks && !r->metric.is_angle[j]; k++) {
      const double position = farthest_position(p, k, j);
      const double excess = greater(min - position, position - max);
      if (excess > found->depth) {
        found->place = (double)k + 0.5;
        found->away[j] = position < min ? 1 : -1;
        found->depth = excess;
      }
    }
  }
  return found->depth > 0;
}

// ---- Orientations -------------------------------------------------------------------------------

// The excess at the ends and the middles of the ticks, of which `first` is the first half tick.
static void measure_turns(const profile *p, simulator *sim, size_t first,
                          double positions[][MAX_LANES], double *excess) {
  for (size_t i = 0; i < MAX_LANES; i++) {
    const size_t half = min_size(first + i, 2 * p->ticks), k = half / 2;
    for (size_t j = 0; j < p->joints; j++) {
      const double speed = half % 2 ? 3 * profile_speeds(p, k)[j] + profile_speeds(p, k + 1)[j] : 0;
      positions[j][i] = profile_positions(p, k)[j] + speed * p->tick / 8;
    }
  }
  KERNEL(orientation_excess, sim->isa, sim->robot->manipulator, (batch){positions[0], MAX_LANES},
         MAX_LANES, excess);
  simulator_charge(sim, TURN_WORK * MAX_LANES * (double)p->joints);
}

// Finds the worst place. It leaves room for a peak between those that it tests, unless an end has
// none.
static bool turns_too_far(const profile *p, simulator *sim, obstruction *found) {
  const double room = TURN_ROOM * sim->robot->manipulator->orientation_constraints.tightest;
  double allowed = -room, most = -INFINITY, worst[PROFILE_JOINTS] = {0};
  *found = (obstruction){0};
  for (size_t first = 0; first <= 2 * p->ticks; first += MAX_LANES) {
    double positions[PROFILE_JOINTS][MAX_LANES], excess[MAX_LANES];
    measure_turns(p, sim, first, positions, excess);
    for (size_t i = 0; i < MAX_LANES; i++) {
      if (first + i == 0 || first + i >= 2 * p->ticks) {
        allowed = greater(allowed, excess[i] / 2);
      } else if (excess[i] > most) {
        most = excess[i];
        found->place = (double)(first + i) / 2;
        batch_get((batch){positions[0], MAX_LANES}, i, worst, p->joints);
      }
    }
  }
  if (most <= allowed) {
    return false;
  }
  double mended[MABRRT_MAX_DIMENSIONS] = {0};
  copy_numbers(mended, worst, p->joints);
  kept_orientations_project(sim, 1 - 2 * TURN_ROOM, mended);
  for (size_t j = 0; j < p->joints; j++) {
    const double change = mended[j] - worst[j];
    found->away[j] = sim->robot->metric.is_angle[j] ? wrap_angle(change) : change;
  }
  found->depth = 1;
  found->is_exact = true;
  return true;
}

// ---- Collisions ---------------------------------------------------------------------------------

static screen_curve curve_of(const profile *p, size_t first, size_t ticks) {
  return (screen_curve){profile_positions(p, first), profile_speeds(p, first), p->width, ticks,
                        p->tick};
}

static bool screen_finds(const profile *p, simulator *sim, screen_curve_test *passes, size_t first,
                         size_t most, obstruction *found) {
  const screen_curve curve = curve_of(p, first, min_size(most, p->ticks - first));
  const size_t before = work_meter_total(sim->rules.meter);
  screen_contact contact;
  const bool is_free = passes(&sim->screen, &curve, &contact, sim->rules.meter);
  simulator_charge_since(sim, before);
  if (!is_free) {
    *found = (obstruction){.place = (double)first + contact.share * (double)curve.count};
    copy_numbers(found->away, contact.gradient, p->joints);
  }
  return !is_free;
}

bool obstruction_at_a_glance(const profile *p, simulator *sim, size_t suspect, obstruction *found) {
  if (leaves_range(p, sim, found) ||
      (robot_keeps_orientations(sim->robot) && turns_too_far(p, sim, found))) {
    return true;
  }
  const size_t span = GLANCE_TICKS, spans = (p->ticks + span - 1) / span;
  for (size_t i = 0; i < spans && sim->has_screen; i++) {
    const size_t first = (suspect / span + i) % spans * span;
    if (screen_finds(p, sim, screen_glance_at_curve, first, span, found)) {
      return true;
    }
  }
  return false;
}

static bool exact_test_finds(const profile *p, simulator *sim, obstruction *found) {
  for (size_t k = 0; k < p->ticks; k++) {
    double control[PROFILE_JOINTS];
    profile_hold(p, sim, k, control);
    if (simulator_stopped(sim) ||
        simulator_valid_steps(sim, control, p->tick_steps) < p->tick_steps) {
      *found = (obstruction){.place = (double)k + 0.5};
      return true;
    }
  }
  return false;
}

// The screen leaves out the parts that rest on obstacles.
static bool presses_part(const profile *p, simulator *sim, obstruction *found) {
  for (size_t k = 0; k < p->ticks && sim->problem->world.rest_count > 0; k++) {
    double control[PROFILE_JOINTS];
    profile_hold(p, sim, k, control);
    validity_rules rules = sim->rules;
    rules.control = control;
    simulator_charge(sim, sim->test_work * (double)p->tick_steps);
    if (simulator_stopped(sim) || KERNEL(first_resting_fault, sim->isa, &rules, sim->path,
                                         batch_from(sim->path, 1), p->tick_steps)
                                      .kind) {
      *found = (obstruction){.place = (double)k + 0.5};
      return true;
    }
  }
  return false;
}

bool obstruction_on_a_close_look(const profile *p, simulator *sim, obstruction *found) {
  for (size_t first = 0; first < p->ticks && sim->has_screen; first += CLOSE_TICKS) {
    if (screen_finds(p, sim, screen_passes_curve, first, CLOSE_TICKS, found)) {
      return true;
    }
  }
  return (!sim->has_screen || sim->doubts_screen ? exact_test_finds : presses_part)(p, sim, found);
}

// ---- Efforts ------------------------------------------------------------------------------------

// Both ends of a few ticks, in turn.
enum {
  ENDS = MAX_LANES,
  TICKS_AT_ONCE = ENDS / 2
};

typedef struct {
  double states[MABRRT_MAX_DIMENSIONS][ENDS];
  double accelerations[PROFILE_JOINTS][ENDS], efforts[PROFILE_JOINTS][ENDS];

  // Of the joint that is the most overloaded at each end: 0 if none is.
  size_t joints[ENDS];
  double excesses[ENDS];
} tick_ends;

static void find_efforts(tick_ends *e, simulator *sim, double gravity) {
  KERNEL(manipulator_loaded_efforts, sim->isa, &sim->robot->manipulator->chain,
         (batch){e->states[0], ENDS}, (batch){e->accelerations[0], ENDS}, gravity, ENDS,
         (batch){e->efforts[0], ENDS});
  simulator_charge(sim, EFFORT_WORK * ENDS * (double)robot_joint_count(sim->robot));
}

// Returns whether there is any.
static bool find_overloads(tick_ends *e, const profile *p, simulator *sim, size_t first) {
  for (size_t end = 0; end < ENDS; end++) {
    const size_t k = min_size(first + end / 2, p->ticks - 1);
    for (size_t j = 0; j < p->joints; j++) {
      e->states[j][end] = profile_positions(p, k + end % 2)[j];
      e->states[p->joints + j][end] = profile_speeds(p, k + end % 2)[j];
      e->accelerations[j][end] = profile_acceleration(p, k, j);
    }
  }
  find_efforts(e, sim, GRAVITY);

  bool is_any = false;
  for (size_t end = 0; end < ENDS; end++) {
    double worst = 0;
    e->excesses[end] = 0;
    for (size_t j = 0; j < p->joints; j++) {
      const double limit = EFFORT_SHARE * sim->robot->manipulator->chain.joints[j].effort;
      const double excess = e->efforts[j][end] - clamp(e->efforts[j][end], -limit, limit);
      if (fabs(excess) > worst * limit) {
        worst = fabs(excess) / limit;
        e->joints[end] = j;
        e->excesses[end] = excess;
        is_any = true;
      }
    }
  }
  return is_any;
}

// Leaves in `efforts` the overloaded joint's row of the inertia matrix, which is symmetric.
static void find_inertia_rows(tick_ends *e, const profile *p, simulator *sim) {
  for (size_t j = 0; j < p->joints; j++) {
    for (size_t end = 0; end < ENDS; end++) {
      e->states[p->joints + j][end] = 0;
      e->accelerations[j][end] = e->excesses[end] != 0 && e->joints[end] == j;
    }
  }
  find_efforts(e, sim, 0);
}

// The least change, in shares of the limits on acceleration, that takes the excess away.
static void find_relief(const tick_ends *e, const robot *r, size_t end, double *relief) {
  double effect = 0;
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    relief[j] = e->efforts[j][end] * robot_control_limit(r, j) * robot_control_limit(r, j);
    effect += e->efforts[j][end] * relief[j];
  }
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    relief[j] *= effect > 0 ? -e->excesses[end] / effect : 0;
  }
}

size_t count_overloads(const profile *p, simulator *sim, double *relief) {
  if (!sim->robot->manipulator->limits_effort) {
    return 0;
  }
  for (size_t i = 0; relief && i < p->ticks * p->width; i++) {
    relief[i] = 0;
  }
  size_t count = 0;
  for (size_t first = 0; first < p->ticks; first += TICKS_AT_ONCE) {
    tick_ends e;
    if (!find_overloads(&e, p, sim, first)) {
      continue;
    }
    if (relief) {
      find_inertia_rows(&e, p, sim);
    }
    for (size_t i = 0; i < min_size(TICKS_AT_ONCE, p->ticks - first); i++) {
      const size_t end = 2 * i + (fabs(e.excesses[2 * i + 1]) > fabs(e.excesses[2 * i]));
      count += e.excesses[end] != 0;
      if (relief && e.excesses[end] != 0) {
        find_relief(&e, sim->robot, end, relief + (first + i) * p->width);
      }
    }
  }
  return count;
}
