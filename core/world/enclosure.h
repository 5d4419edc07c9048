// A mesh is a surface, so a robot may start inside a closed one. That is right for the scan of a
// room, and a mistake for that of a crate. Only the user knows which it is.
#ifndef WORLD_ENCLOSURE_H
#define WORLD_ENCLOSURE_H

#include "support/warnings.h"
#include "world/world.h"

// Adds one warning at most.
void warn_if_enclosed(const world *environment, const robot *r, const double *start,
                      warning_list *warnings);

#endif
