// Finds the links of a manipulator that touch by its design, as MoveIt's setup assistant does: by
// placing the robot in its rest pose and in many others.
//
// The assistant also lets off pairs that touch in 95% of its samples, in the rest pose alone, or in
// none. Each of those can hide a real collision, so we ask for more. A pair must touch at rest, and
// in every sample. Two links that meet at one joint need touch in only half of them, since plates
// round a hinge part as it opens.
#ifndef SERVER_IMPORT_INHERENT_CONTACTS_H
#define SERVER_IMPORT_INHERENT_CONTACTS_H

#include "import/ros/problem_joints.h"

struct link_contact {
  size_t first, second;  // links
  bool are_adjacent;     // one planned joint lies between them
  size_t misses;         // samples in which they were apart; 0 at first
};

// Keeps those of the pairs that are such contacts, in their order, and returns how many. The
// samples are the same each time. It keeps none if the library refuses the spec, or the work is too
// much.
size_t inherent_contacts_keep(const mabrrt_arm_spec *spec, mabrrt_vector rest,
                              const struct joint_range *ranges, struct link_contact *pairs,
                              size_t count);

#endif
