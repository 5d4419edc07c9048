#include "replies/clearance.h"

#include <math.h>

#include "replies/states.h"
#include "syntax/json_syntax.h"

#define MAX_STATES 100000

static json_t *measure(const mabrrt_problem *model, const double *state) {
  const double clearance = mabrrt_problem_clearance(model, state);
  return isnan(clearance) ? NULL : json_from_number(clearance);
}

json_t *clearance_request(const struct problem *problem, struct field body) {
  json_t *clearances = states_answer(problem, body, MAX_STATES, measure);
  return clearances ? json_pack("{so}", "clearances", clearances) : NULL;
}
