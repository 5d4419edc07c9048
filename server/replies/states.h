// A request's `states`, for the routes that tell something of each.
#ifndef SERVER_REPLIES_STATES_H
#define SERVER_REPLIES_STATES_H

#include "import/problem.h"

// NULL if the state takes too much work.
typedef json_t *state_function(const mabrrt_problem *model, const double *state);

// A list with the answer for each state. `problem` may be NULL after a fault. NULL if the request
// has any fault.
json_t *states_answer(const struct problem *problem, struct field body, size_t max_states,
                      state_function *answer);

#endif
