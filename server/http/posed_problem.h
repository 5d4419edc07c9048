// The problem that a job or a check is about: given in its body, or stored earlier.
#ifndef SERVER_HTTP_POSED_PROBLEM_H
#define SERVER_HTTP_POSED_PROBLEM_H

#include "http/request.h"

#define POSED_PROBLEM_MEMBERS "problem", "problem_id", "start", "goal"

// Reads those members of the body, and the option `goal_tolerance`. Returns a reference, or NULL
// after a fault.
struct problem *posed_problem_read(struct request *request);

#endif
