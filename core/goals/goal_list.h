// A query's goals, of which a solution may end in any.
#ifndef GOALS_GOAL_LIST_H
#define GOALS_GOAL_LIST_H

#include "goals/goal.h"

typedef struct {
  goal *items;
  size_t count;
} goal_list;

// Reads a spec's `any`. Error paths are relative to the goal. Free the items even if this fails.
bool goal_list_init(goal_list *list, const mabrrt_goal_spec *spec, const robot *r,
                    const double *start, mabrrt_error *error);

// The index of the first goal that holds a state, or else of the nearest.
size_t goal_list_find(goal_list list, const robot *r, const double *state);

// The index of the goal with the shortest `way` from the start, and of that with the longest.
size_t goal_list_nearest(goal_list list);
size_t goal_list_farthest(goal_list list);

#endif
