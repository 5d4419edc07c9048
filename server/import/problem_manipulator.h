// A `system` of type "arm". docs/arms.md describes it.
#ifndef SERVER_IMPORT_PROBLEM_MANIPULATOR_H
#define SERVER_IMPORT_PROBLEM_MANIPULATOR_H

#include "syntax/field.h"

#define MANIPULATOR_MEMBERS                                                                        \
  "model", "urdf", "srdf", "root", "tip", "group", "joints", "mount", "tool", "limits",            \
      "held_joints", "meshes", "link_shapes", "attachments", "disabled_pairs", "enabled_pairs",    \
      "exemptions", "padding", "link_padding", "self_padding", "dynamics", "limit_effort",         \
      "orientation_constraints"

// `spec` points into `scratch` and the document.
void problem_read_manipulator(struct field system, struct arena *scratch, mabrrt_arm_spec *spec);

// Adds the library's refusal of that spec as a fault, if its path is not one of the document's.
// Returns whether it did.
bool problem_manipulator_fault(struct field system, const mabrrt_arm_spec *spec,
                               const mabrrt_error *error);

#endif
