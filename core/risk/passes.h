// Counts the executions that passed each place and arrived. What was seen at a place before them
// fades with each.
#ifndef RISK_PASSES_H
#define RISK_PASSES_H

#include "risk/cell_table.h"

typedef struct {
  metric space;  // the first few axes of a place
  double spacing;
  uint32_t arrivals;  // so far
  cell_table cells;
} passes;

// Returns false if there is no memory. Free them even then.
bool passes_init(passes *p, const metric *space, double spacing);
void passes_free(passes *p);

// Begin each execution, and then add its places.
void passes_begin_arrival(passes *p);
void passes_add(passes *p, const double *place);

// The share that is left of what was seen at a place, or of what was seen everywhere.
double passes_fading_at(const passes *p, const double *place);
double passes_fading(const passes *p);

#endif
