// For dynamics x' = f(x, u), the default step is the longest h, of the form 1, 2 or 5 times a power
// of ten, that passes four tests. T is the time that the slowest component takes to its goal.
//
//   resolution   h <= T / STEPS_TO_GOAL
//   pace         no component moves more than a share of its range, a radian or the body in a step,
//                and one that has to be swung to its goal takes many steps for each swing
//   stability    h |lambda| <= the integrator's limit, for the largest eigenvalue of df/dx
//   accuracy     over the time T, steps of h and of h / 2 end near each other
//
// All four are measured on trials from the start, with f as a black box. T and the pace come from
// holding each trial's control under an adaptive step. Errors are estimated by step doubling, and
// the limits of stability are those on the negative real axis (Hairer, Norsett and Wanner, "Solving
// Ordinary Differential Equations I", 1993; Hairer and Wanner, volume II, 1996).
#include "problem/default_step.h"

#include "maths/elementary.h"
#include "support/error.h"
#include "support/numbers.h"
#include "support/order.h"

enum {
  TRIALS = 32,  // side by side; half of them are at corners of the controls' bounds
  // Of the adaptive step. The fewest let it grow from SHORTEST_STEP to a useful length, even for a
  // slow model. The most end the wait for a component that never arrives.
  FEWEST_ROUNDS = 40,
  MOST_ROUNDS = 400,
  TRIAL_WORK = 40000000,  // in units of the work meter, for each set of trials: about 0.1 s
  POWERS = 6,    // iterations that find the stiffest direction, and as many that measure it
  SWITCHES = 6,  // of the control in a trial of accuracy, since a held one soon meets a bound
};

// The fewest steps: for the way to the goal, for a turn of one radian, for a component to cross its
// bounds, and for the body to move by its own size. With fewer, controls switch too coarsely for a
// good plan; with more, every rollout is slower. Found by trial.
static const double STEPS_TO_GOAL = 80, STEPS_PER_RADIAN = 6, STEPS_PER_RANGE = 10;
static const double STEPS_PER_BODY = 2;

// The same for a swing, where no held control gets there. The plan will have many swings, far wider
// than the trials', and will end where errors grow: at the top. Found by trial.
static const double STEPS_PER_SWING = 30;

// Pushing in time with the swings may be this many times as quick as the trials suggest.
static const double PUMPING_GAIN = 10;

// The most steps for the way to the goal. A model that needs more is warned of, not crawled
// through.
static const double MOST_STEPS = 5000;

// The errors that are allowed, as shares: of a component's travel so far, in one adaptive step; of
// its travel in all, over a whole trial; and of the goal's half width. The first only has to time
// the motion. The others keep a plan's `integration_error` far inside the goal.
static const double STEP_ERROR = 1e-2, TRAVEL_ERROR = 1e-4, GOAL_ERROR = 5e-3;

// Euler's method is allowed this many times the error, or it would need thousands of steps.
static const double EULER_ALLOWANCE = 20;

// Differences below these shares of a value are rounding: in one step, and for each of many.
static const double STEP_ROUNDING = 1e-12, ROUNDING_PER_STEP = 1e-14;

// The factors by which the adaptive step grows: at first, to find its order of magnitude; once a
// component has covered UNDER_WAY of its gap, so that arrivals are timed well; and after a failure.
static const double FIRST_GROWTH = 4, GROWTH_UNDER_WAY = 1.3, GROWTH_AFTER_FAILURE = 1.2;
static const double UNDER_WAY = 1e-3;

// An arrival after this many times the travel that it needs may be the work of the trials' errors.
static const double LATEST_ARRIVAL = 10;

// A slow component's speed is extrapolated over at most this many times the trials' duration.
static const double MOST_EXTRAPOLATION = 100;

// The largest stable h |lambda| of each integrator, and the share of that which a step may take.
static const double EULER_LIMIT = 2, RUNGE_KUTTA_LIMIT = 2.78, STABILITY = 0.9;

// Difference steps for the Jacobian, as shares of a component's travel.
static const double DIFFERENCE_STEP = 1e-5, FINER_DIFFERENCE_STEP = 1e-6;

// In seconds: the least step of all, and that of a model in which nothing moves.
static const double SHORTEST_STEP = 1e-11, IDLE_STEP = 0.01;

typedef double trial_rows[MABRRT_MAX_DIMENSIONS][TRIALS];

static batch as_batch(trial_rows rows) {
  return (batch){(double *)rows, TRIALS};
}

double round_step_down(double step) {
  step = clamp(step * (1 + 1e-9), SHORTEST_STEP, LARGEST_NUMBER);
  const int exponent = decimal_exponent(step);
  const double digit = step / decimal_number(1, exponent);
  return decimal_number(digit >= 5 ? 5 : digit >= 2 ? 2 : 1, exponent);
}

static double next_shorter(double step) {
  return round_step_down(0.9 * step);
}

// Trials come in pairs with opposite controls, so that a mirrored robot gets the same step.
static void draw_controls(const robot *r, rng *random, trial_rows controls) {
  for (size_t trial = 0; trial < TRIALS; trial += 2) {
    for (size_t i = 0; i < r->control_size; i++) {
      const size_t corner = i < 4 ? trial >> i & 1 : rng_below(random, 2);
      const double share = trial < TRIALS / 2 ? (double)corner : rng_unit(random);
      const double range = r->control_max[i] - r->control_min[i];
      controls[i][trial] = r->control_min[i] + share * range;
      controls[i][trial + 1] = r->control_max[i] - share * range;
    }
  }
}

static void place_at_start(const robot *r, const double *start, trial_rows states) {
  for (size_t trial = 0; trial < TRIALS; trial++) {
    batch_set(as_batch(states), trial, start, r->state_size);
  }
}

static void advance(robot *r, step_kind kind, double step, trial_rows from, trial_rows controls,
                    trial_rows to) {
  r->step_kind = kind;
  r->step = step;
  r->system[isa_widest()]->advance(r, as_batch(from), as_batch(controls), as_batch(to), TRIALS);
}

static void advance_in_halves(robot *r, double step, trial_rows from, trial_rows controls,
                              trial_rows to) {
  trial_rows middle;
  advance(r, STEP_RUNGE_KUTTA, step / 2, from, controls, middle);
  advance(r, STEP_RUNGE_KUTTA, step / 2, middle, controls, to);
}

static double difference(const robot *r, size_t i, double from, double to) {
  return r->metric.is_angle[i] ? wrap_angle(to - from) : to - from;
}

// The world's bounds are left out.
static double within_bounds(const robot *r, size_t i, double value) {
  return robot_is_position(r, i) ? value : clamp(value, r->state_min[i], r->state_max[i]);
}

static size_t affordable_rounds(const robot *r) {
  const size_t work = r->step_work * (r->step_kind == STEP_EULER ? 4 : 1);
  return TRIAL_WORK / (work * 3 * TRIALS);
}

// ---- How long things take -----------------------------------------------------------------------

// For one component. Times are infinite until they come.
typedef struct {
  double gap;           // from the start to the goal, with its sign; or 0
  double arrival;       // when a trial has closed that gap
  double passage;       // when one has travelled as far, whichever way
  double stride, pace;  // the most that one step should travel, and when a trial has
  double travel;        // the most of any trial so far
} component_times;

typedef struct {
  robot robot;
  double time;
  trial_rows states, controls, travels, progress;
  trial_rows swings;  // when each component first turned back; 0 until it has
  component_times components[MABRRT_MAX_DIMENSIONS];
} timing_trials;

static double gap_to_goal(const robot *r, const goal *g, size_t i, double start) {
  if (isinf(g->min[i]) || isinf(g->max[i])) {
    return clamp(start, g->min[i], g->max[i]) - start;
  }
  const double gap = difference(r, i, start, (g->min[i] + g->max[i]) / 2);
  return fabs(gap) > (g->max[i] - g->min[i]) / (g->is_ball ? 2 * (double)r->state_size : 2) ? gap
                                                                                            : 0;
}

// Infinite where there is no reason to limit it.
static double stride_of(const robot *r, size_t i) {
  if (!robot_is_position(r, i)) {
    const double range = r->state_max[i] - r->state_min[i];
    return lesser(range > 0 && range < FREE_BOUND ? range / STEPS_PER_RANGE : INFINITY,
                  r->metric.is_angle[i] ? 1 / STEPS_PER_RADIAN : INFINITY);
  }
  double size = 0;
  for (const body_part *part = r->parts; part < r->parts + r->part_count; part++) {
    size = greater(size, 2 * greater(greater(part->half[0], part->half[1]), part->radius));
  }
  return size > 0 ? size / STEPS_PER_BODY : INFINITY;
}

// Whether most trials agree with their halves. Some may be stiff for good, or have broken down.
static bool is_accurate(const timing_trials *t, trial_rows whole, trial_rows halves) {
  const robot *r = &t->robot;
  size_t failures = 0;
  for (size_t trial = 0; trial < TRIALS; trial++) {
    bool agrees = true, is_alive = true;
    for (size_t i = 0; i < r->state_size; i++) {
      const double change = fabs(difference(r, i, t->states[i][trial], halves[i][trial]));
      const double error = fabs(difference(r, i, whole[i][trial], halves[i][trial]));
      is_alive &= isfinite(t->states[i][trial]);
      agrees &= error <= STEP_ERROR * (t->components[i].travel + change) +
                             STEP_ROUNDING * fabs(whole[i][trial]) &&
                (!r->metric.is_angle[i] || change < 1);
    }
    failures += is_alive && !agrees;
  }
  return failures <= TRIALS / 2;
}

// Notes when, within a step, a growing quantity has come to a mark.
static void note(double *time, double mark, double before, double after, double now, double step) {
  if (before < mark && after >= mark) {
    *time = lesser(*time, now + step * (mark - before) / (after - before));
  }
}

static void take_step(timing_trials *t, double step, trial_rows next) {
  const robot *r = &t->robot;
  for (size_t i = 0; i < r->state_size; i++) {
    component_times *c = &t->components[i];
    for (size_t trial = 0; trial < TRIALS; trial++) {
      const double state = within_bounds(r, i, next[i][trial]);
      const double change = difference(r, i, t->states[i][trial], state);
      const bool is_finite = fabs(next[i][trial]) < FREE_BOUND && isfinite(change);
      t->states[i][trial] = is_finite ? state : NAN;
      if (is_finite) {
        const double travel = t->travels[i][trial], progress = t->progress[i][trial];
        const bool turns = (c->gap < 0 ? -change : change) * progress < 0;
        t->swings[i][trial] = turns && t->swings[i][trial] == 0 ? t->time : t->swings[i][trial];
        t->travels[i][trial] += fabs(change);
        t->progress[i][trial] += c->gap < 0 ? -change : change;
        note(&c->arrival, fabs(c->gap), progress, t->progress[i][trial], t->time, step);
        note(&c->passage, fabs(c->gap), travel, t->travels[i][trial], t->time, step);
        note(&c->pace, c->stride, travel, t->travels[i][trial], t->time, step);
        c->travel = greater(c->travel, t->travels[i][trial]);
      }
    }
  }
  t->time += step;
}

static bool have_all_arrived(const timing_trials *t) {
  bool all = true;
  for (size_t i = 0; i < t->robot.state_size; i++) {
    all &= t->components[i].gap == 0 || t->components[i].arrival < INFINITY;
  }
  return all;
}

static void run_trials(timing_trials *t) {
  robot *r = &t->robot;
  const size_t rounds = (size_t)clamp((double)affordable_rounds(r), FEWEST_ROUNDS, MOST_ROUNDS);
  double step = SHORTEST_STEP, growth = FIRST_GROWTH;
  for (size_t round = 0; round < rounds && !have_all_arrived(t) && step < LARGEST_NUMBER; round++) {
    trial_rows whole, halves;
    advance(r, STEP_RUNGE_KUTTA, step, t->states, t->controls, whole);
    advance_in_halves(r, step, t->states, t->controls, halves);
    if (is_accurate(t, whole, halves)) {
      take_step(t, step, halves);
      step *= growth;
    } else {
      step /= 2;
      growth = GROWTH_AFTER_FAILURE;
    }
    for (size_t i = 0; i < r->state_size; i++) {
      const component_times *c = &t->components[i];
      growth = c->travel > UNDER_WAY * fabs(c->gap) && c->gap != 0
                   ? lesser(growth, GROWTH_UNDER_WAY)
                   : growth;
    }
  }
}

// That of the slowest component. One that no held control brings there, like a pendulum that has to
// be swung, is judged by its travel; and one that is too slow to wait for, by its speed so far.
static double time_to_goal(const timing_trials *t) {
  double longest = 0;
  for (size_t i = 0; i < t->robot.state_size; i++) {
    const component_times *c = &t->components[i];
    const double time = c->arrival < LATEST_ARRIVAL * c->passage ? c->arrival
                        : c->passage < INFINITY
                            ? c->passage
                            : t->time * lesser(fabs(c->gap) / c->travel, MOST_EXTRAPOLATION);
    longest = c->gap != 0 && c->travel > 0 ? greater(longest, time) : longest;
  }
  return longest > 0 ? longest : STEPS_TO_GOAL * IDLE_STEP;
}

// The time of one swing of a component that has to be swung to its goal, as the median of the
// trials'; or infinite.
static double swing_time(const timing_trials *t, size_t i) {
  const component_times *c = &t->components[i];
  if (c->gap == 0 || c->arrival < LATEST_ARRIVAL * c->passage) {
    return INFINITY;
  }
  ranked times[TRIALS];
  for (uint32_t trial = 0; trial < TRIALS; trial++) {
    times[trial] = (ranked){t->swings[i][trial] > 0 ? t->swings[i][trial] : INFINITY, trial};
  }
  order_split(times, TRIALS, TRIALS / 2);
  return times[TRIALS / 2].key;
}

// ---- Stiffness ----------------------------------------------------------------------------------

// The lower quartile of the trials' travels in one component, since many may have run away. If that
// is 0, the greatest.
static double usual_travel(const timing_trials *t, size_t i) {
  ranked travels[TRIALS];
  for (uint32_t trial = 0; trial < TRIALS; trial++) {
    travels[trial] = (ranked){t->travels[i][trial], trial};
  }
  order_split(travels, TRIALS, TRIALS / 4);
  return travels[TRIALS / 4].key > 0 ? travels[TRIALS / 4].key : t->components[i].travel;
}

// The size of the largest eigenvalue of the dynamics' Jacobian at the start, by the power method:
// in 1 / s, and the median of the trials'. An Euler step maps a small difference d to d + h (df/dx)
// d, which gives the product that the method needs.
static double fastest_rate(timing_trials *t, const double *start, double duration, double share) {
  robot *r = &t->robot;
  trial_rows from, plain, perturbed, directions = {0};
  ranked logarithms[TRIALS] = {0};
  rng random = rng_create(0, 2);
  for (size_t n = 0; n < r->state_size * TRIALS; n++) {
    directions[n / TRIALS][n % TRIALS] = rng_between(&random, -1, 1);
  }
  double units[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t i = 0; i < r->state_size; i++) {
    units[i] = share * usual_travel(t, i);
  }
  const double step = duration / MOST_STEPS;
  place_at_start(r, start, from);
  advance(r, STEP_EULER, step, from, t->controls, plain);
  for (int round = 0; round < 2 * POWERS; round++) {
    // Step from beside the start, along each direction.
    for (size_t n = 0; n < r->state_size * TRIALS; n++) {
      const size_t i = n / TRIALS, trial = n % TRIALS;
      from[i][trial] = start[i] + units[i] * directions[i][trial];
    }
    advance(r, STEP_EULER, step, from, t->controls, perturbed);

    // The change of the difference is the next direction, and its size is h |lambda|.
    for (uint32_t trial = 0; trial < TRIALS; trial++) {
      double size = 1e-30;
      for (size_t i = 0; i < r->state_size; i++) {
        const double change = difference(r, i, from[i][trial] - start[i],
                                         difference(r, i, plain[i][trial], perturbed[i][trial]));
        directions[i][trial] = units[i] > 0 && isfinite(change) ? change / units[i] : 0;
        size = greater(size, fabs(directions[i][trial]));
      }
      for (size_t i = 0; i < r->state_size; i++) {
        directions[i][trial] /= size;
      }
      logarithms[trial] =
          (ranked){logarithms[trial].key + (round < POWERS ? 0 : portable_log(size)), trial};
    }
  }
  order_split(logarithms, TRIALS, TRIALS / 2);
  return portable_exp(logarithms[TRIALS / 2].key / POWERS) / step;
}

// An integrator chatters at a longer step, even where friction then hides the error. Dynamics that
// jump at the start seem the stiffer the smaller the difference step is, and no step cures that.
static double longest_stable_step(timing_trials *t, step_kind kind, const double *start,
                                  double duration) {
  const double rate = fastest_rate(t, start, duration, DIFFERENCE_STEP);
  const double limit = (kind == STEP_EULER ? EULER_LIMIT : RUNGE_KUTTA_LIMIT) * STABILITY / rate;
  const bool matters = limit < duration / STEPS_TO_GOAL;
  return matters && fastest_rate(t, start, duration, FINER_DIFFERENCE_STEP) < 2 * rate ? limit
                                                                                       : INFINITY;
}

// ---- Accuracy -----------------------------------------------------------------------------------

// The trials' upper quartile of error, as a multiple of what is allowed. A trial counts until it
// leaves its bounds.
static double error_ratio(robot *r, step_kind kind, double step, size_t steps, const double *start,
                          const goal *g) {
  trial_rows coarse[2], fine[2], controls, errors = {0}, travels = {0};
  size_t steps_alive[TRIALS] = {0};
  place_at_start(r, start, coarse[0]);
  place_at_start(r, start, fine[0]);
  rng random = rng_create(0, 1);

  // Integrate at the step and at half of it, and keep each component's greatest difference.
  for (size_t n = 0; n < steps; n++) {
    if (n % (steps / SWITCHES + 1) == 0) {
      draw_controls(r, &random, controls);
    }
    const size_t now = n % 2, next = 1 - now;
    advance(r, kind, step, coarse[now], controls, coarse[next]);
    advance_in_halves(r, step, fine[now], controls, fine[next]);
    for (size_t trial = 0; trial < TRIALS; trial++) {
      bool is_alive = steps_alive[trial] == n;
      for (size_t i = 0; i < r->state_size; i++) {
        is_alive &= within_bounds(r, i, fine[next][i][trial]) == fine[next][i][trial];
      }
      for (size_t i = 0; i < r->state_size && is_alive; i++) {
        const double error = fabs(difference(r, i, coarse[next][i][trial], fine[next][i][trial]));
        errors[i][trial] = greater(errors[i][trial], lesser(error, INFINITY));
        travels[i][trial] += fabs(difference(r, i, fine[now][i][trial], fine[next][i][trial]));
      }
      steps_alive[trial] += is_alive;
    }
  }

  // Compare each trial's worst component with what that one is allowed.
  ranked ratios[TRIALS] = {0};
  for (size_t i = 0; i < r->state_size; i++) {
    double travel = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
      travel = greater(travel, travels[i][trial]);
    }
    const double allowed = lesser(TRAVEL_ERROR * travel, GOAL_ERROR * (g->max[i] - g->min[i]) / 2) *
                               (kind == STEP_EULER ? EULER_ALLOWANCE : 1) +
                           ROUNDING_PER_STEP * (double)steps * fabs(start[i]);
    for (size_t trial = 0; trial < TRIALS && allowed > 0; trial++) {
      ratios[trial].key = greater(ratios[trial].key, errors[i][trial] / allowed);
    }
  }

  // Take the quartile of those that made a step at all.
  size_t count = 0;
  for (uint32_t trial = 0; trial < TRIALS; trial++) {
    ratios[count] = (ranked){ratios[trial].key, trial};
    count += steps_alive[trial] > 0;
  }
  if (count == 0) {
    return 0;
  }
  order_split(ratios, count, count * 3 / 4);
  return ratios[count * 3 / 4].key;
}

double default_step_of(const robot *r, const double *start, const goal *g) {
  // Time the motion.
  timing_trials t = {.robot = *r};
  rng random = rng_create(0, 0);
  draw_controls(r, &random, t.controls);
  place_at_start(r, start, t.states);
  for (size_t i = 0; i < r->state_size; i++) {
    t.components[i] = (component_times){.gap = gap_to_goal(r, g, i, start[i]),
                                        .arrival = INFINITY,
                                        .passage = INFINITY,
                                        .stride = stride_of(r, i),
                                        .pace = INFINITY};
  }
  run_trials(&t);

  // Resolve the motion, and stay stable.
  const double duration = time_to_goal(&t), shortest = duration / MOST_STEPS;
  double step = duration / STEPS_TO_GOAL;
  for (size_t i = 0; i < r->state_size; i++) {
    step = lesser(step, greater(t.components[i].pace, shortest));
    step = lesser(step, greater(swing_time(&t, i) / STEPS_PER_SWING, shortest / PUMPING_GAIN));
  }
  step = lesser(step, greater(longest_stable_step(&t, r->step_kind, start, duration), shortest));
  step = round_step_down(step);

  // Shorten the step until it is accurate too. A slow model is tried for less than the whole time.
  for (size_t left = affordable_rounds(r); next_shorter(step) >= shortest && left > 0;) {
    const size_t steps = min_size((size_t)ceil(duration / step), (left + 1) / 2);
    if (step <= SHORTEST_STEP || error_ratio(&t.robot, r->step_kind, step, steps, start, g) <= 1) {
      break;
    }
    left -= steps;
    step = next_shorter(step);
  }
  return step;
}
