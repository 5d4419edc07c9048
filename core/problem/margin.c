// A motion is valid where its gap to every obstacle is above margin + skin. The skin is far too
// thin to matter to a robot, and is there so that other arithmetic than ours finds the motion free
// too.
//
// A start whose gap is less than that must still be able to leave. Within some travel of the start
// a motion then only has to keep the start's own gap. That travel is a multiple of the shortest way
// out of the margin that a few rollouts find (escape.h).
//
// A robot that has momentum, or cannot reverse, may have to come nearer before it turns away, even
// from outside the margin. It then gets the least depth at which a rollout escapes, and some more.
//
// Gaps are found by bisection on the validity test itself, so the two can never disagree.
#include "problem/margin.h"

#include "problem/escape.h"
#include "robots/manipulator/manipulator.h"
#include "support/numbers.h"
#include "validity/faults.h"

#include <float.h>

enum {
  BISECTIONS = 48,    // of a gap: to about the last bits of the range
  GOAL_SAMPLES = 16,  // in which a manipulator looks for room; each may need inverse kinematics

  // Within rounding of the gap between parallel meshes, a test meets every face. So a bisection's
  // test may take so many polls of the work meter and this multiple of the first that was clear,
  // and the bisection ends once so many have been cut short.
  PROBE_INTERVALS = 32,
  PROBE_GROWTH = 4,
  MOST_CUT_PROBES = 4,

  ESCAPES = 4,  // trials that succeed where the way out is easy; the shortest of them counts
};

// A start is warned of if it lacks more than this share of the margin, which rounding would not.
static const double WARNED_SHARE = 1e-6;

// A body keeps this share of its size clear, and this many roundings of its coordinates, so that
// other arithmetic than ours finds it free too.
static const double SKIN = 1e-9, ROUNDINGS = 256;

// The shares of its gap, or of the margin if that is less, that a start may give up. A robot that
// needs one of them gets the next, so that planners need not thread a needle.
static const double DEPTHS[] = {0, 0.01, 0.02, 0.04, 0.08, 0.15, 0.25, 0.4, 0.55, 0.7, 0.85, 0.95};

enum {
  // A box that stands along a wall cannot turn away without a corner coming nearer. Up to this
  // index in DEPTHS, that counts as leaving like any other.
  CORNER_DEPTH = 2,
  EASING_DEPTH = 4,  // the least that is of use to a robot at speed
  DEEPEST = COUNT_OF(DEPTHS) - 1,
};

// A manipulator that leaves the margin is tested this much more finely than usual.
static const double DEPARTING_EXTRA_SHARE = 1.0 / 64;

// The way out may be this many times as long as the shortest that was found.
static const double DETOUR = 3;

static bool is_clear(const mabrrt_problem *p, const double *state, clearance_rule rule,
                     work_meter *w) {
  const validity_rules rules = {
      .robot = &p->robot, .world = &p->world, .meter = w, .clearance = &rule};
  return state_fault(&rules, state) == FAULT_NONE;
}

// The meter of one test in a bisection, which passes its polls on to that of the whole.
typedef struct {
  work_meter *whole;
  size_t polls, most_polls;
} probe;

static bool probe_should_stop(void *context) {
  probe *own = context;
  return work_meter_spend(own->whole, POLL_INTERVAL) || ++own->polls > own->most_polls;
}

// The most, up to `*part`, that a part of the rule may be while the state keeps it.
static double most_kept(const mabrrt_problem *p, const double *state, clearance_rule *rule,
                        double *part, work_meter *w) {
  double low = 0, high = *part;
  if (is_clear(p, state, *rule, w)) {
    return high;
  }
  probe own = {w, .most_polls = SIZE_MAX};
  for (int i = 0, cut = 0; i < BISECTIONS && cut < MOST_CUT_PROBES; i++) {
    *part = (low + high) / 2;
    own.polls = 0;
    work_meter meter = {.should_stop = probe_should_stop, .context = &own};
    const bool is_kept = is_clear(p, state, *rule, &meter) && !meter.stopped;
    if (is_kept && low == 0) {
      own.most_polls = PROBE_INTERVALS + PROBE_GROWTH * own.polls;
    }
    *(is_kept ? &low : &high) = *part;
    cut += work_meter_spend(w, meter.work) || meter.stopped;
  }
  return low;
}

static double gap_of(const mabrrt_problem *p, const double *state, double most, work_meter *w) {
  clearance_rule rule = {.distance = most};
  return most_kept(p, state, &rule, &rule.distance, w);
}

// What a manipulator's state has to spare beyond `distance`, in its gaps to itself and the walls
// too.
static double room_of(const mabrrt_problem *p, const double *state, double distance, double most,
                      work_meter *w) {
  clearance_rule rule = {distance, most};
  return is_clear(p, state, (clearance_rule){.distance = distance}, w)
             ? most_kept(p, state, &rule, &rule.extra_clearance, w)
             : 0;
}

// ---- Extra clearance ----------------------------------------------------------------------------

static double skin_of(const robot *r, double margin) {
  double size = margin + r->sweep, farthest = 0;
  for (size_t axis = 0; axis < r->position_size; axis++) {
    const size_t i = r->position[axis];
    farthest = greater(farthest, greater(fabs(r->sample_min[i]), fabs(r->sample_max[i])));
  }
  return SKIN * size + ROUNDINGS * DBL_EPSILON * farthest;
}

// The most that any of a few states in the goal has, up to `most`; or that much if none is free.
static double room_in_goal(const mabrrt_problem *p, const goal *g, double distance, double most,
                           work_meter *w) {
  rng random = rng_create(0, 0);
  double room = 0;
  for (size_t i = 0; i < GOAL_SAMPLES && room < most; i++) {
    double state[MABRRT_MAX_DIMENSIONS];
    goal_sample_from_middle(g, &p->robot, i, &random, state);
    if (!goal_contains(g, &p->robot, state)) {
      break;
    }
    if (is_clear(p, state, (clearance_rule){distance, room}, w)) {
      room = room_of(p, state, distance, most, w);
    }
  }
  return room > 0 ? room : most;
}

// Half of what the start and the goals have to spare, so that all can be left and reached.
static double extra_clearance_of(const mabrrt_problem *p, double start_distance, work_meter *w) {
  const double ample = 2 * p->world.collision_resolution;
  const goal_list goals = problem_goals(p);
  double room = room_of(p, p->start, start_distance, ample, w);
  for (size_t i = 0; i < goals.count; i++) {
    room = lesser(room, room_in_goal(p, &goals.items[i], p->world.margin, ample, w));
  }
  return greater(room / 2, 4 * p->robot.manipulator->sphere_model.slack);
}

// ---- Leaving the margin -------------------------------------------------------------------------

static bool turns_corners(const robot *r) {
  bool turns = false;
  for (size_t i = 0; i < r->state_size; i++) {
    turns |= r->lipschitz[i] > 0;
  }
  return turns;
}

// The start's place: what it keeps from the obstacles, and whether that is less than the margin.
typedef struct {
  double gap, skin;
  bool is_in_margin;
} start_gap;

// The rule at an index in DEPTHS. At 0 its distance is just under the start's own gap.
static escape_rule rule_at(const mabrrt_problem *p, start_gap s, size_t depth) {
  const clearance_rule full = p->world.clearance;
  if (depth == 0 && !s.is_in_margin) {
    return (escape_rule){.clearance = full};
  }
  const double gap = lesser(s.gap, p->world.margin);
  const double extra = lesser(DEPARTING_EXTRA_SHARE * full.extra_clearance, gap / 4);
  const double distance =
      lesser(gap - lesser(s.skin + 2 * extra, gap / 2), (1 - DEPTHS[depth]) * gap);
  return (escape_rule){
      {distance, depth == 0 ? extra : lesser(full.extra_clearance, (gap - distance) / 2)},
      .may_enter = !s.is_in_margin || depth >= CORNER_DEPTH};
}

typedef struct {
  size_t count;  // up to ESCAPES
  double shortest;
} ways_out;

// One way is enough for a robot that can stop at once, if it is outside the margin.
static ways_out find_ways_out(const mabrrt_problem *p, escape_rule rule) {
  size_t intervals = ESCAPE_INTERVALS;
  work_meter w = work_meter_limited(&intervals);
  ways_out found = {0, INFINITY};
  if (escape_is_hopeless(p, rule, &w)) {
    return found;
  }
  const bool can_stop = escape_braking_steps(p) == 0;
  for (size_t trial = 0; trial < ESCAPE_TRIALS && found.count < ESCAPES && !w.stopped &&
                         !(can_stop && found.shortest == 0);
       trial++) {
    const double way = escape_margin(p, trial, rule, &w);
    found.shortest = lesser(way, found.shortest);
    found.count += way < INFINITY;
  }
  return found;
}

// The least depth above 0 and below `too_deep` at which a trial escapes, and its way out; or else
// `too_deep`.
static size_t least_depth(const mabrrt_problem *p, start_gap s, size_t too_deep, double *way) {
  size_t intervals = ESCAPE_INTERVALS, least = too_deep;
  work_meter w = work_meter_limited(&intervals);
  for (size_t trial = 0; trial < ESCAPE_TRIALS && least > 1 && !w.stopped;) {
    const escape_rule rule = rule_at(p, s, least - 1);
    if (escape_is_hopeless(p, rule, &w)) {
      break;
    }
    const double found = escape_margin(p, trial, rule, &w);
    if (found < INFINITY) {
      *way = found;
      least--;
    } else {
      trial++;
    }
  }
  return least;
}

// Leaves the departure unset if the robot can stay out of the margin.
static void plan_departure(mabrrt_problem *p, start_gap s) {
  const robot *r = &p->robot;
  if (!s.is_in_margin && r->part_count > 0 && escape_is_open(p)) {
    return;
  }
  const bool is_moving = escape_braking_steps(p) > 0;
  size_t depth = 0;
  const ways_out strict = find_ways_out(p, rule_at(p, s, 0));
  double way = strict.shortest;
  if (strict.count == 0) {
    // One that steers never has to come nearer, but for its corners.
    const size_t too_deep = r->steers ? CORNER_DEPTH : DEEPEST;
    const size_t needed = least_depth(p, s, too_deep, &way);
    const size_t otherwise = s.is_in_margin && turns_corners(r) ? CORNER_DEPTH : 0;
    depth = needed < too_deep ? max_size(needed + 1, is_moving ? EASING_DEPTH : 0) : otherwise;
  } else if (strict.count < ESCAPES && is_moving) {
    // At speed, planners seldom find a way that so few trials do.
    const ways_out eased = find_ways_out(p, rule_at(p, s, EASING_DEPTH));
    if (eased.count > strict.count) {
      depth = EASING_DEPTH;
      way = eased.shortest;
    }
  }
  if (s.is_in_margin || depth > 0) {
    departure *d = &p->world.departure;
    copy_numbers(d->start, p->start, r->state_size);
    d->clearance = rule_at(p, s, depth).clearance;
    d->may_enter = !s.is_in_margin || depth > CORNER_DEPTH;
    d->radius = greater(DETOUR * way, robot_span(r)) + r->sweep;
    d->ramp = way < INFINITY ? d->radius : DETOUR * r->sweep * (double)r->max_steps;
  }
}

static void warn_of_departure(const world *environment, double gap, warning_list *warnings) {
  const double margin = environment->margin;
  if (gap < margin * (1 - WARNED_SHARE)) {
    warnings_add(warnings,
                 warning_of("start_in_margin", "/start",
                            "The start is %.3g from an obstacle, within the margin of %.3g. The "
                            "plan keeps the margin only once it has left it.",
                            gap, margin));
  }
  if (environment->departure.may_enter) {
    warnings_add(warnings, warning_of("margin_reduced", "/start",
                                      "The robot can hardly turn away without nearing an obstacle. "
                                      "Near the start the plan keeps %.3g, not the margin of %.3g.",
                                      environment->departure.clearance.distance, margin));
  }
}

void margin_fit(mabrrt_problem *p, warning_list *warnings, work_meter *w) {
  const robot *r = &p->robot;
  world *environment = &p->world;
  const double margin = environment->margin;

  // A point on straight lines is tested exactly, and needs no skin. A manipulator has its
  // `extra_clearance` instead.
  const bool is_exact = r->part_count == 0 && margin == 0 && !robot_steps_are_curved(r);
  const double skin = r->manipulator || is_exact ? 0 : skin_of(r, margin);
  const double least_room =
      r->manipulator ? DEPARTING_EXTRA_SHARE * environment->collision_resolution : skin;

  // The start's own gap limits the skin, and may call for a way out of the margin.
  const double gap = gap_of(p, p->start, margin + 2 * least_room, w);
  const bool is_in_margin = margin > 0 && gap < margin + least_room;

  environment->clearance.distance =
      margin + (is_in_margin ? skin : lesser(skin, (gap - margin) / 2));
  if (r->manipulator) {
    environment->clearance.extra_clearance = extra_clearance_of(p, is_in_margin ? 0 : margin, w);
  }
  if (is_in_margin || (margin > 0 && r->position_size > 0 && !r->steers)) {
    plan_departure(p, (start_gap){gap, skin, is_in_margin});
    warn_of_departure(environment, gap, warnings);
  }
}
