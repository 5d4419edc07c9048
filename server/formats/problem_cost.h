// A problem's `cost`.
#ifndef SERVER_FORMATS_PROBLEM_COST_H
#define SERVER_FORMATS_PROBLEM_COST_H

#include "formats/field.h"

// Regions go into `arena`. Formulas and a map's cells go into `scratch`.
void problem_read_cost(struct field cost, struct arena *arena, struct arena *scratch,
                       mabrrt_cost_spec *spec);

#endif
