// Making a robot of the user's simulator. The functions with no comment are those of a
// `system_type`.
#ifndef ROBOTS_DECLARED_CALLBACKS_H
#define ROBOTS_DECLARED_CALLBACKS_H

#include "robots/robot.h"

bool callbacks_configure(robot *r, const system_input *input, mabrrt_error *error);
void callbacks_release(robot *r);
bool callbacks_open(robot *r);
void callbacks_close(robot *r);
void callbacks_advance(const robot *r, batch from, batch controls, batch to, size_t count);
void callbacks_allow(const robot *r, batch states, size_t count, double *verdicts);

// Of any robot: whether it is a simulator with that function.
bool callbacks_have_valid(const robot *r);
bool callbacks_have_cost(const robot *r);

#endif
