// The masses of a manipulator's rigid bodies: those of their links, and of what they carry.
#ifndef ROBOTS_MANIPULATOR_MASSES_H
#define ROBOTS_MANIPULATOR_MASSES_H

#include "robots/manipulator/kinematic_chain.h"

// Adds a link's mass to its rigid body's. Error paths are relative to the link.
bool masses_add_link(kinematic_chain *chain, const chain_link *link, const mabrrt_link *spec,
                     mabrrt_error *error);

// Fills in `loaded_masses`. An attachment's mass is spread evenly through its shapes, which must
// have been checked.
void masses_add_load(kinematic_chain *chain, const mabrrt_arm_spec *spec);

#endif
