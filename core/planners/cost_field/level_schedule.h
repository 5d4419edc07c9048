// Decides when a cost field gets another level, and of what kind. The field gets a fixed share of
// the work of whatever follows it. Levels grow finer until there is a solution, and after that
// mostly look for other ways.
#ifndef PLANNERS_COST_FIELD_LEVEL_SCHEDULE_H
#define PLANNERS_COST_FIELD_LEVEL_SCHEDULE_H

#include "planners/cost_field/cost_field.h"
#include "simulation/control_path.h"

typedef struct {
  double marching, following;
} field_work;

typedef struct {
  field_work so_far;  // the owner adds to it
  field_work before;  // as it was when the present level began
} level_schedule;

// `expected` is the work that following the field once will take.
bool level_schedule_is_due(const level_schedule *l, const cost_field *f, double expected);

// `solution` has no edges if there is none.
void level_schedule_begin(level_schedule *l, cost_field *f, const control_path *solution,
                          rng *random);

// Of marching the present level.
static inline double level_schedule_work(const level_schedule *l) {
  return l->so_far.marching - l->before.marching;
}

#endif
