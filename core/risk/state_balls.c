#include "risk/state_balls.h"

void state_balls_impose(state_balls *balls, robot *r) {
  static const char *const names[] = {"the room that earlier executions call for"};
  balls->original = r->system;
  balls->has_own_constraints = r->constraint_count > 0;
  for (size_t isa = 0; isa < ISA_COUNT; isa++) {
    if (r->system[isa]) {
      balls->types[isa] = *r->system[isa];
      balls->types[isa].constrain = constrain_by_balls_variants[isa];
      balls->variants[isa] = &balls->types[isa];
    }
  }
  r->system = balls->variants;
  if (!balls->has_own_constraints) {
    r->constraint_count = 1;
    r->constraint_names = names;
  }
}
