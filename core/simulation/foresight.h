// Planners test and cost one edge at a time, and for the user's simulator each would be a slow
// call. So those that have many steps at hand show them here first. They are then judged in one
// call for each function, and the answers are remembered.
#ifndef SIMULATION_FORESIGHT_H
#define SIMULATION_FORESIGHT_H

#include "simulation/simulator.h"

// The rows that take about as long as the call itself, and so are nearly free; 0 for other robots.
static inline size_t simulator_free_rows(const simulator *sim) {
  return sim->robot->call_work / sim->robot->step_work;
}

// Whether there is anything to ask, and it is cheap beside a call even if most is asked in vain.
bool simulator_foresees(const simulator *sim);

void simulator_foresee(simulator *sim, batch from, batch controls, batch to, size_t count);

#endif
