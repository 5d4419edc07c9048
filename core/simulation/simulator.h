// The problem as the planners use it: a black box that steps, tests and costs, and counts that
// work.
//
// The portfolio shares a worker's time among its methods, but a clock would make a seed's result
// depend on the machine. So time is modelled, in units of work of about a nanosecond:
//
//   work = the sum over calls of (a fixed part + the states handled * the work for one state)
//
// The work for one state is estimated once from the problem, in `step_work`, `test_work` and
// `cost_work`. Planners add their own with `simulator_charge`. A charge may depend only on what
// every instruction set counts alike. Calls to the user's own simulator are counted where they are
// made (robots/declared/caller.h), and come in with the next charge.
//
// All these figures are rough. An error in one shifts time between the methods, and so changes what
// a seed gives, but it cannot make a result invalid.
#ifndef SIMULATION_SIMULATOR_H
#define SIMULATION_SIMULATOR_H

#include "screen/screen.h"
#include "simd/instruction_set.h"
#include "simulation/numeric_faults.h"
#include "support/arena.h"
#include "validity/faults.h"

// The work meter, which decides when to look at the clock, counts in coarser units.
#define WORK_PER_METER_UNIT 3

// In steps. A manipulator's test is much quicker on one long line than on its pieces.
#define LONGEST_LINE 255

typedef struct {
  const mabrrt_problem *problem;
  const robot *robot;
  instruction_set isa, scalar;
  validity_rules rules;  // its work meter stops the planners

  bool has_screen;     // only a manipulator may
  bool doubts_screen;  // the replay has refused a path that it passed
  screen screen;

  uint64_t steps;       // simulated; the owner may take these and zero them
  uint64_t non_finite;  // the same for rollouts that came to no finite end
  numeric_faults numeric_faults;
  double work;
  double step_work, test_work, cost_work;  // each for one state among many
  double lone_step_work;                   // for one state by itself

  batch path;  // for the states of one edge, or of LONGEST_LINE steps
  double *scratch;
} simulator;

void simulator_reserve(simulator *sim, arena *a, const mabrrt_problem *problem,
                       instruction_set isa);

// A batch of `rows` components, with room for the kernels to start at any of `count` vectors.
batch batch_reserve(arena *a, size_t rows, size_t count);

static inline bool simulator_stopped(const simulator *sim) {
  return sim->rules.meter->stopped;
}

// The work of a step above which a model is slow. Built-in robots take far less.
#define SLOW_STEP_WORK 100

// Whether a call takes long however few states it has, so that only wide batches are cheap.
static inline bool simulator_wants_batches(const simulator *sim) {
  return sim->robot->call_work > 0;
}

// Whether the steps are most of the work, as a network's or a physics engine's are.
static inline bool simulator_is_slow(const simulator *sim) {
  return sim->step_work > SLOW_STEP_WORK;
}

// For work that a planner does by itself.
void simulator_charge(simulator *sim, double work);

// Charges for what the work meter has counted since its total was `before`, and returns that work.
// Only scalar code and the screen count the same on every processor.
double simulator_charge_since(simulator *sim, size_t before);

// One step for each of `count` states.
void simulator_advance(simulator *sim, batch from, batch controls, batch to, size_t count);

// Fills `path` with the states under one control, for at most the robot's `max_steps`.
void simulator_hold(simulator *sim, const double *state, const double *control, size_t steps);

// These three take the first `steps` steps of `path`. They give how many are valid; the number of
// the first that ends in the goal, or 0; and their score, whose cost is infinite if it has none.
// With no `control`, the steps are straight lines.
size_t simulator_valid_steps(simulator *sim, const double *control, size_t steps);
size_t simulator_arrival(simulator *sim, size_t steps);
edge_score simulator_score(simulator *sim, const double *control, size_t steps);

// As `simulator_valid_steps`, for a `path` that goes back in time: each state steps to the one
// before.
size_t simulator_valid_steps_backwards(simulator *sim, const double *control, size_t steps);

// Whether one state is valid.
bool simulator_allows(simulator *sim, const double *state);

#endif
