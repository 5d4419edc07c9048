#include "planners/trajopt/long_steps.h"

#include "robots/rollouts.h"

static const double COMBINATION_WORK = 1.5;  // of all three, for one component

long_step_scratch long_step_reserve(arena *a, const robot *r, size_t max_count) {
  long_step_scratch scratch;
  scratch.after_first = batch_reserve(a, r->state_size, max_count);
  scratch.stage = batch_reserve(a, r->state_size, max_count);
  scratch.after_stage = batch_reserve(a, r->state_size, max_count);
  return scratch;
}

void long_step_integrate(simulator *sim, batch from, batch controls, batch to, size_t count,
                         double steps) {
  const robot *own = sim->robot;
  robot lengthened = *own;
  lengthened.step *= steps;
  sim->robot = &lengthened;
  simulator_advance(sim, from, controls, to, count);
  sim->robot = own;
}

static void extrapolate(simulator *sim, const long_step_scratch *scratch, batch from,
                        batch controls, batch to, size_t count, double steps) {
  const metric *m = &sim->robot->metric;
  const double last_weight = 3 * steps * (steps - 1) / (4 * steps - 2);
  scaled_change first = {from, scratch->after_first, (steps - 2) / 3};
  scaled_change later = {scratch->stage, scratch->after_stage, (2 * steps - 1) / 3};

  simulator_advance(sim, first.from, controls, first.to, count);
  KERNEL(add_changes, sim->isa, m, from, &first, 1, count, scratch->stage);
  simulator_advance(sim, later.from, controls, later.to, count);
  KERNEL(add_changes, sim->isa, m, from, &later, 1, count, scratch->stage);
  simulator_advance(sim, later.from, controls, later.to, count);

  first.factor = steps - last_weight;
  later.factor = last_weight;
  const scaled_change both[] = {first, later};
  KERNEL(add_changes, sim->isa, m, from, both, 2, count, to);
  simulator_charge(sim, COMBINATION_WORK * (double)(count * m->size));
}

void long_step(simulator *sim, const long_step_scratch *scratch, batch from, batch controls,
               batch to, size_t count, double steps) {
  if (robot_steps_are_curved(sim->robot)) {
    long_step_integrate(sim, from, controls, to, count, steps);
  } else {
    extrapolate(sim, scratch, from, controls, to, count, steps);
  }
}
