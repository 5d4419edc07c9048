#include "planners/mending/window_repair.h"

#include "experience/goal_approach.h"
#include "planners/mending/progress.h"
#include "planners/mending/swerve.h"
#include "planners/trajopt/leeway.h"

// The values in this file were found by trial. Gaps are in steps at the robot's rates.

enum {
  MOST_FAILURES = 2,  // at one place, each of which makes the window longer
  MOST_WINDOWS = 64,
  FIRST_STEP_TRIALS = 64,
  MOST_DEEPER_STEPS = 8,
};

// A shorter window takes more of the robot's time to cross the same gap, and a longer one more
// work.
static const double LEAST_WINDOW_STEPS = 48, WINDOW_GROWTH = 2.5;

// A robot with momentum or a heading crosses a gap in a time that grows with its square root. So a
// window is at least this many times the geometric mean of the gap and the longest control.
static const double WINDOW_FACTOR = 3.5;

// The share of that length which a window has before an obstacle, and again after it.
static const double ROOM_SHARE = 0.6;

// A window that would leave less than this share of its length of the old plan takes that too.
static const double LEAST_REST_SHARE = 0.25;

// The old controls are followed until they have drifted by this much.
static const double DRIFT = 0.1;

// A way round that keeps less than this share of the leeway is likely to close at the next noise.
static const double TIGHT_SHARE = 0.5;

void window_repair_reserve(window_repair *w, arena *a, simulator *sim, size_t max_edges) {
  w->sim = sim;
  window_solver_reserve(&w->solver, a, sim);
  control_path_reserve(&w->done, a, sim->robot, max_edges);
}

void window_repair_begin(window_repair *w, const control_path *old) {
  w->old = old;
  w->reached = w->fixed = w->failures = w->windows = 0;
  control_path_begin(&w->done, w->sim->problem->start);
}

// ---- Between windows ----------------------------------------------------------------------------

// Until it arrives, drifts or is blocked. It keeps only the edges before that.
static void follow_old_controls(window_repair *w) {
  const control_path *old = w->old;
  for (size_t edge = control_path_edge_at(old, (double)w->reached);
       w->reached < control_path_steps(old) && !w->done.arrives; edge++) {
    const size_t count = w->done.count, end = old->vertices[edge + 1].steps;
    const bool is_valid =
        control_path_drive(&w->done, w->sim, control_path_control(old, edge), end - w->reached);
    if (!w->done.arrives && !(is_valid && steps_apart(w->sim->robot, control_path_end(&w->done),
                                                      control_path_state(old, edge + 1)) < DRIFT)) {
      w->done.count = count;
      return;
    }
    w->reached = end;
  }
}

// A start within the margin may not come the least bit nearer, and the optimiser cannot see as
// finely as that. So the first step is found by trial, with controls ever farther from the old one.
static void take_first_step(window_repair *w, rng *random) {
  const robot *r = w->sim->robot;
  const double *old = control_path_control(w->old, 0);
  for (size_t trial = 0; trial < FIRST_STEP_TRIALS && w->done.count == 0; trial++) {
    double control[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < r->control_size; i++) {
      const double other = rng_between(random, r->control_min[i], r->control_max[i]);
      control[i] = clamp(old[i] + (other - old[i]) * (double)trial / FIRST_STEP_TRIALS,
                         r->control_min[i], r->control_max[i]);
    }
    control_path_drive(&w->done, w->sim, control, 1);
  }
  w->reached = w->fixed = w->done.count;
}

static bool needs_first_step(const window_repair *w) {
  const departure *d = &w->sim->problem->world.departure;
  return d->radius > 0 && !d->may_enter && control_path_steps(w->old) > 1;
}

// ---- Choosing a window --------------------------------------------------------------------------

static double gap_at_start(const window_repair *w) {
  return steps_apart(w->sim->robot, w->sim->problem->start, control_path_state(w->old, 0));
}

static double gap_at_goal(const window_repair *w) {
  double inside[MABRRT_MAX_DIMENSIONS];
  goal_approach(w->sim->problem, control_path_end(w->old), inside);
  return steps_apart(w->sim->robot, control_path_end(w->old), inside);
}

static size_t window_steps(const window_repair *w) {
  const double gap = w->reached == w->fixed                     ? gap_at_start(w)
                     : w->reached == control_path_steps(w->old) ? gap_at_goal(w)
                                                                : 0;
  double steps =
      greater(WINDOW_FACTOR * sqrt(gap * (double)w->sim->robot->max_steps), LEAST_WINDOW_STEPS);
  for (size_t n = 0; n < w->failures; n++) {
    steps *= WINDOW_GROWTH;
  }
  return (size_t)lesser(steps, MABRRT_MAX_TRAJECTORY_STEPS);
}

// The first step from `end` on before which the old plan's stored states have been valid for `room`
// steps. It looks at about one state in every eighth of that.
static size_t pass_obstacles(const window_repair *w, size_t end, size_t room) {
  const control_path *old = w->old;
  const size_t total = control_path_steps(old), stride = room / 8 + 1;
  for (size_t step = max_size(w->reached, end - min_size(room, end));
       step < min_size(end, total);) {
    const size_t vertex = control_path_edge_at(old, (double)step) + 1;
    step = old->vertices[vertex].steps;
    end = simulator_allows(w->sim, control_path_state(old, vertex)) ? end
                                                                    : max_size(end, step + room);
    step += stride - 1;
  }
  return end;
}

// It reaches back into what has been driven, and takes in the edge that failed.
static void choose_window(window_repair *w) {
  const size_t steps = window_steps(w), total = control_path_steps(w->old);
  const size_t driven = control_path_steps(&w->done);
  const size_t room = (size_t)(ROOM_SHARE * (double)steps),
               behind = w->reached < total ? room : steps;
  w->first = driven > behind ? control_path_edge_at(&w->done, (double)(driven - behind)) : 0;
  w->first = max_size(w->first, w->fixed);
  const size_t next = control_path_edge_at(w->old, (double)w->reached) + 1;
  const size_t end =
      max_size(w->reached + steps - min_size(driven, behind), w->old->vertices[next].steps);
  w->end = pass_obstacles(w, end, room);
  w->end = (double)w->end + LEAST_REST_SHARE * (double)steps > (double)total ? total : w->end;
}

// With an edge for each step.
static bool write_guess(const window_repair *w, control_path *guess) {
  const control_path *done = &w->done;
  control_path_begin(guess, control_path_state(done, w->first));
  return (done->count == w->first ||
          control_path_add_steps(guess, w->sim, done, done->vertices[w->first].steps,
                                 control_path_steps(done))) &&
         control_path_add_steps(guess, w->sim, w->old, w->reached, w->end);
}

static bool is_last_window(const window_repair *w) {
  return w->end == control_path_steps(w->old);
}

// A plan stops at the goal's edge. Its last control mostly leads on to where there is leeway, and
// in less time than any other way there.
static void go_deeper(simulator *sim, control_path *guess) {
  const robot *r = sim->robot;
  const goal *g = &sim->problem->goal;
  double depth = metric_distance(&r->metric, g->center, control_path_end(guess));
  for (size_t n = 0; n < MOST_DEEPER_STEPS && depth > LEEWAY_FILL * g->tolerance; n++) {
    double next[MABRRT_MAX_DIMENSIONS];
    const double *control = control_path_control(guess, guess->count - 1), before = depth;
    simulator_hold(sim, control_path_end(guess), control, 1);
    batch_get(sim->path, 1, next, r->state_size);
    depth = metric_distance(&r->metric, g->center, next);
    if (!(depth < before) || !control_path_append(guess, control, 1, next, (edge_score){0})) {
      return;
    }
  }
}

// ---- Solving it ---------------------------------------------------------------------------------

static repair_outcome note_failure(window_repair *w) {
  return ++w->failures > MOST_FAILURES ? REPAIR_FAILED : REPAIR_GOES_ON;
}

// The solver sees the problem only through the simulator, which has the window's for the while.
static repair_outcome begin_window(window_repair *w, rng *random, control_path *guess) {
  const mabrrt_problem *whole = w->sim->problem;
  choose_window(w);
  if (w->windows++ == MOST_WINDOWS || !write_guess(w, guess)) {
    return REPAIR_FAILED;
  }
  const swerve_outcome swerved = swerve(guess, w->sim);
  w->is_blocked = swerved != SWERVE_NEEDLESS;
  if (swerved == SWERVE_NOT_FOUND && w->sim->robot->position_size > 1) {
    return note_failure(w);
  }
  problem_copy_shallowly(&w->problem, whole);
  copy_numbers(w->problem.start, control_path_state(guess, 0), guess->state_size);
  if (!is_last_window(w)) {
    w->problem.goal = goal_around(w->sim->robot, control_path_end(guess), NEGLIGIBLE_GAP);
  } else if (whole->keeps_leeway && whole->goal.is_ball) {
    go_deeper(w->sim, guess);
  }
  w->sim->problem = &w->problem;
  const window_kind kind = {
      .joins = !is_last_window(w), .is_rough = w->is_blocked, .fits_rates = w->failures % 2 == 1};
  window_solver_begin(&w->solver, guess, kind, random);
  w->sim->problem = whole;
  w->is_solving = true;
  return REPAIR_GOES_ON;
}

static repair_outcome keep_window(window_repair *w, const control_path *result) {
  const augmented_lagrangian *al = &w->solver.lagrangian;
  w->is_tight |=
      w->is_blocked && leeway_least_share(&al->transcription, &al->current) < TIGHT_SHARE;
  w->done.count = w->first;
  w->reached = w->end;
  w->failures = 0;
  if (!control_path_extend(&w->done, result, 0, result->count)) {
    return REPAIR_FAILED;
  }
  w->done.arrives = is_last_window(w);
  return w->done.arrives ? REPAIR_SOLVED : REPAIR_GOES_ON;
}

static repair_outcome step_window(window_repair *w, control_path *result) {
  const mabrrt_problem *whole = w->sim->problem;
  w->sim->problem = &w->problem;
  const trajopt_outcome outcome = window_solver_iterate(&w->solver, result);
  w->sim->problem = whole;
  w->is_solving = outcome == TRAJOPT_RUNNING;
  if (outcome == TRAJOPT_SOLVED) {
    return keep_window(w, result);
  }
  return w->is_solving ? REPAIR_GOES_ON : note_failure(w);
}

repair_outcome window_repair_iterate(window_repair *w, rng *random, control_path *scratch) {
  if (w->is_solving) {
    return step_window(w, scratch);
  }
  if (w->failures == 0 && (w->reached > 0 || gap_at_start(w) < NEGLIGIBLE_GAP)) {
    follow_old_controls(w);
  } else if (w->windows == 0 && needs_first_step(w)) {
    take_first_step(w, random);
  }
  return w->done.arrives ? REPAIR_SOLVED : begin_window(w, random, scratch);
}
