// A job's `planner`: its members have the names of `mabrrt_planner`'s.
#ifndef SERVER_IMPORT_PLANNER_H
#define SERVER_IMPORT_PLANNER_H

#include "syntax/field.h"

// Starts from the defaults of the algorithm, which the query may name too, and which is `fallback`
// if neither does. The library checks the ranges when the job is submitted.
mabrrt_planner planner_read(struct field field, struct field query, mabrrt_algorithm fallback);

json_t *planner_to_json(const mabrrt_planner *planner);

// Switches a method on, unless the `field` that the planner was read from names it.
void planner_want_method(mabrrt_planner *planner, struct field field, const char *name);

// Leaves in a planner's JSON only the methods that the first release knows.
void planner_drop_later_methods(json_t *planner);

#endif
