// What each kind of goal looks like: the region in which the reference point must end.
#ifndef SERVER_PLOT_GOAL_PRIMITIVE_H
#define SERVER_PLOT_GOAL_PRIMITIVE_H

#include "import/problem.h"
#include "plot/shape_primitive.h"

// A ball or a box for each goal that has a place, unlike a box of joint positions or an
// orientation. A ball's scales may differ, or be 0. The caller frees the items.
struct primitive_list goal_primitives(const struct mesh_set *set, const struct problem *problem);

#endif
