// Optimises a long path one window at a time, as a receding-horizon controller would.
//
// On a whole long path the solver is slow: one bad spot shortens every step, and time that is saved
// in one place has to slide all the later knots along. So each run gets only a window, as a problem
// of its own. That starts where the finished part ends, and its goal is a small box around a state
// of the old path. The first part of its result is kept, and the rest begins the next guess:
//
//   done                 | kept      | rest |
//   ---------------------+-----------+------+ . . . . . . . +  - - - - - the old path
//                        |<--- a window --->|
//                                    |<---- the next ------>|
//
// So no window's end is kept, and the result has no joints. The work is in proportion to the
// length. The last window has the problem's own goal, so it can also complete a near miss.
#ifndef PLANNERS_TRAJOPT_WINDOW_SWEEP_H
#define PLANNERS_TRAJOPT_WINDOW_SWEEP_H

#include "planners/trajopt/solver.h"

// More make each run converge more slowly, and fewer straighten less of a detour.
#define WINDOW_INTERVALS 48

typedef struct {
  simulator *sim;
  trajopt_solver solver;
  knots guess;

  // Of the sweep.
  control_path old, done;
  double window_steps;
  bool only_completes;
  control_path piece;  // the last window's result
  size_t kept;         // its edges that are in `done`
  size_t joined;       // the vertex of `old` at which it ends

  // Of the window.
  mabrrt_problem problem;
  size_t end;  // a vertex of `old`
  double bound;
  size_t failures;
} window_sweep;

void window_sweep_reserve(window_sweep *w, arena *a, simulator *sim, size_t max_edges);

// `old` is a solution or a near miss. If it `only_completes` a miss, which must then be valid, it
// changes just the last window, and takes any way into the goal.
void window_sweep_begin(window_sweep *w, const control_path *old, double window_steps,
                        bool only_completes);

typedef enum {
  SWEEP_GOES_ON,
  SWEEP_FAILED,
  SWEEP_SOLVED,  // `done` is a solution, which may or may not be cheaper
} sweep_outcome;

// Begins a window, or takes one step of its run.
sweep_outcome window_sweep_iterate(window_sweep *w, rng *random, control_path *scratch);

#endif
