// Feedback along a solution, as JSON.
#ifndef SERVER_REPLIES_CONTROLLER_H
#define SERVER_REPLIES_CONTROLLER_H

#include "import/problem.h"

json_t *controller_to_json(const struct problem *problem, const mabrrt_controller *controller);

#endif
