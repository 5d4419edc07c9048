// A client's report of what its robot really did while it followed a plan.
#ifndef SERVER_IMPORT_EXECUTION_H
#define SERVER_IMPORT_EXECUTION_H

#include "import/problem.h"

#define EXECUTION_MEMBERS "times", "states", "failed"

// Zeroed, it is empty.
struct execution_input {
  mabrrt_execution execution;
  mabrrt_execution_summary summary;
  struct arena arena;  // the times and the states
};

// Reads those members of `body`, and holds them against the plan, which is borrowed and may be NULL
// after a fault. Sound only if the body has no fault.
void execution_read(struct field body, const struct problem *problem, const mabrrt_trajectory *plan,
                    struct execution_input *input);

// Whether the robot of a sound execution ended where it may have met something that only `patched`,
// the problem of its job, has. That is NULL if it can no longer be built.
bool execution_ends_at_patch(const struct execution_input *input, const struct problem *stored,
                             const struct problem *patched);

#endif
