// Makes an earlier plan valid again for any robot, and changes only the stretches that need it.
//
// It drives the old controls. Where that goes wrong, it makes a
// window of the plan feasible (swerve.h, window_solver.h). That is at a start that is off the plan,
// where the motion is blocked or drifts from the old states, and at an end that misses the goal:
//
//   start                   obstacle                        goal
//     \......              ....###....                    ...../
//   ---------+------------+----###----+------------------+-----    the old plan
//      window                window                       window
//
// A window ends exactly on a state of the old plan, so the controls after it work as they did. So
// the work of solving does not grow with the plan's length.
#ifndef PLANNERS_MENDING_WINDOW_REPAIR_H
#define PLANNERS_MENDING_WINDOW_REPAIR_H

#include "planners/mending/window_solver.h"

typedef struct {
  simulator *sim;
  window_solver solver;

  const control_path *old;
  control_path done;  // valid, from the start
  size_t reached;     // the step of `old` at which that ends
  size_t fixed;       // the first edges of `done`, which no window may change
  size_t failures;    // of windows at the present place
  size_t windows;     // in all
  bool is_tight;      // a way round an obstacle has hardly any leeway (trajopt/leeway.h)

  // Of the window.
  bool is_solving;
  bool is_blocked;  // its guess runs into an obstacle
  mabrrt_problem problem;
  size_t first;  // the vertex of `done` at which it begins
  size_t end;    // the step of `old` at which it ends
} window_repair;

void window_repair_reserve(window_repair *w, arena *a, simulator *sim, size_t max_edges);

// `old` begins near the start, has controls within their bounds, and must last as long as the
// repair.
void window_repair_begin(window_repair *w, const control_path *old);

typedef enum {
  REPAIR_GOES_ON,
  REPAIR_FAILED,
  REPAIR_SOLVED,  // `done` is a solution
} repair_outcome;

// Drives on to the next window, or takes one step of its run.
repair_outcome window_repair_iterate(window_repair *w, rng *random, control_path *scratch);

#endif
