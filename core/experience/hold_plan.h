// A few controls that are held in turn, for times that need not be whole steps. A step within which
// the control switches takes the mean. So the motion changes smoothly with the switching times, and
// yet is one that the robot can make, as long as the total is whole.
#ifndef EXPERIENCE_HOLD_PLAN_H
#define EXPERIENCE_HOLD_PLAN_H

#include "experience/damped_step.h"
#include "simulation/control_path.h"

#define MOST_PLAN_HOLDS 12
#define PLAN_ROUNDING 1e-9  // in steps: what adding up the holds may be off by

typedef struct {
  size_t count, width;
  double values[MOST_FIT_VARIABLES];  // for each hold: its control, and then its steps
} hold_plan;

static inline const double *hold_plan_control(const hold_plan *plan, size_t hold) {
  return plan->values + hold * plan->width;
}

static inline double hold_plan_steps(const hold_plan *plan, size_t hold) {
  return hold_plan_control(plan, hold)[plan->width - 1];
}

double hold_plan_total(const hold_plan *plan);

// The total, rounded up.
size_t hold_plan_whole_steps(const hold_plan *plan);

// Makes it last this long, with its holds in the same proportions.
void hold_plan_stretch(hold_plan *plan, double total);

// Stands for a path's edges from `first` up to `end` by at most `count` holds, which switch where
// its controls change most.
hold_plan hold_plan_from_path(const control_path *c, size_t first, size_t end, size_t count,
                              const robot *r);

// Steps in a row that have the same control: those within one hold, or one with a switch.
typedef struct {
  size_t begin, end;
  size_t first_hold, last_hold;
  double first_hold_begins;
  double shares[MOST_PLAN_HOLDS];  // of those holds in the control
  double control[MABRRT_MAX_DIMENSIONS];
} plan_run;

// Goes on from a run to the next. Start from one that is zero. Returns false after the last.
bool hold_plan_next_run(const hold_plan *plan, const robot *r, plan_run *run);

// Adds it to a path, as `control_path_drive` does one control.
bool hold_plan_drive(const hold_plan *plan, control_path *c, simulator *sim);

#endif
