// The map of a cost of the type "reward_field", as a world patch changes it.
#ifndef COSTS_REWARD_FIELD_H
#define COSTS_REWARD_FIELD_H

#include "costs/cost.h"
#include "costs/reward_map.h"

// NULL unless the cost is a reward field with a map.
const reward_map *reward_field_map(const cost *c);

// Gives a shallow copy of a cost a model of its own, which shares with the original's, and has the
// windows in its map. Error paths start with a window's index. If the copy's `model` has changed,
// free the copy, even if this fails.
bool reward_field_patch(cost *copy, const mabrrt_map_window *windows, size_t count,
                        mabrrt_error *error);

#endif
