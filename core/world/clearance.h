// Signed distances to everything in a world: positive outside, negative inside, and infinite if the
// world is empty. docs/maps.md says where they are exact, and where bounds.
//
// geometry/signed_distance.h has the distance to one shape, and geometry/grid.h that to the grid.
#ifndef WORLD_CLEARANCE_H
#define WORLD_CLEARANCE_H

#include "world/world.h"

// The work that measuring one state may take, in polls of the work meter: a few seconds. Between
// dense meshes that run parallel, it has no other useful bound.
#define MEASURING_INTERVALS 16384

// From a point, which has the world's dimensions. The walls count.
double clearance_of_point(const world *environment, const double *point, work_meter *w);

// Much quicker, for a point outside the obstacles: that distance, or `limit` if that is less. For
// one inside it is at most 0.
double clearance_within(const world *environment, const double *point, double limit, work_meter *w);

// From the nearest part of the robot, walls aside. The state must be finite, with its angles
// wrapped.
double clearance_of_robot(const world *environment, const robot *r, const double *state,
                          work_meter *w);

// That to which the margin applies: with the walls for any robot but a manipulator, and for that
// without the links that never move. It looks no farther than `limit`.
double clearance_under_margin(const world *environment, const robot *r, const double *state,
                              double limit, work_meter *w);

#endif
