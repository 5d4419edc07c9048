// The planning problem as a nonlinear program (NLP), by direct multiple shooting.
//
// The variables are knots (knots.h): states x_1 .. x_N, controls u_0 .. u_{N-1}, and the duration
// T, in the robot's steps. x_0 is the start. With J the cost, the NLP is
//
//   minimise    N log J
//   subject to  d_k = (T_0 / T) (F(x_k, u_k, T / N) - x_{k+1}) / unit = 0    the defects
//               g_k = g(x_{k+1}) <= 0                                        the inequalities
//               control_min <= u_k <= control_max                            for k = 0 .. N-1
//
// F is where the robot gets to by holding a control for one interval. A robot is a black box that
// takes steps of one fixed length. Where an interval spans several, F takes S long steps
// (long_steps.h), as few as are accurate. Otherwise, or if the robot may not be smooth, it takes S
// of the robot's own and stretches each to fill the interval:
//
//   x <- x + s (step(x, u) - x),    s = T / (N S).
//
// Neither is exact. So in the end the duration is fixed to whole steps, none is stretched, and only
// the constraints count (restoration.h).
//
// g has a lower and an upper bound for each component of the state, and then the path constraints:
// the depth of the body in the obstacles, and the robot's own constraints. Each keeps a small
// margin. For x_N the bounds also hold the state in the terminal box, which is inside the goal.
//
// Three scalings let one set of tuning constants serve every robot:
// - A component's `unit` is what the robot can change it by in one interval. A defect of 0.1 thus
//   means a tenth more speed or force than the robot has, whatever the problem's own units. Where
//   the controls are weak beside gravity or a spring, the units shrink to match.
// - The logarithm makes the cost's unit irrelevant. The factor N makes the objective grow with the
//   grid as sums over the intervals do, so a defect's multiplier does not depend on the grid.
// - The time scale T_0 / T, where T_0 is the duration when the units were chosen, makes defects
//   count for more as T shrinks. Otherwise it would pay to shrink T and leap to the goal.
//
// Source: Bock and Plitt, "A multiple shooting algorithm for direct solution of optimal control
// problems", 1984. They integrate differential equations where we stretch steps.
#ifndef PLANNERS_TRAJOPT_TRANSCRIPTION_H
#define PLANNERS_TRAJOPT_TRANSCRIPTION_H

#include "planners/trajopt/keep_outs.h"
#include "planners/trajopt/long_steps.h"
#include "planners/trajopt/scaling.h"
#include "planners/trajopt/terminal_box.h"
#include "validity/path_constraints.h"

// A point of the NLP, and the functions' values there. Column k of each batch belongs to interval k
// and to x_{k+1}, which ends it.
typedef struct {
  knots knots;
  batch ends;              // F(x_k, u_k, T / N)
  batch defects;           // d_k
  batch path_values;       // of the path constraints at x_{k+1}, in the problem's own units
  part_contact *contacts;  // of the body there
  batch peak_rises;   // what is added to those for the motion between knots (constraint_peaks.h)
  batch peak_places;  // where that peak is, in intervals from the start; 0 for the knot itself
  double *costs;      // of each interval, unless the cost is the duration
  double cost;        // J, which includes the scaling's offset; NaN if it cannot be found
} shooting_iterate;

// Scratch space for constraint_peaks.c.
typedef struct {
  struct peak_bracket *brackets;
  batch states, path_values, gradients;
} peak_finder;

typedef struct {
  simulator *sim;
  nlp_scaling scaling;  // the caller sets it for each run

  size_t obstacle_rows;     // the first path constraints; the rest are the robot's own
  size_t path_count;        // of path constraints on each state
  size_t inequality_count;  // the entries of g
  keep_outs *keep_outs;     // NULL unless the robot needs them; they are the last path constraint

  // An interval has S = `substeps` steps. If the time is fixed, `longer` of them, evenly
  // spread, have one more, and no step is stretched.
  bool time_is_fixed;
  size_t substeps, longer;

  // Unless it is 0, so many long steps stand in for those S. Errors are in units.
  size_t long_step_count;
  size_t rough_step_count;  // of long steps that would do for derivatives; 0 if none is known to
  double allowed_error;     // the caller sets it; 0 rules long steps out
  double long_step_error;   // as measured; 0 if it was not

  double reference_steps;  // T_0
  double units[MABRRT_MAX_DIMENSIONS];
  double
      path_units[2 * PATH_CONSTRAINT_ROWS + 1];  // 0 until known; such a row is ignored till then
  double low[MABRRT_MAX_DIMENSIONS], high[MABRRT_MAX_DIMENSIONS];  // infinite where free
  terminal_box terminal_box;
  double *margins;  // for each interval's end, in units; the caller sets them

  double path_work, gradient_work;  // that one state's path constraints take, and their gradients
  batch spare_states, spare_path_values;
  batch compared_ends[2];
  long_step_scratch long_steps;
  peak_finder finder;
} transcription;

void transcription_reserve(transcription *t, arena *a, simulator *sim, size_t max_count);
void shooting_iterate_reserve(shooting_iterate *it, arena *a, const transcription *t,
                              size_t max_count);

// Chooses the units and substeps that suit these knots. A fixed time must be whole steps, at least
// one for each interval.
void transcription_fit(transcription *t, const knots *k, bool time_is_fixed);

// Fills in all of an iterate but its knots.
void transcription_evaluate(transcription *t, shooting_iterate *it);

// Writes g_0, g_1 and so on, for an evaluated iterate. Rows 2i and 2i + 1 of each are the lower and
// upper bound of component i, and are -infinity where there is none.
void transcription_inequalities(const transcription *t, const shooting_iterate *it, batch out);

// ---- The parts of an evaluation, for taking differences -----------------------------------------

// F, for every interval.
void transcription_shoot(transcription *t, const knots *k, batch ends);

// A simulator gets all of a linearisation's perturbed knots in one batch. So these two take knots
// whose batches hold several copies, each of `count` intervals, one after the other. The second
// writes each interval's part of J, and needs a cost that has `measure_each`.
void transcription_shoot_copies(transcription *t, const knots *k, size_t copies, batch ends);
void transcription_cost_copies(transcription *t, const knots *k, size_t copies, double *costs);

// The most that may be shot at once.
static inline size_t transcription_most_copies(const transcription *t) {
  const robot *r = t->sim->robot;
  return simulator_wants_batches(t->sim) ? r->state_size + r->control_size : 1;
}

// Returns J, and writes each interval's part of it unless the cost is the duration.
double transcription_cost(transcription *t, const knots *k, batch ends, double *costs);

// What a change of the state by one of each component's own unit does to a defect.
void transcription_defect_scales(const transcription *t, const knots *k, double *scales);

// It also writes `contacts`, which save work in the gradients, unless that is NULL.
void transcription_path_values(transcription *t, batch states, size_t count, batch out,
                               part_contact *contacts);

// Their gradients, by differences over `step` units: a row for each component of the state, for
// each path constraint in turn. Each is in its unit, or in the problem's own until it has one.
void transcription_path_gradients(transcription *t, batch states, size_t count,
                                  const part_contact *contacts, double step, batch out);

static inline double transcription_time_scale(const transcription *t, const knots *k) {
  return t->reference_steps / k->steps;
}

static inline bool transcription_minimises_time(const transcription *t) {
  return t->sim->problem->cost.type == &cost_duration;
}

// The margin that the end of an interval keeps from a path constraint, in that one's unit, is this
// times its entry of `margins`.
static inline double transcription_margin_factor(const transcription *t, size_t row) {
  const nlp_scaling *s = &t->scaling;
  return row < t->obstacle_rows ? s->obstacle_weight * s->obstacle_margin : s->constraint_margin;
}

// Half of a control's range.
static inline double control_unit(const robot *r, size_t i) {
  return (r->control_max[i] - r->control_min[i]) / 2;
}

#endif
