// The problem that a job or a check is about: given in its body, or stored earlier.
#ifndef SERVER_HTTP_POSED_PROBLEM_H
#define SERVER_HTTP_POSED_PROBLEM_H

#include "http/request.h"
#include "import/problem_input.h"

#define POSED_PROBLEM_MEMBERS "problem", "problem_id", VARIATION_MEMBERS

// Reads those members of the body, and the option `goal_tolerance`. Returns a reference, or NULL
// after a fault.
struct problem *posed_problem_read(struct request *request);

// The same for a document that is a problem.
struct problem *posed_problem_read_whole(struct request *request, struct field document);

// The same for a body that is a job with the `known` members, or a bare problem. `members` becomes
// the job, which for a bare problem is absent.
struct problem *posed_problem_read_job(struct request *request, const char *const *known,
                                       struct field *members);

#endif
