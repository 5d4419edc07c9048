#include "experience/shooting_repair.h"

#include "experience/goal_approach.h"
#include "planners/geometric/line.h"

// The values in this file were found by trial. Gaps are in steps, as `line_steps` measures them.

enum {
  WINDOWS_PER_GAP = 3,
  MOST_WINDOWS = 64,  // in all, which bounds the work of a repair
};

// A gap below the first needs no bridge. A replay that drifts or is blocked counts as the second.
static const double NEGLIGIBLE_GAP = 0.05, FAULT_GAP = 2;

// A robot with momentum or a heading crosses a gap in a time that grows with its square root. So a
// window is this many times the geometric mean of the gap and the robot's longest control, times a
// draw from the range. Most that fail are too short, so each further one grows.
static const double WINDOW_FACTOR = 3.5, FIRST_LENGTH[] = {0.85, 1.2}, WINDOW_GROWTH = 1.5;
static const double LEAST_STEPS_PER_HOLD = 2;

// A fit begins with this factor more time than the stored controls took. A quickest motion has no
// slack, so no small change of it may reach a state nearby.
static const double SPARE_TIME = 1.1;

static const double EDGE_WORK = 30;  // of copying one

void shooting_repair_reserve(shooting_repair *repair, arena *a, simulator *sim, size_t max_edges) {
  repair->sim = sim;
  plan_fit_reserve(&repair->fit, a, sim);
  control_path_reserve(&repair->guess, a, sim->robot, max_edges);
  repair->reached = arena_take(a, max_edges + 1, sizeof *repair->reached);
}

// ---- The guess ----------------------------------------------------------------------------------

// Times are rounded from the part's beginning, so that their errors do not add up. An edge that is
// left with no step is dropped.
static bool add_part(shooting_repair *repair, const chain_part *part) {
  const robot *r = repair->sim->robot;
  const stored_motion *m = part->motion;
  double seconds = 0, steps = 0;
  for (size_t edge = part->first; edge < part->last; edge++) {
    seconds += m->trajectory->durations[edge];
    const double hold = lesser(round(seconds / r->step) - steps, MABRRT_MAX_TRAJECTORY_STEPS + 1);
    double control[MABRRT_MAX_DIMENSIONS], end[MABRRT_MAX_DIMENSIONS];
    for (size_t j = 0; j < r->control_size; j++) {
      control[j] = clamp(stored_motion_control(m, edge)[j], r->control_min[j], r->control_max[j]);
    }
    metric_copy_wrapped(&r->metric, end, stored_motion_state(m, edge + 1));
    const edge_score score = {.cost = (m->costs[edge + 1] - m->costs[edge]) /
                                      repair->sim->problem->cost.unit};
    if (hold > 0 && !control_path_append(&repair->guess, control, (size_t)hold, end, score)) {
      return false;
    }
    steps += hold;
  }
  simulator_charge(repair->sim, EDGE_WORK * (double)(part->last - part->first));
  return true;
}

bool shooting_repair_load(shooting_repair *repair, const motion_chain *chain) {
  control_path_begin(&repair->guess, repair->sim->problem->start);
  bool fits = true;
  for (size_t i = 0; i < chain->count && fits; i++) {
    repair->firsts[i] = repair->guess.count;
    fits = add_part(repair, &chain->parts[i]);
  }
  repair->firsts[chain->count] = repair->guess.count;
  return fits && repair->guess.count > 0;
}

// ---- Following it -------------------------------------------------------------------------------

typedef struct {
  shooting_repair *repair;
  control_path *out;
  double haste;
  rng *random;
  size_t at;  // the vertex of the guess at which `out` ends
  size_t windows;
} follower;

static double gap_to(const follower *f, const double *state) {
  const robot *r = f->repair->sim->robot;
  double aligned[MABRRT_MAX_DIMENSIONS];
  copy_numbers(aligned, state, r->state_size);
  metric_align_rotations(&r->metric, control_path_end(f->out), aligned);
  return line_steps(r, control_path_end(f->out), aligned);
}

// Replays the guess up to a vertex. Returns false if it drifts or is blocked before that.
static bool replay_up_to(follower *f, size_t end) {
  const control_path *guess = &f->repair->guess;
  for (; f->at < end && !f->out->arrives; f->repair->reached[++f->at] = f->out->count) {
    if (!control_path_drive(f->out, f->repair->sim, control_path_control(guess, f->at),
                            control_path_hold(guess, f->at)) ||
        (!f->out->arrives && gap_to(f, control_path_state(guess, f->at + 1)) > NEGLIGIBLE_GAP)) {
      f->out->count = f->repair->reached[f->at];
      return false;
    }
  }
  return true;
}

// A later window may begin within this one, so its vertices are matched by their shares of time.
static void note_window(follower *f, size_t first, size_t end) {
  const path_vertex *guessed = f->repair->guess.vertices;
  size_t *reached = f->repair->reached;
  const double begins = (double)f->out->vertices[reached[first]].steps;
  const double pace = ((double)control_path_steps(f->out) - begins) /
                      (double)(guessed[end].steps - guessed[first].steps);
  for (size_t v = first + 1; v < end; v++) {
    reached[v] = control_path_edge_at(
        f->out, begins + pace * (double)(guessed[v].steps - guessed[first].steps));
  }
  reached[f->at = end] = f->out->count;
}

// Tries a window of about so many steps around `at`. If its motion is blocked after all, the result
// is left at the window's beginning.
static bool try_window(follower *f, size_t gap, double steps) {
  shooting_repair *repair = f->repair;
  const control_path *guess = &repair->guess;
  const robot *r = repair->sim->robot;
  const double total = (double)control_path_steps(guess);
  const double begins =
      greater(lesser((double)guess->vertices[gap].steps - steps / 2, total - steps), 0);
  const size_t first = min_size(control_path_edge_at(guess, begins), f->at);
  const size_t end = control_path_edge_at(guess, begins + steps) + 1;

  hold_plan plan = hold_plan_from_path(guess, first, end, plan_fit_holds(r), r);
  hold_plan_stretch(&plan, round(SPARE_TIME * hold_plan_total(&plan)));
  const double *to = end < guess->count ? control_path_state(guess, end) : NULL;
  const double *from = control_path_state(f->out, repair->reached[first]);
  if (!plan_fit_run(&repair->fit, &plan, from, to, f->haste)) {
    return false;
  }
  f->out->count = repair->reached[f->at = first];
  if (!hold_plan_drive(&plan, f->out, repair->sim) || (!to && !f->out->arrives)) {
    f->out->count = repair->reached[first];
    return false;
  }
  note_window(f, first, end);
  return true;
}

static bool bridge(follower *f, double gap_steps) {
  const robot *r = f->repair->sim->robot;
  const size_t gap = f->at;
  const double usual = greater(WINDOW_FACTOR * sqrt(gap_steps * (double)r->max_steps),
                               LEAST_STEPS_PER_HOLD * (double)plan_fit_holds(r));
  const double longest =
      lesser((double)control_path_steps(&f->repair->guess), MOST_PLAN_STEPS / 2.0);
  double steps = usual * rng_between(f->random, FIRST_LENGTH[0], FIRST_LENGTH[1]);
  for (size_t n = 0; n < WINDOWS_PER_GAP && f->windows++ < MOST_WINDOWS; n++) {

    if (try_window(f, gap, lesser(steps, longest))) {
      return true;
    }
    if (steps >= longest) {
      break;
    }
    steps *= WINDOW_GROWTH;
  }
  return false;
}

static bool follow_part(follower *f, const chain_part *part, const size_t *firsts,
                        chain_fault *failure) {
  if (f->at == firsts[0] && f->at < firsts[1]) {
    const double gap = gap_to(f, stored_motion_state(part->motion, part->first));
    if (gap > NEGLIGIBLE_GAP && !bridge(f, gap)) {
      return false;
    }
  }
  while (!replay_up_to(f, firsts[1])) {
    failure->vertex = part->first + (f->at - firsts[0]);
    if (!bridge(f, FAULT_GAP)) {
      failure->is_on_part = true;
      return false;
    }
  }
  return true;
}

void shooting_repair_run(shooting_repair *repair, const motion_chain *chain, double haste,
                         rng *random, control_path *out, chain_fault *failure) {
  const mabrrt_problem *p = repair->sim->problem;
  follower f = {.repair = repair, .out = out, .haste = haste, .random = random};
  control_path_begin(out, p->start);
  repair->reached[0] = 0;
  for (*failure = (chain_fault){0}; failure->part < chain->count && !out->arrives;
       failure->part++) {
    if (!follow_part(&f, &chain->parts[failure->part], repair->firsts + failure->part, failure)) {
      return;
    }
  }
  double inside[MABRRT_MAX_DIMENSIONS];
  if (!out->arrives && goal_approach(p, control_path_end(out), inside)) {
    bridge(&f, gap_to(&f, inside));
  }
}
