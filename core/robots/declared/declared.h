// Systems whose states, controls and body the user declares: equations, networks and plug-ins.
#ifndef ROBOTS_DECLARED_DECLARED_H
#define ROBOTS_DECLARED_DECLARED_H

#include "formulas/scope.h"
#include "robots/rigid_body.h"

struct declared {
  char text[2 * MABRRT_MAX_DIMENSIONS][MABRRT_MAX_NAME_LENGTH + 1];
  const char *names[2 * MABRRT_MAX_DIMENSIONS];  // of the states, and then of the controls
};

// For a system's `configure`: sets the sizes, names, metric, bounds and body from the spec's
// `states`, `controls` and `body`.
bool robot_declare(robot *r, const mabrrt_system_spec *spec, mabrrt_error *error);

static inline variable_names robot_variables(const robot *r) {
  return (variable_names){r->state_names, r->control_names, r->state_size, r->control_size};
}

#endif
