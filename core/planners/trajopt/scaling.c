#include "planners/trajopt/scaling.h"

// The values in this file were found by trial. A pair is the range of a log-uniform draw.

// The chance of each unusual choice, before and after some run has converged. The first run makes
// none.
static const double EARLY_UNUSUAL_CHANCE = 0.45, LATE_UNUSUAL_CHANCE = 0.15;

// A rate that is fitted to a guess is the less of two multiples, of its fastest change and of its
// mean one, which leave room to speed up. The second is for brief bursts, as of a thruster. The
// usual rate is a multiple of that. A component that changes by less than STILL_SHARE of the
// robot's rate shows nothing.
static const double FASTEST_HEADROOM = 3, MEAN_HEADROOM = 6, USUAL_HEADROOM = 3, STILL_SHARE = 1e-9;

// The authority is this multiple of the controls' effect, within a range.
static const double AUTHORITY_FACTOR = 2, LEAST_AUTHORITY = 0.01;
enum {
  SAMPLED_KNOTS = 4  // at which that effect is measured
};

// For a robot that is a point. Only a wide margin keeps it from jumping a wall between two knots,
// but that closes narrow passages, so some runs have a narrow one. Its obstacles also weigh more,
// since a point is through a thin wall before its depth has cost much.
static const double WIDE_MARGIN[] = {15, 60}, NARROW_MARGIN[] = {0.1, 15}, POINT_WEIGHT[] = {2, 12};

// The unusual margin from the robot's constraints, for those that act as walls.
static const double WIDE_CONSTRAINT_MARGIN[] = {10, 60};

// The chance of avoiding stretched steps, which makes a run slower, is DOUBT_FACTOR times the share
// of converged runs that were refuted. After DOUBTFUL_RUNS runs, BASE_DOUBT of a run counts as
// refuted anyway, since stretching may also be why none converges.
static const double DOUBT_FACTOR = 1.5, BASE_DOUBT = 0.15;
enum {
  DOUBTFUL_RUNS = 3
};

// The cost's offset, as a share of a typical cost. With much more, the solver's tolerances, which
// are shares of their sum, would be coarse for the cost itself.
static const double OFFSET_SHARE = 0.5;

nlp_scaling scaling_plain(const robot *r) {
  nlp_scaling s = {
      .authority = 1, .obstacle_margin = 1, .constraint_margin = 1, .obstacle_weight = 1};
  copy_numbers(s.rates, r->rates, r->state_size);
  return s;
}

measured_rates measured_rates_create(const robot *r) {
  measured_rates rates = {0};
  copy_numbers(rates.usual, r->rates, r->state_size);
  return rates;
}

void measured_rates_update(measured_rates *rates, const robot *r, const knots *guess,
                           bool is_motion) {
  rates->is_motion = is_motion;
  for (size_t i = 0; i < r->state_size; i++) {
    const double *row = batch_row(guess->states, i), own = r->rates[i];
    double fastest = 0, travel = 0;
    for (size_t at = 0; at < guess->count; at++) {
      const double change = fabs(component_change(&r->metric, i, row[at], row[at + 1]));
      fastest = greater(fastest, change);
      travel += change;
    }
    const double fitted =
        lesser(FASTEST_HEADROOM * fastest * (double)guess->count, MEAN_HEADROOM * travel) /
        guess->steps;
    rates->fitted[i] = fitted > STILL_SHARE * own ? lesser(fitted, own) : own;
    rates->usual[i] = is_motion ? lesser(USUAL_HEADROOM * rates->fitted[i], own) : rates->usual[i];
  }
}

// Steps from a knot with one control at each of its bounds and midway. Adds how far that moves each
// component, over its rate, to `effects`.
static void vary_control(nlp_scaling *s, const knots *k, size_t knot, size_t j, simulator *sim,
                         double *effects) {
  const robot *r = sim->robot;
  double state[MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS],
      ends[3][MABRRT_MAX_DIMENSIONS];
  batch_get(k->states, knot, state, r->state_size);
  batch_get(k->controls, knot, control, r->control_size);
  const double values[] = {r->control_min[j], (r->control_min[j] + r->control_max[j]) / 2,
                           r->control_max[j]};
  for (size_t n = 0; n < COUNT_OF(values); n++) {
    control[j] = values[n];
    simulator_hold(sim, state, control, 1);
    batch_get(sim->path, 1, ends[n], r->state_size);
  }
  for (size_t i = 0; i < r->state_size; i++) {
    const double below = component_change(&r->metric, i, ends[0][i], ends[1][i]) / s->rates[i];
    const double above = component_change(&r->metric, i, ends[1][i], ends[2][i]) / s->rates[i];
    if (isfinite(above - below)) {
      effects[i] += fabs(below) + fabs(above);
      s->control_bends[j] = greater(s->control_bends[j], fabs(above - below));
    }
  }
}

// Finds the authority and the bends. If a motor is weak beside gravity, a defect that is small
// beside the rates would still be worth more than the motor, and a run would make use of it.
static void measure_controls(nlp_scaling *s, const knots *k, simulator *sim) {
  double effects[MABRRT_MAX_DIMENSIONS] = {0}, most = 0;
  for (size_t n = 0; n < SAMPLED_KNOTS; n++) {
    for (size_t j = 0; j < sim->robot->control_size; j++) {
      vary_control(s, k, (2 * n + 1) * k->count / 2 / SAMPLED_KNOTS, j, sim, effects);
    }
  }
  for (size_t i = 0; i < sim->robot->state_size; i++) {
    most = greater(most, effects[i] / SAMPLED_KNOTS);
  }
  s->authority = most > 0 ? clamp(AUTHORITY_FACTOR * most, LEAST_AUTHORITY, 1) : 1;
}

// Roughly what so many steps cost with each control halfway from its middle to its upper bound.
static double typical_cost(simulator *sim, double steps) {
  const robot *r = sim->robot;
  double control[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < r->control_size; i++) {
    control[i] = r->control_max[i] - (r->control_max[i] - r->control_min[i]) / 4;
  }
  simulator_hold(sim, sim->problem->start, control, 1);
  const double each =
      simulator_valid_steps(sim, control, 1) ? simulator_score(sim, control, 1).cost : 0;
  return each < INFINITY ? each * steps : 0;
}

static bool draw_unusual(run_history history, rng *random) {
  return history.begun > 0 &&
         rng_unit(random) < (history.converged > 0 ? LATE_UNUSUAL_CHANCE : EARLY_UNUSUAL_CHANCE);
}

static double draw_from(const double range[2], rng *random) {
  return rng_log_uniform(random, range[0], range[1]);
}

nlp_scaling scaling_draw(const knots *guess, const measured_rates *rates, simulator *sim,
                         run_history history, double bound, rng *random) {
  const robot *r = sim->robot;
  nlp_scaling s = scaling_plain(r);

  // A straight line says little of the rates, so it is trusted only in half of the unusual draws.
  const bool is_fitted =
      draw_unusual(history, random) ? !rates->is_motion && rng_below(random, 2) : rates->is_motion;
  copy_numbers(s.rates, is_fitted ? rates->fitted : rates->usual, r->state_size);
  measure_controls(&s, guess, sim);

  // The margins.
  if (r->part_count == 0) {
    const bool is_narrow = draw_unusual(history, random);
    s.obstacle_margin = draw_from(is_narrow ? NARROW_MARGIN : WIDE_MARGIN, random);
    s.obstacle_weight = draw_from(POINT_WEIGHT, random);
  }
  if (draw_unusual(history, random)) {
    s.constraint_margin = draw_from(WIDE_CONSTRAINT_MARGIN, random);
  }

  // Whether stretched steps are to be trusted.
  const double doubt = (double)history.refuted + (history.begun >= DOUBTFUL_RUNS ? BASE_DOUBT : 0);
  s.avoids_stretching = rng_unit(random) < DOUBT_FACTOR * doubt / (double)(history.converged + 1);

  // A duration or a cost along the path cannot reach 0, but one on effort can.
  const cost_type *type = sim->problem->cost.type;
  if (type != &cost_duration && !type->follows_lines) {
    s.cost_offset = (bound < INFINITY ? bound : typical_cost(sim, guess->steps)) * OFFSET_SHARE;
  }
  return s;
}
