// Continuous collision checking by bisection, and the same for the state's limits.
//
// A step x(t), 0 <= t <= 1, is valid if at every t the state keeps its bounds and constraints and
// the body keeps its distance from the obstacles. Testing samples could miss a thin obstacle, so
// whole intervals of t are tested, conservatively (interval_tests.h):
//
//   valid(a, b) = the test rules out a fault anywhere in [a, b],
//                 or x(b) is valid and valid(a, (a + b) / 2) and valid((a + b) / 2, b).
//
// A test overestimates by an amount that shrinks with the interval, so this ends quickly unless the
// motion grazes something. A step also counts as invalid if its proof needs too many intervals.
// None of that depends on the order in which intervals are tried, so every instruction set agrees.
//
// The scheme is that of Schwarzer, Saha and Latombe, "Adaptive Dynamic Collision Checking for
// Single and Multiple Articulated Robots in Complex Environments", 2005. They compare a distance
// with a bound on the length of a point's path. We sweep the body along the interval's chord and
// bound only the rest of its motion, so that sliding along a wall needs few bisections.
//
// Two kinds of robot have quicker methods: a point that moves straight is clipped exactly against
// each shape (contacts.simd.c), and a manipulator has its own sweep (manipulator_sweep.simd.c).
#include "validity/faults.h"
#include "simd/lanes.h"
#include "validity/interval_tests.h"
#include "validity/manipulator_parabolas.h"
#include "validity/manipulator_sweep.h"
#include "validity/orientation_limits.h"
#include "validity/resting_tests.h"

enum {
  // The shortest interval is about 1e-11 of a step. Much shorter ones would be mostly rounding.
  MAX_BISECTIONS = 36,
  // The intervals that any step may use. With fewer, more motions that graze a limit are refused;
  // with more, each of those takes longer to refuse.
  BASE_INTERVALS = 4096,
};

// A step also gets this many intervals for each `collision_resolution` that the body travels. A
// tree of bisections whose leaves travel half to one resolution has up to 4, and this doubles that.
static const double INTERVALS_PER_RESOLUTION = 8;

// Keeps that count within an integer, however fine the resolution is.
static const double MAX_EXTRA_INTERVALS = 1e9;

// As a share of a step. A smooth motion is nearly straight over so short an interval, so one that
// still deviates from its chord by SINGULAR_DEVIATION of the half chord is not smooth. A longer
// interval, or a lower share, would refuse tight but smooth turns.
static const double SHORT_INTERVAL = 1.0 / 64;
static const double SINGULAR_DEVIATION = 0.25;

// A deviation below this share of a component's size may be rounding alone.
static const double RELATIVE_ROUNDING = 1e-12;

// ---- States -------------------------------------------------------------------------------------

LANES_INLINE lane_mask is_finite(lanes value) {
  return lanes_abs(value) <= FREE_BOUND;
}

// The constraints' causes are numbered after the state's components.
LANES_INLINE lane_mask states_break_limits(const validity_rules *rules, batch states,
                                           lane_mask live, lanes *causes) {
  const robot *r = rules->robot;
  lane_mask kept = live;
  for (size_t i = 0; i < r->state_size; i++) {
    const lane_mask inside = (lanes_row(states, i) >= r->state_min[i] - rules->bounds_tolerance) &
                             (lanes_row(states, i) <= r->state_max[i] + rules->bounds_tolerance);
    reject_lanes(&kept, lanes_not(inside), i, causes);
  }
  if (r->constraint_count > 0) {
    lanes violation[MABRRT_MAX_CONSTRAINTS];
    r->system[LANES_ISA]->constrain(r, states, batch_of_lanes(violation));
    work_meter_spend(rules->meter, r->step_work * LANES);
    for (size_t i = 0; i < r->constraint_count; i++) {
      reject_lanes(&kept, lanes_not(violation[i] <= rules->bounds_tolerance), r->state_size + i,
                   causes);
    }
  }
  if (robot_keeps_orientations(r)) {
    kept &= lanes_not(LANES_NAME(states_turn_too_far)(rules, states, kept, causes));
  }
  return live & lanes_not(kept);
}

// Tells apart the states that break a limit by not being finite.
static lanes classify_faults(const robot *r, batch states, lane_mask broken, lanes *causes) {
  lane_mask finite = broken;
  for (size_t i = 0; i < r->state_size; i++) {
    reject_lanes(&finite, lanes_not(is_finite(lanes_row(states, i))), i, causes);
  }
  return lanes_select(finite, lanes_of(FAULT_OUT_OF_BOUNDS),
                      lanes_select(broken, lanes_of(FAULT_NON_FINITE), lanes_of(FAULT_NONE)));
}

static bool has_obstacles(const validity_rules *rules) {
  return rules->world->obstacles.count > 0 || rules->world->grid;
}

static bool is_bare_point(const validity_rules *rules) {
  return rules->robot->part_count == 0 && validity_clearance(rules).distance == 0;
}

// The parts that rest on obstacles are few, and are tested one lane at a time.
static lane_mask may_press(const validity_rules *rules, const motion_interval *interval,
                           lane_mask live, lanes *causes) {
  lane_mask kept = live;
  for (uint32_t left = lanes_flags(live); left; left &= left - 1) {
    const size_t lane = lowest_bit(left);
    double state[MABRRT_MAX_DIMENSIONS], spread[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < rules->robot->state_size; i++) {
      state[i] = lanes_get(interval->middle[i], lane);
      spread[i] = lanes_get(lanes_abs(interval->half_chord[i]) + interval->deviation[i], lane);
    }
    size_t cause = 0;
    if (resting_may_fail(rules, state, spread, &cause) ||
        !(lanes_flags(interval->has_bound) >> lane & 1)) {
      reject_lanes(&kept, lanes_from_flags(1U << lane), cause, causes);
    }
  }
  return live & lanes_not(kept);
}

static lane_mask states_press(const validity_rules *rules, batch states, lane_mask live,
                              lanes *causes) {
  motion_interval still;
  intervals_of_states(rules->robot, states, &still);
  return may_press(rules, &still, live, causes);
}

static lane_mask states_touch(const validity_rules *rules, batch states, lane_mask live,
                              lanes *causes) {
  if (rules->robot->manipulator) {
    const lane_mask hits = LANES_NAME(manipulator_collisions)(rules, states, live);
    return validity_has_rests(rules) ? hits | states_press(rules, states, live, causes) : hits;
  }
  if (!has_obstacles(rules)) {
    return lanes_first(0);
  }
  if (is_bare_point(rules)) {
    return LANES_NAME(segments_touch)(rules, states, states, live, causes);
  }
  motion_interval still;
  intervals_of_states(rules->robot, states, &still);
  return LANES_NAME(may_touch)(rules, &still, live, causes);
}

// ---- One step, in intervals ---------------------------------------------------------------------

// Something that a motion must do.
typedef struct {
  fault_kind kind;
  interval_test *may_fail;
  lane_mask (*states_fail)(const validity_rules *rules, batch states, lane_mask live,
                           lanes *causes);

  // A motion may start on a limit, and a formula may jump. Then even the shortest interval stays
  // unproven, and is accepted if its ends are valid. One that may collide never is.
  bool accepts_shortest;
} requirement;

static const requirement LIMITS = {FAULT_OUT_OF_BOUNDS, LANES_NAME(may_break_limits),
                                   states_break_limits, true};
static const requirement CLEARANCE = {FAULT_COLLISION, LANES_NAME(may_touch), states_touch, false};
static const requirement RESTS = {FAULT_COLLISION, may_press, states_press, false};

// Enough intervals to prove any step that stays `collision_resolution` clear of the obstacles.
static size_t interval_budget(const validity_rules *rules, batch from, batch to) {
  const robot *r = rules->robot;
  const double resolution = rules->world->collision_resolution;
  double first[MABRRT_MAX_DIMENSIONS], last[MABRRT_MAX_DIMENSIONS];
  batch_get(from, 0, first, r->state_size);
  batch_get(to, 0, last, r->state_size);
  const double travel = robot_travel(r, first, last);
  const double extra = resolution > 0 ? INTERVALS_PER_RESOLUTION * travel / resolution : 0;
  return BASE_INTERVALS + (size_t)lesser(extra, MAX_EXTRA_INTERVALS);
}

// The intervals that are short and yet far from straight. The dynamics have a singularity there,
// and bisection would not end.
static lane_mask is_singular(const robot *r, const motion_interval *interval, lanes width) {
  lane_mask singular = lanes_not(interval->has_bound);
  for (size_t i = 0; i < r->state_size; i++) {
    const lanes rounding = RELATIVE_ROUNDING * lanes_abs(interval->middle[i]);
    singular |=
        interval->deviation[i] > lanes_max(r->rates[i] * width + rounding,
                                           SINGULAR_DEVIATION * lanes_abs(interval->half_chord[i]));
  }
  return singular & (width <= SHORT_INTERVAL);
}

// Bisects the first step until it is proven to meet a requirement. Returns false if it cannot be.
static bool prove_by_bisection(const validity_rules *rules, const requirement *need, batch from,
                               batch to, size_t *cause) {
  // A stack of unproven intervals, as shares of the step. Depth first, it grows by at most two
  // registers for each level.
  double begins[2 * LANES * (MAX_BISECTIONS + 1)] = {0.5, 0}, widths[COUNT_OF(begins)] = {0.5, 0.5};
  const double shortest = 1 / (double)(UINT64_C(1) << MAX_BISECTIONS);
  size_t waiting = 2;
  for (size_t left = interval_budget(rules, from, to); waiting > 0;) {
    // Take a register of intervals from the stack, and test them.
    const size_t count = min_size(waiting, LANES);
    if (count > left || work_meter_spend(rules->meter, 16 * rules->robot->state_size)) {
      return false;
    }
    left -= count;
    waiting -= count;
    const lanes begin = lanes_load(begins + waiting), width = lanes_load(widths + waiting);

    motion_interval interval;
    lanes ends[MABRRT_MAX_DIMENSIONS], causes = lanes_of((double)*cause);
    LANES_NAME(intervals_within_step)(rules, from, to, begin, begin + width, &interval, ends);
    const lane_mask unproven = need->may_fail(rules, &interval, lanes_first(count), &causes);
    if (!lanes_any(unproven)) {
      continue;
    }

    // Give up at an invalid state, at a singularity, or where no bisection is left.
    lane_mask failed = need->states_fail(rules, batch_of_lanes(ends), unproven, &causes);
    failed |= unproven & is_singular(rules->robot, &interval, width);
    failed |= need->accepts_shortest ? failed : unproven & (width <= shortest);
    *cause =
        (size_t)lanes_get(causes, lowest_bit(lanes_flags(lanes_any(failed) ? failed : unproven)));
    if (lanes_any(failed)) {
      return false;
    }

    // Push both halves of each unproven interval, the earlier on top.
    for (uint32_t cut = lanes_flags(unproven & (width > shortest)); cut; cut &= cut - 1) {
      const double half = lanes_get(width, lowest_bit(cut)) / 2;
      for (int side = 1; side >= 0; side--) {
        begins[waiting] = lanes_get(begin, lowest_bit(cut)) + side * half;
        widths[waiting++] = half;
      }
    }
  }
  return true;
}

// ---- Steps --------------------------------------------------------------------------------------

// Puts the first of some lanes' faults in `found`, and leaves only the lanes before it `live`.
LANES_INLINE void note_first(lane_mask faulty, lanes kinds, lanes causes, lane_mask *live,
                             fault *found) {
  if (lanes_any(faulty)) {
    const size_t lane = lowest_bit(lanes_flags(faulty));
    *found = (fault){(fault_kind)lanes_get(kinds, lane), lane, (size_t)lanes_get(causes, lane)};
    *live = lanes_first(lane);
  }
}

// Tests a register of whole steps, and bisects those that stay unproven, in order. The first that
// fails goes in `found`, and only the lanes before it stay `live`.
LANES_INLINE void require(const validity_rules *rules, const requirement *need,
                          const motion_interval *steps, batch from, batch to, lane_mask *live,
                          fault *found) {
  lanes causes = lanes_of(0);
  lane_mask unproven = need->may_fail(rules, steps, *live, &causes);
  for (uint32_t left = lanes_flags(unproven); left; left &= left - 1) {
    // Most steps that fail do so at their end, which is quickly seen.
    const size_t lane = lowest_bit(left);
    const bool end_collides =
        need->kind == FAULT_COLLISION &&
        lanes_any(need->states_fail(rules, to, lanes_from_flags(1U << lane), &causes));
    size_t cause = (size_t)lanes_get(causes, lane);
    if (end_collides ||
        !prove_by_bisection(rules, need, batch_from(from, lane), batch_from(to, lane), &cause)) {
      *found = (fault){need->kind, lane, cause};
      *live = lanes_first(lane);
      return;
    }
  }
}

// The first fault in one register of steps, of which `count` are in use. A manipulator's collisions
// are left to the caller.
static fault first_in_register(const validity_rules *rules, batch from, batch to, size_t count) {
  const robot *r = rules->robot;
  fault found = {.kind = FAULT_NONE};
  lane_mask live = lanes_first(count);
  lanes causes = lanes_of(0);

  // The steps' last states must keep the limits.
  const lane_mask broken = states_break_limits(rules, to, live, &causes);
  if (lanes_any(broken)) {
    const lanes kinds = classify_faults(r, to, broken, &causes);
    note_first(broken, kinds, causes, &live, &found);
  }

  // Then the way between. Bounds are convex, so a straight motion keeps them if its ends do.
  const bool is_straight = !validity_is_curved(rules);
  const bool has_limits_between = !is_straight || r->constraints || robot_keeps_orientations(r);
  const bool meets_world = !r->manipulator && has_obstacles(rules);
  const bool is_segment = is_straight && is_bare_point(rules);
  motion_interval steps;
  if (has_limits_between || (meets_world && !is_segment)) {
    LANES_NAME(intervals_of_steps)(rules, from, to, &steps);
    if (has_limits_between) {
      require(rules, &LIMITS, &steps, from, to, &live, &found);
    }
    if (meets_world && !is_segment) {
      require(rules, &CLEARANCE, &steps, from, to, &live, &found);
    }
  }
  if (meets_world && is_segment) {
    const lane_mask hits = LANES_NAME(segments_touch)(rules, from, to, live, &causes);
    note_first(hits, lanes_of(FAULT_COLLISION), causes, &live, &found);
  }
  return found;
}

fault LANES_NAME(first_resting_fault)(const validity_rules *rules, batch from, batch to,
                                      size_t count) {
  fault found = {.kind = FAULT_NONE};
  for (size_t at = 0; at < count && found.kind == FAULT_NONE; at += LANES) {
    lane_mask live = lanes_first(count - at);
    motion_interval steps;
    LANES_NAME(intervals_of_steps)(rules, batch_from(from, at), batch_from(to, at), &steps);
    require(rules, &RESTS, &steps, batch_from(from, at), batch_from(to, at), &live, &found);
    found.index += found.kind == FAULT_NONE ? 0 : at;
  }
  return found;
}

// As `first_fault`, but with no allowance for a start within the margin. A manipulator's steps are
// swept together, as far as they keep their bounds.
static fault first_at_one_clearance(const validity_rules *rules, batch from, batch to,
                                    size_t count) {
  fault found = {.kind = FAULT_NONE};
  for (size_t at = 0; at < count && found.kind == FAULT_NONE; at += LANES) {
    found = first_in_register(rules, batch_from(from, at), batch_from(to, at), count - at);
    found.index += found.kind == FAULT_NONE ? 0 : at;
  }
  if (!rules->robot->manipulator) {
    return found;
  }
  if (validity_has_rests(rules)) {
    const fault pressed =
        LANES_NAME(first_resting_fault)(rules, from, to, found.kind ? found.index : count);
    found = pressed.kind == FAULT_NONE ? found : pressed;
  }
  const size_t sound = found.kind == FAULT_NONE ? count : found.index;
  const fault earlier =
      validity_is_curved(rules)
          ? LANES_NAME(manipulator_first_fault_on_parabolas)(rules, from, to, sound)
          : LANES_NAME(manipulator_first_collision)(rules, from, to, sound);
  return earlier.kind == FAULT_NONE ? found : earlier;
}

// ---- Leaving the margin -------------------------------------------------------------------------

static bool has_departure(const validity_rules *rules) {
  return !rules->clearance && rules->world->departure.radius > 0;
}

static lane_mask near_start(const validity_rules *rules, batch states, size_t count) {
  uint32_t flags = 0;
  for (size_t lane = 0; lane < min_size(count, LANES); lane++) {
    double state[MABRRT_MAX_DIMENSIONS];
    batch_get(states, lane, state, rules->robot->state_size);
    const departure *d = &rules->world->departure;
    flags |= (uint32_t)(robot_travel(rules->robot, d->start, state) <= d->radius) << lane;
  }
  return lanes_from_flags(flags);
}

// Whether the first step is still on its way out of the margin.
static bool is_departing(const validity_rules *rules, batch from, batch to) {
  lanes causes = lanes_of(0);
  const lane_mask near = near_start(rules, to, 1);
  return lanes_any(near) &&
         (rules->world->departure.may_enter || lanes_any(states_touch(rules, from, near, &causes)));
}

static fault first_in_world(const validity_rules *rules, batch from, batch to, size_t count) {
  if (!has_departure(rules)) {
    return first_at_one_clearance(rules, from, to, count);
  }
  validity_rules lenient = *rules;
  lenient.clearance = &rules->world->departure.clearance;
  for (size_t at = 0; at < count; at++) {
    // Steps that are not departing are tested together, up to one that fails but is departing.
    if (!is_departing(rules, batch_from(from, at), batch_from(to, at))) {
      const fault found =
          first_at_one_clearance(rules, batch_from(from, at), batch_from(to, at), count - at);
      if (found.kind == FAULT_NONE) {
        break;
      }
      at += found.index;
      if (!is_departing(rules, batch_from(from, at), batch_from(to, at))) {
        return (fault){found.kind, at, found.cause};
      }
    }
    const fault found =
        first_at_one_clearance(&lenient, batch_from(from, at), batch_from(to, at), 1);
    if (found.kind != FAULT_NONE) {
      return (fault){found.kind, at, found.cause};
    }
  }
  return (fault){.kind = FAULT_NONE};
}

// ---- The model's own test -----------------------------------------------------------------------
//
// It comes last and takes many states at once, since a call may be slow.

enum {
  JUDGED_AT_ONCE = 512
};

// Those who bring a clearance of their own ask only about the world.
static bool asks_model(const validity_rules *rules) {
  return rules->robot->system[LANES_ISA]->allow && !rules->clearance;
}

// The first of some states that it refuses, or `count`. Unless `kinds` is NULL it goes on to the
// end, and gives a fault to each refused state that has none.
static size_t find_refused(const robot *r, batch states, size_t count, double *kinds) {
  for (size_t first = 0; first < count; first += JUDGED_AT_ONCE) {
    double verdicts[JUDGED_AT_ONCE];
    const size_t some = min_size(count - first, JUDGED_AT_ONCE);
    r->system[LANES_ISA]->allow(r, batch_from(states, first), some, verdicts);
    for (size_t at = 0; at < some; at++) {
      if (verdicts[at] == 0 && !kinds) {
        return first + at;
      }
      if (verdicts[at] == 0 && kinds[first + at] == FAULT_NONE) {
        kinds[first + at] = FAULT_OUT_OF_BOUNDS;
      }
    }
  }
  return count;
}

// ---- All together -------------------------------------------------------------------------------

fault LANES_NAME(first_fault)(const validity_rules *rules, batch from, batch to, size_t count) {
  if (!asks_model(rules)) {
    return first_in_world(rules, from, to, count);
  }
  const fault found = first_in_world(rules, from, to, count);
  const size_t sound = found.kind == FAULT_NONE ? count : found.index;
  const size_t refused = find_refused(rules->robot, to, sound, NULL);
  return refused < sound ? (fault){FAULT_OUT_OF_BOUNDS, refused, REFUSED_CAUSE} : found;
}

void LANES_NAME(state_faults)(const validity_rules *rules, batch states, size_t count,
                              double *out) {
  validity_rules lenient = *rules;
  lenient.clearance = &rules->world->departure.clearance;
  for (size_t at = 0; at < count; at += LANES) {
    const batch some = batch_from(states, at);
    const lane_mask live = lanes_first(count - at);
    lanes causes = lanes_of(0);
    const lane_mask broken = states_break_limits(rules, some, live, &causes);
    lane_mask hits = states_touch(rules, some, live & lanes_not(broken), &causes);
    if (has_departure(rules) && lanes_any(hits)) {
      const lane_mask near = hits & near_start(rules, some, count - at);
      hits = (hits & lanes_not(near)) | states_touch(&lenient, some, near, &causes);
    }
    const lanes kinds = lanes_any(broken) ? classify_faults(rules->robot, some, broken, &causes)
                                          : lanes_of(FAULT_NONE);
    lanes_store(out + at, lanes_select(hits, lanes_of(FAULT_COLLISION), kinds));
  }
  if (asks_model(rules)) {
    find_refused(rules->robot, states, count, out);
  }
}
