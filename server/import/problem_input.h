// The ways in which a request can give a problem. Each is turned into a document in our format, and
// that document's faults are traced back to what the client really sent.
//
// `goal_tolerance` is the query option, given or not. Both functions return NULL after a fault.
#ifndef SERVER_IMPORT_PROBLEM_INPUT_H
#define SERVER_IMPORT_PROBLEM_INPUT_H

#include "import/problem.h"

// Whether a body is a bare problem, as opposed to a job that holds or names one.
bool problem_input_is_bare(struct field body);

// A whole problem, ours or Dynobench's, or ours with MoveIt's messages.
struct problem *problem_input_read(struct field source, struct field goal_tolerance,
                                   struct scene_cache *scenes, uint64_t owner);

// The members of a job that change a stored problem.
#define VARIATION_MEMBERS "start", "goal", "world_patch"

// A stored problem, with those of `body` where it has them. It shares the scene.
struct problem *problem_input_vary(struct problem *stored, struct field body,
                                   struct field goal_tolerance);

#endif
