// The screen's closer look where a sphere that only covers its solid touches something, or where a
// sphere touches the box around a patch. It takes one state at a time, and the exact shapes.
#ifndef SCREEN_SCREEN_SOLIDS_H
#define SCREEN_SCREEN_SOLIDS_H

#include "screen/screen_gaps.h"

// A link's solid, and an obstacle or else another solid.
typedef struct {
  uint32_t solid, other_solid;
  const screen_obstacle *obstacle;
} screened_pair;

// Its gap as a sphere would have it (screen.h), up to `horizon`; negative for a contact. `frame` is
// that of the solid's rigid body, as seen from the other's, or in the screen's world.
double screen_solid_gap(const screen_rules *rules, screened_pair pair, transform frame,
                        double horizon, instruction_set isa, work_meter *w);

#endif
