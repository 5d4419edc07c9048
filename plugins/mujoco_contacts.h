// Contacts that a problem forbids, between a MuJoCo model's geoms or bodies.
#ifndef MUJOCO_CONTACTS_H
#define MUJOCO_CONTACTS_H

#include "mabrrt_plugin.h"

#include <mujoco/mujoco.h>

// Allocates a flag for each two geoms, or leaves `*forbidden` NULL if the request forbids nothing.
// Free it even if this fails.
bool contacts_forbid(bool **forbidden, const mjModel *p, const mabrrt_plugin_request *request,
                     mabrrt_error *error);

// How deep the deepest forbidden contact is at `d`'s positions; below 0 if there is none.
double contacts_depth(const bool *forbidden, const mjModel *p, mjData *d);

#endif
