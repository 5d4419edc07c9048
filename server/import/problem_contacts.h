// What a manipulator's links may touch: each other, and obstacles.
#ifndef SERVER_IMPORT_PROBLEM_CONTACTS_H
#define SERVER_IMPORT_PROBLEM_CONTACTS_H

#include "import/ros/srdf.h"
#include "import/ros/urdf_chain.h"

// Reads `disabled_pairs`, `enabled_pairs` and `exemptions`, and adds what the SRDF allows. With no
// SRDF, that is worked out from the rest of the spec, which must be read already. The chain is NULL
// after a fault.
void problem_read_contacts(struct field system, const struct urdf *urdf, struct srdf srdf,
                           const struct urdf_chain *chain, struct arena *scratch,
                           mabrrt_arm_spec *spec);

#endif
