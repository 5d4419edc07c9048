// A solution at every integration step as JSON, with what it takes to sample it in between.
#ifndef SERVER_REPLIES_STEPS_H
#define SERVER_REPLIES_STEPS_H

#include "import/problem.h"

// `steps` has an edge for each step.
json_t *steps_to_json(const struct problem *problem, const mabrrt_trajectory *steps);

// The same with its states and controls as packed arrays, which are quicker to write and to read.
json_t *steps_to_packed_json(const struct problem *problem, const mabrrt_trajectory *steps);

#endif
