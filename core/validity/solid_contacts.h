// The exact test behind a manipulator's spheres: a link's solid against an obstacle or another
// solid, in one lane of a query.
#ifndef VALIDITY_SOLID_CONTACTS_H
#define VALIDITY_SOLID_CONTACTS_H

#include "validity/manipulator_collision.h"

// For the solid under one of a near pair's spheres. `other` is the pair's obstacle, or a sphere of
// its earlier group. Records a contact, and returns whether the samples around the lane's still
// need a closer look.
bool LANES_NAME(test_solid)(collision_query *q, const near_pair *pair, uint32_t lane, size_t sphere,
                            size_t other);

#endif
