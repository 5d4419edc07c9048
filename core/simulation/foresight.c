#include "simulation/foresight.h"

#include "robots/declared/callbacks.h"
#include "robots/declared/caller.h"

enum {
  FEWEST_FREE_ROWS = 16
};

static bool asks_cost(const simulator *sim) {
  return sim->problem->cost.type == &cost_callback;
}

bool simulator_foresees(const simulator *sim) {
  return simulator_wants_batches(sim) && simulator_free_rows(sim) >= FEWEST_FREE_ROWS &&
         (callbacks_have_valid(sim->robot) || asks_cost(sim));
}

void simulator_foresee(simulator *sim, batch from, batch controls, batch to, size_t count) {
  if (!simulator_foresees(sim)) {
    return;
  }
  const batch none = {0};
  if (callbacks_have_valid(sim->robot)) {
    caller_recall(sim->robot->instance, MABRRT_SIMULATOR_VALID, to, none, none, count);
  }
  if (asks_cost(sim)) {
    caller_recall(sim->robot->instance, MABRRT_SIMULATOR_COST, from, controls, none, count);
  }
}
