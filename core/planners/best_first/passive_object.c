#include "planners/best_first/passive_object.h"

enum {
  TRIALS = MAX_LANES,
  FEWEST_IGNORED = 2,
  FEWEST_MOVED = 2,  // of the robot's own components
  MOST_TRIAL_STEPS = 30,
};

// A control is ignored if it changes no bounded component by this share of one brisk step.
static const double IGNORED_SHARE = 0.25;

// A component persists if its range is this many brisk steps. A speed under friction has two or
// three, and a position tens.
static const double PERSISTENT_STEPS = 8;

// A side is this share of what an edge could cross. The trials seldom move the object, and so
// understate its rates: its range has at most so many cells.
static const double CELL_SHARE = 0.45, MOST_OBJECT_CELLS = 24;

static bool is_bounded_by(const goal *g, size_t i) {
  return g->min[i] > -FREE_BOUND || g->max[i] < FREE_BOUND;
}

static bool persists(const robot *r, size_t i) {
  return r->sample_max[i] - r->sample_min[i] >= PERSISTENT_STEPS * r->rates[i];
}

// The first is the control at rest. The others come in opposite pairs, so that one of each is
// likely to lead away.
static void draw_controls(const robot *r, batch controls) {
  rng random = rng_create(0, 0);
  batch_set(controls, 0, r->rest, r->control_size);
  for (size_t j = 0; j < r->control_size; j++) {
    double *row = batch_row(controls, j);
    for (size_t trial = 1; trial < TRIALS; trial++) {
      row[trial] = trial % 2 ? rng_between(&random, r->control_min[j], r->control_max[j])
                             : r->control_min[j] + r->control_max[j] - row[trial - 1];
    }
  }
}

// The robot itself has to move, or else a car that brakes at rest would count.
static bool is_ignored(const mabrrt_problem *problem, batch ends, size_t trial) {
  const robot *r = &problem->robot;
  size_t moved = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    const double effect = batch_row(ends, i)[trial] - batch_row(ends, i)[0];
    if (is_bounded_by(&problem->goal, i) && !(fabs(effect) < IGNORED_SHARE * r->rates[i])) {
      return false;
    }
    moved += persists(r, i) && fabs(effect) > r->rates[i];
  }
  return moved >= FEWEST_MOVED;
}

bool passive_object_is_in(simulator *sim) {
  const robot *r = sim->robot;
  if (!simulator_wants_batches(sim) || r->state_size <= FEWEST_MOVED) {
    return false;
  }
  double numbers[3][MABRRT_MAX_DIMENSIONS * TRIALS] = {0};
  const batch controls = {numbers[2], TRIALS};
  const batch states[] = {{numbers[0], TRIALS}, {numbers[1], TRIALS}};
  draw_controls(r, controls);
  for (size_t trial = 0; trial < TRIALS; trial++) {
    batch_set(states[0], trial, sim->problem->start, r->state_size);
  }
  size_t step = 0;
  for (; step < min_size(r->max_steps, MOST_TRIAL_STEPS) && !simulator_stopped(sim); step++) {
    simulator_advance(sim, states[step % 2], controls, states[1 - step % 2], TRIALS);
  }
  size_t ignored = 0;
  for (size_t trial = 1; trial < TRIALS; trial++) {
    ignored += is_ignored(sim->problem, states[step % 2], trial);
  }
  return ignored >= FEWEST_IGNORED;
}

void passive_object_find_sides(const mabrrt_problem *problem, double steps, double *sides) {
  const robot *r = &problem->robot;
  for (size_t i = 0; i < r->state_size; i++) {
    const double range = r->sample_max[i] - r->sample_min[i];
    const double side = CELL_SHARE * steps * r->rates[i];
    sides[i] = is_bounded_by(&problem->goal, i) ? greater(side, range / MOST_OBJECT_CELLS)
               : persists(r, i)                 ? side
                                                : INFINITY;
  }
}
