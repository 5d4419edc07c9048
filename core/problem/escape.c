#include "problem/escape.h"

#include "world/clearance.h"

enum {
  CONTROLS_IN_TRIAL = 8,
  STEADY_TRIALS = 9,  // the first begin with each pair of the least, the most and rest, held long
  CURVE_SAMPLES = 10,
};

// Of the time of each sample of a curved step to that of the one before.
static const double SAMPLE_RATIO = 0.6;

// The gentlest control of a trial, as a share of the way from rest to a random one.
static const double GENTLEST = 1e-3;

// A robot that can go this many times its own span has room to turn away from whatever comes then.
static const double OPEN_SPANS = 2;

// ---- Rollouts -----------------------------------------------------------------------------------

typedef struct {
  const robot *robot;
  size_t trial, controls, steps;  // the last two so far
  size_t held;                    // the steps that the control has left
  rng random;
  double control[MABRRT_MAX_DIMENSIONS];
  double state[MABRRT_MAX_DIMENSIONS], next[MABRRT_MAX_DIMENSIONS];
} rollout;

// The speeds are taken to be the components that do not place the body.
size_t escape_braking_steps(const mabrrt_problem *p) {
  const robot *r = &p->robot;
  double steps = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    if (!robot_is_position(r, i) && r->lipschitz[i] == 0 && !r->metric.is_angle[i] &&
        !metric_in_rotation(&r->metric, i)) {
      const double still = clamp(0, r->state_min[i], r->state_max[i]);
      steps = greater(steps, fabs(p->start[i] - still) / r->rates[i]);
    }
  }
  return (size_t)ceil(lesser(steps, (double)(r->max_steps * CONTROLS_IN_TRIAL) / 4));
}

static void begin_rollout(rollout *o, const mabrrt_problem *p, size_t trial) {
  o->robot = &p->robot;
  o->trial = trial;
  o->controls = o->steps = o->held = 0;
  o->random = rng_create(0, trial);
  copy_numbers(o->state, p->start, p->robot.state_size);
}

// Extreme controls turn and brake soonest, and those near rest creep along a wall.
static void draw_control(rollout *o) {
  const robot *r = o->robot;
  const bool is_steady = o->controls == 0 && o->trial < STEADY_TRIALS;
  for (size_t i = 0; i < r->control_size; i++) {
    const double firm = rng_between(&o->random, r->control_min[i], r->control_max[i]);
    const double gentle =
        r->rest[i] + rng_log_uniform(&o->random, GENTLEST, 1) * (firm - r->rest[i]);
    const double choices[] = {r->control_min[i], r->control_max[i], r->rest[i], firm, gentle};
    const size_t steady = i == 0 ? o->trial % 3 : (o->trial / 3 + 2) % 3;
    o->control[i] = choices[is_steady && i < 2 ? steady : rng_below(&o->random, COUNT_OF(choices))];
  }
  const double longest = (double)r->max_steps;
  o->held = (size_t)(is_steady ? longest : rng_log_uniform(&o->random, 1, longest + 1));
  o->controls++;
}

// Fills in `next`. Returns false when the rollout is over.
static bool propose_step(rollout *o, work_meter *w) {
  if (o->held == 0) {
    if (o->controls == CONTROLS_IN_TRIAL) {
      return false;
    }
    draw_control(o);
  }
  robot_advance(o->robot, o->state, o->control, o->next);
  return !work_meter_spend(w, 4 * o->robot->step_work);
}

static void take_step(rollout *o) {
  const bool stands_still = metric_distance(&o->robot->metric, o->state, o->next) == 0;
  o->held = stands_still ? 0 : o->held - 1;
  o->steps++;
  copy_numbers(o->state, o->next, o->robot->state_size);
}

// Whether the proposed step puts the body in the same place whatever the control, as an Euler step
// of a robot with momentum does.
static bool is_committed(const rollout *o) {
  const robot *r = o->robot;
  double least[MABRRT_MAX_DIMENSIONS], most[MABRRT_MAX_DIMENSIONS];
  robot_advance(r, o->state, r->control_min, least);
  robot_advance(r, o->state, r->control_max, most);
  return robot_travel(r, o->next, least) == 0 && robot_travel(r, o->next, most) == 0;
}

static void change_control(rollout *o) {
  o->held = 0;
}

// ---- The margin ---------------------------------------------------------------------------------

static fault_kind test_step(const mabrrt_problem *p, const rollout *o, const clearance_rule *rule,
                            work_meter *w) {
  const validity_rules rules = {
      .robot = &p->robot, .world = &p->world, .meter = w, .control = o->control, .clearance = rule};
  return KERNEL(first_fault, isa_for_one(), &rules, batch_of_one(o->state), batch_of_one(o->next),
                1)
      .kind;
}

static bool is_in_margin(const mabrrt_problem *p, const double *state, work_meter *w) {
  const validity_rules rules = {
      .robot = &p->robot, .world = &p->world, .meter = w, .clearance = &p->world.clearance};
  return state_fault(&rules, state) != FAULT_NONE;
}

// Whether the step moves the body, and no nearer to what is within its own span of the margin.
static bool draws_away(const mabrrt_problem *p, const rollout *o, work_meter *w) {
  const robot *r = &p->robot;
  const double limit = p->world.margin + robot_span(r) + r->sweep;
  return r->manipulator || r->steers ||
         (robot_travel(r, o->state, o->next) > 0 &&
          clearance_under_margin(&p->world, r, o->next, limit, w) >=
              clearance_under_margin(&p->world, r, o->state, limit, w));
}

static bool arrives(const mabrrt_problem *p, const rollout *o) {
  return goal_contains(problem_goal_at(p, o->next), &p->robot, o->next);
}

bool escape_is_hopeless(const mabrrt_problem *p, escape_rule rule, work_meter *w) {
  rollout o;
  begin_rollout(&o, p, 0);
  return propose_step(&o, w) && is_committed(&o) &&
         test_step(p, &o, &rule.clearance, w) == FAULT_COLLISION;
}

bool escape_is_open(const mabrrt_problem *p) {
  const robot *r = &p->robot;
  const size_t braking = escape_braking_steps(p);
  size_t intervals = ESCAPE_INTERVALS;
  work_meter w = work_meter_limited(&intervals);
  for (size_t trial = 1; trial < STEADY_TRIALS; trial += 3) {  // with the first control at its most
    rollout o;
    for (begin_rollout(&o, p, trial); propose_step(&o, &w);) {
      const fault_kind found = test_step(p, &o, &p->world.clearance, &w);
      if (found == FAULT_COLLISION) {
        break;
      }
      if (found != FAULT_NONE) {
        change_control(&o);
        continue;
      }
      if (o.steps >= braking && robot_travel(r, p->start, o.next) > OPEN_SPANS * robot_span(r)) {
        return true;
      }
      take_step(&o);
    }
  }
  return false;
}

double escape_margin(const mabrrt_problem *p, size_t trial, escape_rule rule, work_meter *w) {
  const size_t braking = escape_braking_steps(p);
  bool is_inside = is_in_margin(p, p->start, w);
  double way = 0;
  rollout o;
  for (begin_rollout(&o, p, trial); propose_step(&o, w);) {
    fault_kind found = is_inside ? FAULT_COLLISION : test_step(p, &o, &p->world.clearance, w);
    const bool uses_margin = found == FAULT_COLLISION && (is_inside || rule.may_enter);
    found = uses_margin ? test_step(p, &o, &rule.clearance, w) : found;
    if (found == FAULT_COLLISION && is_committed(&o)) {
      break;
    }
    if (found != FAULT_NONE) {
      change_control(&o);
      continue;
    }
    if (uses_margin) {
      way = greater(way, robot_travel(&p->robot, p->start, o.next));
      is_inside = is_in_margin(p, o.next, w);
    }
    if (!is_inside && (arrives(p, &o) || (o.steps >= braking && draws_away(p, &o, w)))) {
      return way;
    }
    take_step(&o);
  }
  return INFINITY;
}

// ---- A bound on the position --------------------------------------------------------------------

static bool keeps_other_bounds(const robot *r, const double *state) {
  bool inside = robot_is_finite(r, state);
  for (size_t i = 0; i < r->state_size; i++) {
    inside &= robot_is_position(r, i) || robot_is_joint_position(r, i) ||
              (state[i] >= r->state_min[i] && state[i] <= r->state_max[i]);
  }
  return inside;
}

// How far past a bound the proposed step goes; less than 0 if it keeps it. A curve is sampled more
// densely near its start, where a slow drift turns back.
static double overshoot_of_step(const rollout *o, size_t component, double bound, double outwards) {
  const robot *r = o->robot;
  double most = outwards * (o->next[component] - bound), seconds = r->step;
  for (int i = 0; i < CURVE_SAMPLES && robot_steps_are_curved(r); i++) {
    double between[MABRRT_MAX_DIMENSIONS];
    seconds *= SAMPLE_RATIO;
    r->system[ISA_SCALAR]->flow(r, batch_of_one(o->state), batch_of_one(o->control), &seconds,
                                batch_of_one(between));
    most = greater(most, outwards * (between[component] - bound));
  }
  return most;
}

double escape_overshoot(const mabrrt_problem *p, size_t component, double outwards) {
  const robot *r = &p->robot;
  const double bound = outwards > 0 ? r->state_max[component] : r->state_min[component];
  size_t intervals = ESCAPE_INTERVALS;
  work_meter w = work_meter_limited(&intervals);
  double least = INFINITY;
  for (size_t trial = 0; trial < ESCAPE_TRIALS && least > 0; trial++) {
    rollout o;
    double worst = 0;
    for (begin_rollout(&o, p, trial); propose_step(&o, &w);) {
      const double overshoot = overshoot_of_step(&o, component, bound, outwards);
      if (!keeps_other_bounds(r, o.next) || overshoot >= least) {
        change_control(&o);
        continue;
      }
      worst = greater(worst, overshoot);
      if (outwards * (o.next[component] - o.state[component]) < 0 || arrives(p, &o)) {
        least = worst;
        break;
      }
      take_step(&o);
    }
  }
  return least;
}
